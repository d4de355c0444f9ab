"""Read the transponder modes that the option `modes` gives."""

import math
import re

from pydantic import Field

from sparelight.errors import quote
from sparelight.formats.columns.demand_names import RATE_NAMES, WIDTH_NAMES
from sparelight.formats.columns.headings import Fields, words
from sparelight.formats.columns.opening import (
    as_option,
    file_in_option,
    open_table,
    split_at_header,
    text_beside,
)
from sparelight.formats.columns.reading import LABEL, Reading
from sparelight.formats.columns.records import Records, read_records, without_notes, without_totals
from sparelight.formats.columns.suspicion import mistyped_field
from sparelight.formats.columns.vocabulary import is_remark, names_of
from sparelight.formats.syntax.decoding import starts_as_json
from sparelight.formats.syntax.findings import Warnings, broken, in_option, validated
from sparelight.formats.syntax.json_text import parse_json_text
from sparelight.formats.syntax.numbers import is_number
from sparelight.formats.syntax.table import Row
from sparelight.formats.syntax.units import DECIBELS, LENGTH, RATE, SYMBOL_RATE, WIDTH
from sparelight.models import Grid, ImportOptions, Mode, limits
from sparelight.models.base import Document, Integer, Number
from sparelight.networks.coherent import C_BAND_GRID, coherent_modes

COHERENT = "coherent"
SUBJECT = "the modes"
"""How a warning names them."""

_FIELDS = Fields(
    {
        "name": None,
        "rate_gbps": RATE,
        "slots": None,
        "width_ghz": WIDTH,
        "reach_km": LENGTH,
        "required_gsnr_db": DECIBELS,
        "baud_rate_gbd": SYMBOL_RATE,
        "tx_osnr_db": DECIBELS,
    },
    names_of(
        name="mode modename transpondermode transceivermode operationalmode modus modo",
        rate_gbps=RATE_NAMES,
        slots="slices slotcount numberofslots noofslots frequencyslots fsus",
        width_ghz=f"{WIDTH_NAMES} minspacing",
        reach_km="reach maxreach opticalreach maximumreach distance maxdistance maxlength range km "
        "reichweite portee alcance portata",
        required_gsnr_db="requiredgsnr mingsnr gsnrthreshold",
        baud_rate_gbd="baudrate symbolrate",
        tx_osnr_db="txosnr",
    ),
    naming=["name"],
)
# Where no column has a usual name for the modes, one of these names them.
_ALSO_NAMES = ("format", "id", "type", "transponder", "transceiver", "modulation", "model")
_OF_REACH = re.compile(r"\b(reach|dist|km|miles)")
_OF_SIGNAL = re.compile(r"\b[gor]*snr")
_GNPY_EQUIPMENT = {"Transceiver", "Edfa", "gnpy-eqpt-config:equipment"}


class ModeSet(Document):
    """Modes, with the settings of a topology that go with them."""

    modes: list[Mode] = Field(min_length=1, max_length=limits.MAX_MODES)
    grid: Grid | None = None
    wavelengths: Integer | None = None
    guard_slots: Integer | None = None
    system_margin_db: Number | None = None


def is_coherent(value: str | None) -> bool:
    """Say whether the option `modes` asks for the built-in modes."""
    return (value or "").strip().casefold() == COHERENT


def modes_as_option(data: bytes, options: ImportOptions) -> str:
    """Return a file of modes as the value of the option. Of a topology, only its modes are kept."""
    with in_option("modes"):
        if starts_as_json(data):
            chosen = _from_json(text_beside(data, options.encoding, Warnings()))
            data = chosen.model_dump_json(exclude_none=True).encode()
        return as_option(data, "modes", _is_header)


def read_modes(value: str, of_network: Reading, warnings: Warnings) -> ModeSet:
    """Read `coherent`; a JSON list of modes; a JSON topology, or those parts of one; or a table."""
    if is_coherent(value):
        return ModeSet(modes=coherent_modes(), guard_slots=0)
    with in_option("modes"), warnings.about(SUBJECT) as of_modes:
        data = file_in_option(value)
        if starts_as_json(data):
            chosen = _from_json(text_beside(data, of_network.options.encoding, of_modes))
        else:
            reading = of_network.beside("modes", _FIELDS.choices)
            chosen = validated(ModeSet, {"modes": _from_table(data, reading, of_modes)})
            _report_endless_reach(chosen.modes, of_modes)
        return chosen


def _from_json(text: str) -> ModeSet:
    given = parse_json_text(text)
    if not isinstance(given, dict):
        return validated(ModeSet, {"modes": given})
    if _GNPY_EQUIPMENT & given.keys():
        raise broken(
            "",
            "This is GNPy's equipment file. Give it to the command as --equipment, with a GNPy "
            "network. For another network, list its modes in a table headed "
            "name,rate_gbps,slots,reach_km.",
        )
    if "links" in given:
        given = {name: given[name] for name in ModeSet.model_fields.keys() & given.keys()}
    return validated(ModeSet, given)


def _is_header(cells: list[str]) -> bool:
    return len({_FIELDS.named(cell) for cell in cells[:50]} - {""}) > 1


def _from_table(data: bytes, reading: Reading, warnings: Warnings) -> list[Mode]:
    def is_header(cells: list[str]) -> bool:
        return _is_header([reading.chosen(cell) or cell for cell in cells])

    options = reading.options
    table = open_table(data, "modes", is_header, options.encoding, warnings)
    parts = split_at_header(table, is_header, warnings)
    if parts is None:
        first = table.rows[0] if table.rows else Row("", [""])
        cause = f"{quote(first.cells[0])} is not {COHERENT!r}, JSON, or the header of a table"
        advice = "such as name,rate_gbps,slots,reach_km"
        if len(table.rows) > 1 and not any(map(is_number, first.cells)):
            example = reading.start(first.cells)[0].option("name")
            advice += f". If it is a header, name its columns, as in {example}"
        raise broken(first.where, f"{cause} {advice}.")
    records = read_records(parts, _FIELDS, reading, warnings, _naming_column(parts.header))
    _report_unread(records, warnings)
    records.require("name", "rate_gbps")
    if not records.has("width_ghz"):
        records.require("slots")
    rows = without_totals(without_notes(records.rows, warnings), lambda _: False, warnings)
    cells = records.numeric_cells(_FIELDS.measures.keys() - {"name"}, rows)
    records.numbers = table.numbers_beside(cells, options.decimal)
    return [_mode(records, row, reading, warnings) for row in rows]


def _naming_column(header: Row) -> dict[int, str]:
    if "name" not in map(_FIELDS.named, header.cells):
        for name in _ALSO_NAMES:
            for index, heading in enumerate(header.cells):
                if words(heading) == [name]:
                    return {index: "name"}
    return {}


def _report_unread(records: Records, warnings: Warnings) -> None:
    """Refuse a column that seems to limit the reach, since a mode without it goes any distance."""
    for _, column in records.unread():
        said = " ".join(words(column.heading))
        name = mistyped_field(column.heading, {"reach": "reach_km", "reach_km": "reach_km"})
        if (name or _OF_REACH.search(said)) and not records.has("reach_km"):
            raise broken(
                records.header.where,
                f"There is no column of modes {quote(column.heading)}. Did you mean 'reach_km'? "
                f"Set {column.option('reach_km')} to read it, "
                f"or {column.option(LABEL)} to skip it.",
            )
        if not is_remark(column.heading):
            warnings.count("Columns that were ignored", quote(column.heading))
        if _OF_SIGNAL.search(said) and not records.has("required_gsnr_db"):
            warnings.say(
                f"If {quote(column.heading)} is the GSNR that a mode needs, and every link has a "
                f"signal, set {column.option('required_gsnr_db')}."
            )


def _mode(records: Records, row: Row, reading: Reading, warnings: Warnings) -> Mode:
    fields: dict[str, object] = {"name": records.text(row, "name")}
    for name, measure in _FIELDS.measures.items():
        if measure and name != "width_ghz":
            fields[name] = records.number(row, name)
    fields["slots"] = _slots(records, row, warnings)
    return validated(Mode, fields, row.where, reading.headings())


def _slots(records: Records, row: Row, warnings: Warnings) -> int | None:
    """Return a row's count of slots, or else as many as cover its width."""
    slots, ghz = records.whole(row, "slots"), records.number(row, "width_ghz")
    if ghz is None:
        return slots
    spacing = C_BAND_GRID.spacing_ghz
    if not 0 < ghz <= limits.MAX_WAVELENGTHS * spacing:
        cause = f"A width of {ghz:g} GHz is not from 1 to {limits.MAX_WAVELENGTHS:,} slots."
        raise records.refusal(row, "width_ghz", cause)
    covering = math.ceil(ghz / spacing - 1e-9)
    if slots is not None and slots < covering:
        cause = f"{ghz:g} GHz takes {covering} slots of {spacing:g} GHz, but this row has {slots}."
        raise records.refusal(row, "width_ghz", cause)
    if slots is None and not math.isclose(covering * spacing, ghz):
        warnings.count(f"Widths rounded up to whole slots of {spacing:g} GHz", row.where)
    return slots or covering


def _report_endless_reach(modes: list[Mode], warnings: Warnings) -> None:
    for mode in modes:
        if mode.reach_km is None and mode.required_gsnr_db is None:
            warnings.count("Modes with no reach, which may cross any distance", quote(mode.name))
