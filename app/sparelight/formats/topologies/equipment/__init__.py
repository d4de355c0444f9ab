"""Give a GNPy network its modes and signal figures, by running GNPy on an equipment file."""

from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from sparelight.errors import InvalidError
from sparelight.formats.draft.statements import Draft
from sparelight.formats.topologies.gnpy import Lines


class Equipment(NamedTuple):
    file: Path
    transceiver: str | None
    """A `type_variety` in the file. It may be left out if there is only one."""


def add_equipment(
    document: dict[str, Any], lines: Lines, equipment: Equipment, draft: Draft
) -> None:
    """Run GNPy on a network, and add the grid, modes and signal quality to its draft."""
    _require_gnpy()
    from sparelight.formats.topologies.equipment.figures import add_figures
    from sparelight.formats.topologies.equipment.plant import Plant, explaining_gnpy

    with explaining_gnpy(draft.warnings):
        add_figures(Plant(document, equipment.file, equipment.transceiver), lines, draft)


def convert_workbook(data: bytes, draft: Draft) -> Any:
    """The network as GNPy builds it, with the amplifiers that the other sheets choose."""
    _require_gnpy()
    from gnpy.tools.convert import xls_to_json_data

    from sparelight.formats.topologies.equipment.plant import explaining_gnpy

    with TemporaryDirectory() as folder, explaining_gnpy(draft.warnings):
        file = Path(folder, "network.xlsx" if data.startswith(b"PK") else "network.xls")
        file.write_bytes(data)
        return xls_to_json_data(file)


def _require_gnpy() -> None:
    if find_spec("gnpy") is None:
        raise InvalidError(
            "gnpy_missing",
            "--equipment needs GNPy, which runs on Python 3.11 and 3.12. "
            "In Sparelight's clone: pip install -c constraints.txt '.[gnpy]'",
        )
