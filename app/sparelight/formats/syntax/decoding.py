"""Turn a file's bytes into text."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice, pairwise

from sparelight.errors import InvalidError, quote
from sparelight.formats.syntax import bounds
from sparelight.formats.syntax.findings import Warnings, broken, line_at
from sparelight.formats.syntax.signatures import JSON, refuse_known_bytes

LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n)|[^\r\n]++")

_LOOKALIKES = str.maketrans("\xa0\u202f", "  ", "\u200b\ufeff\xad")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]{1,80}?encoding\s*=\s*[\"']([\w.-]{1,40})")
_DECLARABLE = re.compile(r"iso8859|cp\d|mac|koi8|shift_jis|euc|gb|big5")
# In order of preference: Western, Central European and Cyrillic Windows; old Macs; DOS.
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "mac_roman", "cp850")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_PUNCTUATION = frozenset("\xa0\u2013\u2014\u2019\u201c\u201d\u20ac\xb0")
_SAMPLE_BYTES = 2**16
_SAMPLE_WORDS = 200
_LONGEST_NAME = 1_000


def decode(data: bytes, encoding: str | None, warnings: Warnings | None) -> str:
    """Decode by the byte-order mark, else `encoding`, else as UTF-8, else as a code page.

    A code page is only guessed when there are `warnings` in which to say so.
    """
    refuse_known_bytes(data)
    known = _marked(data) or encoding or _unmarked_wide(data)
    try:
        text = data.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        if known or warnings is None:
            raise _undecodable(data, known or "utf-8", error) from None
        text = _decode_legacy(data, error, warnings)
    # DOS tools end a file with Ctrl-Z, and some editors pad it with zeros.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if (offset := text.find("\x00")) >= 0:
        raise broken(line_at(text, offset), "This is not a text file: it holds a zero byte.")
    if not text or text.isspace():
        raise broken("", "The file is empty.")
    return text


def starts_as_json(data: bytes) -> bool:
    """Say whether a file begins as JSON does, in any Unicode encoding."""
    head = data[:_SAMPLE_BYTES]
    text = head.decode(_marked(head) or _unmarked_wide(head) or "utf-8", "replace")
    return JSON.match(text.lstrip("\ufeff")) is not None


def numbered_lines(text: str) -> Iterator[tuple[str, str]]:
    """The place and the trimmed text of each line that is not empty."""
    bounds.check_lines(text)
    for number, found in enumerate(LINE.finditer(text), start=1):
        if line := found[0].strip():
            yield f"line {number}", line


def as_typed(name: str) -> str:
    """A name as a keyboard gives it: composed accents, ordinary spaces, nothing invisible."""
    if name.isascii() or len(name) > _LONGEST_NAME:
        return name
    return unicodedata.normalize("NFC", name.translate(_LOOKALIKES)).strip() or name


def _marked(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _unmarked_wide(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, shown by where the zero bytes fall."""
    head = data[:400]
    quarter = len(head) // 4
    zeros = [head[start::4].count(0) > quarter / 2 for start in range(4)]
    return {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]))


def _decode_legacy(data: bytes, error: UnicodeDecodeError, warnings: Warnings) -> str:
    encoding = _declared(data)
    if encoding is None:
        sample = data[max(0, error.start - _SAMPLE_BYTES) : error.start + _SAMPLE_BYTES]
        words = [found[0] for found in islice(_FOREIGN_WORD.finditer(sample), _SAMPLE_WORDS)]
        encoding = _likeliest_code_page(words)
        if encoding is None:
            raise _undecodable(data, "utf-8", error)
        warnings.say(
            f"The file is not UTF-8, so it was read as {encoding}, which gives "
            f"{quote(words[0].decode(encoding, 'replace'))}. If that is wrong, set the option "
            "encoding."
        )
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as second:
        raise _undecodable(data, encoding, second) from None


def _declared(data: bytes) -> str | None:
    if not (found := _DECLARED.match(data)):
        return None
    try:
        name = codecs.lookup(found[1].decode()).name
    except LookupError:
        return None
    # Windows tools write cp1252, a superset, under this name.
    return {"iso8859-1": "cp1252"}.get(name, name) if _DECLARABLE.match(name) else None


def _likeliest_code_page(words: list[bytes]) -> str | None:
    """The code page in which most words look like words; None for damaged UTF-8 or no fit.

    Statistical detectors need running text. On a few place names they turn Zürich into anything.
    """
    if 4 * sum("\ufffd" not in word.decode(errors="replace") for word in words) >= len(words):
        return None
    misfits = {
        page: sum(not _is_word(word.decode(page, "replace")) for word in words)
        for page in _CODE_PAGES
    }
    best = min(misfits, key=misfits.__getitem__)
    return best if 2 * misfits[best] <= len(words) else None


def _is_word(word: str) -> bool:
    if len(word) == 1:
        return word.isprintable() and word != "\ufffd"
    letters = "".join(character for character in word if character not in _PUNCTUATION)
    if any(unicodedata.category(letter) not in ("Lu", "Ll") for letter in letters):
        return False
    # An accented capital inside a word, as in ZÅrich, is a small letter in the wrong code page.
    inner_capital = any(a.isalpha() and b.isupper() and not b.isascii() for a, b in pairwise(word))
    if inner_capital and not word.isupper():
        return False
    cyrillic = ["\u0400" <= letter <= "\u04ff" for letter in letters]
    if any(cyrillic):
        return all(cyrillic)
    return len(letters) < 3 or any(letter.isascii() for letter in letters)


def _undecodable(data: bytes, encoding: str, error: UnicodeDecodeError) -> InvalidError:
    before = data[: error.start].decode(encoding, "replace")
    return broken(
        line_at(before, len(before)),
        f"The bytes here are not {encoding} text. Save the file as UTF-8. "
        "An import or a batch also takes the option encoding.",
    )
