"""What a reader has to say: its warnings and its refusals."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from sparelight.errors import InvalidError, invalid_fields, quote
from sparelight.formats.syntax.bounds import MAX_DEPTH

_EXAMPLES_SHOWN = 5

Model = TypeVar("Model", bound=BaseModel)


class Warnings:
    """Collects warnings. Those of one kind become one sentence, with a count and examples."""

    def __init__(self) -> None:
        self._examples: dict[str, list[str]] = {}
        self._counts: Counter[str] = Counter()
        self._seen: set[tuple[str, str]] = set()

    def say(self, sentence: str) -> None:
        """Add a warning that is a whole sentence. A repeat adds nothing."""
        self._examples.setdefault(sentence, [])

    def count(self, kind: str, example: str) -> None:
        """Count one more example of a kind of warning."""
        examples = self._examples.setdefault(kind, [])
        self._counts[kind] += 1
        if len(examples) < _EXAMPLES_SHOWN:
            examples.append(example)

    def once(self, kind: str, example: str) -> None:
        """Count an example only the first time that it is seen."""
        if (kind, example) not in self._seen:
            self._seen.add((kind, example))
            self.count(kind, example)

    @contextmanager
    def about(self, subject: str) -> Iterator["Warnings"]:
        """Collect the warnings about another file, and say of each which file it means."""
        own = Warnings()
        yield own
        for sentence in own.sentences():
            self.say(f"In {subject}: {sentence}")

    def sentences(self) -> list[str]:
        """Return a sentence for each kind of warning, in the order in which they arose."""
        return [self._sentence(kind, examples) for kind, examples in self._examples.items()]

    def _sentence(self, kind: str, examples: list[str]) -> str:
        if not examples:
            return kind
        hidden = self._counts[kind] - len(examples)
        more = f" and {hidden:,} more" if hidden else ""
        return f"{kind} ({self._counts[kind]:,}): {', '.join(examples)}{more}."


def broken(where: str, cause: str) -> InvalidError:
    """A refusal of the file at a place such as 'line 3', or of all of it."""
    return InvalidError("invalid_file", f"{where}: {cause}" if where else cause)


@contextmanager
def in_option(name: str) -> Iterator[None]:
    """Say of a refusal that it is about the file which an option gives, and not the main file."""
    try:
        yield
    except InvalidError as error:
        raise broken(f"option {name}", error.detail) from None


def too_deep(where: str) -> InvalidError:
    """Return the refusal of a file that is nested too deeply."""
    return broken(where, f"The file is nested more than {MAX_DEPTH} levels deep, the limit.")


def ends(source: str, target: str) -> str:
    """Name a link or a pair by its two ends."""
    return f"{quote(source)} to {quote(target)}"


def line_at(text: str, offset: int) -> str:
    """Name the line that holds a character of the text."""
    breaks = text.count("\n", 0, offset) + text.count("\r", 0, offset)
    number = 1 + breaks - text.count("\r\n", 0, offset)
    return f"line {number}"


def in_column(heading: str) -> str:
    """Return the sentence that ends the refusal of a cell."""
    return f" This is in the column {quote(heading)}."


def validated(
    model: type[Model],
    fields: Mapping[str, Any],
    where: str = "",
    headings: Mapping[str, str] | None = None,
) -> Model:
    """Build a document, or refuse the file at the place that the fields came from.

    `headings` gives the column of each field, so that the refusal can name it.
    """
    try:
        return model.model_validate(fields)
    except ValidationError as error:
        refusal = invalid_fields(error.errors())
        path = [str(part) for part in error.errors()[0]["loc"]]
    for name in ("_".join(path), *reversed(path)):
        if headings and name in headings:
            refusal.detail = refusal.detail.removesuffix(".") + "." + in_column(headings[name])
            break
    if isinstance(refusal, InvalidError):
        raise broken(where, refusal.detail)
    if where:
        refusal.detail = f"{where}: {refusal.detail}"
    raise refusal
