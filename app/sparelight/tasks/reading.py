"""The settings that say how to read a topology file or a demand sheet."""

from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import ValidationError

from sparelight.errors import InvalidError, invalid_fields, quote
from sparelight.formats import Equipment, read_file
from sparelight.formats.demands.classes import classes_as_option
from sparelight.formats.draft.modes import COHERENT, is_coherent, modes_as_option
from sparelight.models.imports import FileFormat, ImportOptions, SheetOptions
from sparelight.tasks.naming import Naming
from sparelight.tasks.parsing import any_number, integer
from sparelight.tasks.settings import (
    OptionalPath,
    OptionalText,
    Settings,
    Switch,
    Texts,
    choice,
    one,
)

DecimalMark = Literal["point", "comma"]
ReverseLinks = Literal["merge", "keep"]
Coordinates = Literal["geographic", "drawing"]
Options = TypeVar("Options", bound=ImportOptions)


class FileSettings(Settings):
    """How to read a topology file. `ImportOptions` says what each setting means.

    Unlike those options, which are sent to a service, these may name other files.
    """

    format: Annotated[FileFormat | None, choice(FileFormat)] = None
    wavelengths: Annotated[int | None, one(integer, 1)] = None
    weight_by_length: Switch = False
    encoding: OptionalText = None
    decimal: Annotated[DecimalMark | None, choice(DecimalMark)] = None
    reverse_links: Annotated[ReverseLinks | None, choice(ReverseLinks)] = None
    coordinates: Annotated[Coordinates | None, choice(Coordinates)] = None
    sheet: OptionalText = None
    column: Texts = ()
    modes: OptionalText = None
    """`coherent`, or the path of a file of modes."""
    regenerators: Annotated[int | None, one(integer, 0)] = None
    cuts_per_1000km_year: Annotated[float | None, one(any_number)] = None
    repair_hours: Annotated[float | None, one(any_number)] = None
    equipment: OptionalPath = None
    transceiver: OptionalText = None

    def import_options(self) -> ImportOptions:
        """Return these as the options of an import, which hold any file of modes."""
        given = {name: getattr(self, name) for name in ImportOptions.model_fields}
        options = checked(ImportOptions, self.naming, **given | {"modes": None})
        if self.modes is None:
            return options
        modes = self._content_of_modes(self.modes, options)
        return checked(ImportOptions, self.naming, **given | {"modes": modes})

    def gnpy_equipment(self) -> Equipment | None:
        """Return GNPy's equipment file with the transceiver to use, if a file is given."""
        if self.transceiver and not self.equipment:
            raise self.refusal("transceiver", f"it needs {self.naming.of('equipment')}.")
        return Equipment(self.equipment, self.transceiver) if self.equipment else None

    def _content_of_modes(self, name_or_path: str, options: ImportOptions) -> str:
        """Return the modes themselves, since a service reads no files."""
        if is_coherent(name_or_path):
            return COHERENT
        if not Path(name_or_path).exists():
            cause = f"{quote(name_or_path)} is neither {COHERENT!r} nor a file."
            raise self.refusal("modes", cause)
        return modes_as_option(read_file(name_or_path), options)


def sheet_options(naming: Naming, classes: Path | None, **given: Any) -> SheetOptions:
    """Return the options for a demand sheet, which hold any file of classes."""
    content = classes_as_option(read_file(classes)) if classes else None
    return checked(SheetOptions, naming, classes=content, **given)


def checked(kind: type[Options], naming: Naming, /, **given: Any) -> Options:
    """Return options for reading, or refuse the bad ones by name. None keeps a default."""
    try:
        return kind(**{name: value for name, value in given.items() if value is not None})
    except ValidationError as error:
        faults = error.errors()
    for fault in faults:
        fault["loc"] = (naming.of(str(fault["loc"][0])),)
    raise InvalidError("invalid_option", invalid_fields(faults).detail)
