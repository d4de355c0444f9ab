"""Name a setting as its user wrote it: `--time-limit` in a command, `time_limit` in Python."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Self

from sparelight.errors import SparelightError
from sparelight.models.imports import SheetOptions

OF_EACH_FILE = ("encoding", "decimal", "sheet", "column")
"""A plan reads a network and a demand sheet, and has these settings for each."""

# The readers in `formats` name a setting in one of three ways.
_OPTION = re.compile(rf"(?<=\boption )({'|'.join(SheetOptions.model_fields)})\b")
_COLUMN_CHOICE = re.compile("""(['"])column=""")
_FLAG = re.compile(r"""(?<![\w'"/-])--(equipment|transceiver|traffic-matrix)\b""")


@dataclass(frozen=True)
class Naming:
    """The names that refusals and warnings give to settings.

    >>> FLAGS.of("time_limit"), KEYWORDS.of("time_limit"), FLAGS.for_the_network().of("sheet")
    ('--time-limit', 'time_limit', '--network-sheet')
    """

    as_flags: bool
    file_prefix: str = ""
    """What stands before the settings in `OF_EACH_FILE`."""

    def of(self, setting: str) -> str:
        """Return the flag or the keyword of a setting."""
        keyword = self.file_prefix + setting if setting in OF_EACH_FILE else setting
        return "--" + keyword.replace("_", "-") if self.as_flags else keyword

    def for_the_network(self) -> Self:
        """Return the names for a plan's topology file, since the plain ones are its sheet's."""
        return replace(self, file_prefix="network_")

    def advice(self, message: str) -> str:
        """Return a message from a file's reader, with these names for the settings in it.

        >>> FLAGS.advice("Set the option decimal, or 'column=BW=rate_gbps'.")
        "Set the option --decimal, or --column 'BW=rate_gbps'."
        """
        for pattern in (_FLAG, _OPTION):
            message = pattern.sub(lambda found: self.of(found[1].replace("-", "_")), message)
        column = self.of("column")
        return _COLUMN_CHOICE.sub(rf"{column} \1" if self.as_flags else rf"\1{column}=", message)

    @contextmanager
    def advising(self) -> Iterator[None]:
        """Put these names into the advice of any refusal that a file's reader raises."""
        try:
            yield
        except SparelightError as error:
            error.detail = self.advice(error.detail)
            raise


FLAGS = Naming(as_flags=True)
KEYWORDS = Naming(as_flags=False)
