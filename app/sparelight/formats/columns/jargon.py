"""The words in which planners write protection, availability, directions and rates."""

import re
from typing import Literal, NamedTuple

from sparelight.errors import quote
from sparelight.formats.columns.reading import Column
from sparelight.formats.columns.vocabulary import flag, folded
from sparelight.formats.syntax.findings import broken
from sparelight.formats.syntax.numbers import Numbers, own_unit
from sparelight.formats.syntax.units import PERCENT, Unit
from sparelight.models.demand import Scheme


class Protection(NamedTuple):
    scheme: Scheme | None
    promise: Literal["path", "protected", "usual", "unprotected", "nothing"]
    """`path` asks for a protection path in any case, and `protected` for an MCFP of 0 unless the
    row has its own. `usual` takes any MCFP that is given, but is never unprotected by default."""


BEST_EFFORT = "best effort"
TWO_WAY = "bidi(r(e[ckz][ct]?ionn?[ae]le?)?)?|(two|both|2).?ways?|(full.?)?duplex|beidseitig"
ONE_WAY = "uni(dir(e[ckz][ct]?ionn?[ae]le?)?)?|(one|1).?way|simplex|einseitig"
AT_MOST = re.compile(r"(?i)(?:<=?|≤|max\.?|up to|under|below|at most)\s*(?=[\d.,])")
AT_LEAST = re.compile(r"(?i)(?:>=?|≥|min\.?|over|above|at least)\s*(?=[\d.,])")
# A heading such as '100G' or 'Qty (x100 Gb/s)', whose cells count circuits of that rate.
LINE_RATE = re.compile(r"(?i)(?<!\d)(10|25|40|[12468]00) ?g(b?e|b(ps|its?)?(/s)?)?\W*(count|qty)?$")

_PROTECTION = {
    Protection("dedicated", "path"): r"(dedicated)?(1\+1|1:1)(dedicated)?|dpp|o?sncp?",
    Protection("shared", "path"): r"[1m]:n|1:[2-9]|sbpp|spp|smp",
    Protection("dedicated", "usual"): r"dedicated|dediziert|dédiée?|dedica[dt][oa]",
    Protection("shared", "usual"): r"shared(mesh)?|geteilt|partagée?|compartid[oa]|condivis[oa]",
    Protection(None, "unprotected"): r"unprotected|notprotected|none|1\+0|1:0|besteffort"
    r"|ungesch(ü|ue)tzt|ohne|keiner?|aucune?|sans|non(protégée?|sécurisée?|protett[oa])"
    r"|ningun[oa]|sin(protecci[oó]n)?|(no|des)protegid[oa]|nessuna",
    Protection(None, "protected"): r"protected|gesch(ü|ue)tzt|protégée?|sécurisée?|protegid[oa]"
    r"|protett[oa]",
}
_NUMBER_WORDS = ("two", "three", "four", "five", "six", "seven", "eight", "nine")
_NINES = re.compile(rf"([2-9]|{'|'.join(_NUMBER_WORDS)})(?:nines?|9s|x9s?)")
# Nobody asks for less, so a lower number is in another unit, or is the share of time down.
_LEAST_AVAILABILITY = 0.5
_FILLER = re.compile(r"[\s_()-]|path|protection|(?<=\d\s)protected")
# The nominal rates of OTN (G.709), SDH and SONET signals, in Gb/s.
_OTN = {"0": 1.25, "1": 2.5, "2": 10, "2e": 10, "3": 40, "4": 100}
_SDH = {1: 0.155, 4: 0.622, 16: 2.5, 64: 10, 256: 40}
_SIGNALS = {f"{name}{k}": gbps for name in ("otu", "odu") for k, gbps in _OTN.items()}
_SIGNALS |= {f"{name}c{n}": 100 * n for name in ("otu", "odu") for n in range(1, 17)}
_SIGNALS |= {name: gbps for n, gbps in _SDH.items() for name in (f"stm{n}", f"oc{3 * n}")}
_INTERFACE = re.compile(r"(\d{1,4})(?:g?zr\+?|gbase\w*|gb?e?(?:lan|wan|[delfs]r\d*))")
_TIMES = re.compile(r"(\d{1,5})\s*[x\xd7*]\s*(\w.*)|(\w.*?)\s*[x\xd7*]\s*(\d{1,5})", re.IGNORECASE)
_LONGEST = 40


def protection_named(cell: str) -> Protection | None:
    """Return the protection that a word such as '1+1', 'shared' or 'no' names, if it names one."""
    word = _FILLER.sub("", cell[:_LONGEST].casefold())
    if isinstance(answer := flag(word), bool):
        return Protection(None, "protected" if answer else "unprotected")
    return next((kind for kind, words in _PROTECTION.items() if re.fullmatch(words, word)), None)


def read_protection(cell: str) -> Protection:
    """As `protection_named`, but refuse any other word."""
    if found := protection_named(cell):
        return found
    raise broken("", f"The protection {quote(cell)} is not 1+1, dedicated, shared, yes or none.")


def without_bound(cell: str, bound: re.Pattern[str]) -> str:
    """Drop a sign that only says that a limit is one, as in '<5 ms'."""
    found = bound.match(cell)
    return cell[found.end() :] if found else cell


def read_availability(
    column: Column, cell: str, numbers: Numbers, of_row: Unit | None
) -> float | str | None:
    """Read a target such as '99.99%' or 'five nines' as a fraction, or return `BEST_EFFORT`.

    A column of `unavailability` has the rest of the time. A blank gives None.
    """
    name, word = column.read_as, folded(cell)
    if word == folded(BEST_EFFORT):
        return BEST_EFFORT
    if name == "unavailability":
        down = column.number(numbers, without_bound(cell, AT_MOST), "", name, of_row)
        if down is not None and down > 1 - _LEAST_AVAILABILITY:
            cause = f"The unavailability {quote(cell)} is most of the time. Add its unit"
            raise broken("", f"{cause}, or set {column.option('availability')} if it is that.")
        return None if down is None else round(1 - down, 15)
    if nines := _NINES.fullmatch(word):
        count = int(nines[1]) if nines[1].isdecimal() else _NUMBER_WORDS.index(nines[1]) + 2
        return round(1 - 10.0**-count, count)
    cell = without_bound(cell, AT_LEAST)
    if not (column.unit or of_row or own_unit(cell)):
        bare = numbers.number(cell, "", name)
        if bare is not None and 100 * _LEAST_AVAILABILITY <= bare <= 100:
            of_row = PERCENT
    share = column.number(numbers, cell, "", name, of_row)
    if share is not None and share < _LEAST_AVAILABILITY:
        cause = f"The availability {quote(cell)} is {100 * share:.6g}%, less than half of the time."
        if column.unit is PERCENT and 100 * share >= _LEAST_AVAILABILITY and not own_unit(cell):
            raise broken("", f"{cause} For fractions, set {column.option(f'{name} (fraction)')}.")
        advice = f"If it is the share of time down, set {column.option('unavailability')}."
        raise broken("", f"{cause} {advice}")
    return share


def is_two_way(cell: str) -> bool | str:
    """True for 'two-way' or 'yes', and False for 'one-way' or 'no'. Anything else stays text."""
    found = re.fullmatch(f"(?P<both>{TWO_WAY})|{ONE_WAY}", cell, re.IGNORECASE)
    return bool(found["both"]) if found else flag(cell)


def rate_named(cell: str) -> float | None:
    """The Gb/s of a signal or an interface: 100 for OTU4, and 400 for 400ZR or OTUC4."""
    word = _FILLER.sub("", cell[:_LONGEST].casefold())
    return float(found[1]) if (found := _INTERFACE.fullmatch(word)) else _SIGNALS.get(word)


def split_times(cell: str) -> tuple[int, str]:
    """How many circuits a cell asks for, and the rate of each: 2 and '100G' for '2x100G'."""
    found = _TIMES.fullmatch(cell) if len(cell) <= _LONGEST else None
    return (int(found[1] or found[4]), found[2] or found[3]) if found else (1, cell)
