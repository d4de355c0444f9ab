"""Results as words, JSON and CSV."""

import json
from collections.abc import Sequence
from typing import Any, Literal

from sparelight.formats.syntax.table import write_csv
from sparelight.traffic.statistics.comparing import compare
from sparelight.traffic.statistics.results import Comparison, Measures, Result, flat

SWEPT = ("load", "mcfp", "availability", "algorithm", "scheme", "candidates", "annealing")


def as_json(results: Sequence[Result]) -> str:
    return json.dumps([result.model_dump() for result in results], indent=2, allow_nan=False)


def as_csv(results: Sequence[Result]) -> bytes:
    """A row for each point. A mix is followed by a row for each class, which has a `share`."""
    rows: list[dict[str, Any]] = []
    for result in results:
        row = result.row() | {"share": None}
        rows.append(row | flat(result.real_time.model_dump() if result.real_time else {}))
        rows += [row | each.model_dump() | {"precision_met": None} for each in result.classes]
    return _csv(rows)


def places_as_csv(results: Sequence[Result], kind: Literal["pairs", "links"]) -> bytes:
    """A row for each node pair or link of each point."""
    return _csv(
        [
            {name: setting(result, name) for name in _named(result)} | place.model_dump()
            for result in results
            for place in getattr(result, kind)
        ]
    )


def _named(result: Result) -> list[str]:
    return [name for name in SWEPT if name != "availability" or result.availability]


def with_comparisons(results: Sequence[Result]) -> list[Result]:
    """Each against the first at its load and MCFP; or at its load, if no more than MCFPs differ."""
    traffic = ["load", "mcfp", "availability"]
    shared = traffic if set(varied(results)).difference(traffic) else ["load"]
    firsts: dict[tuple[str, ...], int] = {}
    compared = list(results)
    for place, result in enumerate(results):
        first = firsts.setdefault(tuple(setting(result, name) for name in shared), place)
        if first != place:
            comparison = compare(result, results[first], first)
            compared[place] = result.model_copy(update={"comparison": comparison})
    return compared


def ratio(comparison: Comparison) -> str:
    if comparison.ratio is None or comparison.ratio_low is None:
        return "too few drops"
    return f"{comparison.ratio:#.3g} ({comparison.ratio_low:#.3g} to {comparison.ratio_high:#.3g})"


def _csv(rows: Sequence[dict[str, Any]]) -> bytes:
    header = list(dict.fromkeys(name for row in rows for name in row))
    return write_csv([header, *([_cell(row.get(name)) for name in header] for row in rows)])


def setting(result: Result, name: str) -> str:
    """One of the `SWEPT` settings, as it is typed on the command line."""
    if name == "mcfp" and result.classes:
        return ",".join(f"{each.mcfp:g}:{each.share:.3g}" for each in result.classes)
    value = getattr(result, name)
    if name == "availability":
        return str(value or "")
    return f"{value:g}" if isinstance(value, float) else value or ""


def varied(results: Sequence[Result]) -> list[str]:
    """The settings that tell these results apart."""
    return [name for name in SWEPT if len({setting(each, name) for each in results} - {""}) > 1]


def scientific(value: float, digits: int = 2) -> str:
    """
    >>> scientific(0.001724), scientific(0.0)
    ('1.72e-3', '0')
    """
    mantissa, exponent = f"{value:.{digits}e}".split("e")
    return f"{mantissa}e{int(exponent)}" if 0 < value < 1 else f"{value:g}"


def blocking(measures: Measures) -> str:
    if measures.upper_bound:
        return f"< {scientific(measures.ci_high, 1)}"
    return scientific(measures.blocking_probability)


def interval(measures: Measures) -> str:
    if measures.upper_bound:
        return "no drops"
    low = measures.ci_low if 1000 * measures.ci_low > measures.blocking_probability else 0.0
    return f"{scientific(low, 1)} to {scientific(measures.ci_high, 1)}"


def fixed(value: float | None, digits: int = 3) -> str:
    return "-" if value is None else f"{value:.{digits}f}"


def _cell(value: object) -> object:
    return str(value).lower() if isinstance(value, bool) else value
