"""Read the lists, ranges and mixes of a sweep from text."""

import math
import re
from typing import get_args

from sparelight.errors import quote, unknown
from sparelight.models import Annealing, CandidateSettings
from sparelight.models.demand import Algorithm, Scheme
from sparelight.tasks.parsing import bad_value, number
from sparelight.traffic.experiment import DemandClass, Rate, parse_annealing, parse_candidates

MOST_POINTS = 10_000
_MOST_RATES = 10_000

Mix = tuple[DemandClass, ...]
"""Classes of demands that are offered together."""


def loads(texts: list[str]) -> list[float]:
    """Read loads, and ranges of them as FIRST:LAST:STEP.

    >>> loads(["200:300:50,400", "250"])
    [200.0, 250.0, 300.0, 400.0]
    """
    found = [load for entry in _entries(texts) for load in _load_or_range(entry)]
    return list(dict.fromkeys(found))


def mcfps(texts: list[str]) -> list[float]:
    """Read MCFPs, each of which makes points of its own."""
    _refuse_decimal_comma(texts)
    return [number(entry, 0, 1) for entry in _entries(texts)]


def mixes(texts: list[str]) -> list[Mix]:
    """Read a mix from each text, which has MCFP:WEIGHT pairs.

    >>> mixes(["0:1,3%:3"])
    [(DemandClass(mcfp=0.0, share=0.25), DemandClass(mcfp=0.03, share=0.75))]
    """
    _refuse_decimal_comma(texts)
    found = []
    for text in texts:
        weights = _weights(text, "MCFP", 0, 1)
        total = math.fsum(weights.values())
        found.append(tuple(DemandClass(mcfp, weights[mcfp] / total) for mcfp in sorted(weights)))
    return found


def availabilities(texts: list[str]) -> list[float]:
    """Read targets of availability."""
    targets = [number(entry, 0, 1) for entry in _entries(texts)]
    if 0 in targets or 1 in targets:
        raise bad_value("an availability is above 0 and below 1, such as 0.9999.")
    return targets


def rates(text: str) -> list[Rate]:
    """Read a range like 25..100, or a mix like 100:3,400:1, as bit rates in rising order."""
    if ".." not in text:
        weights = _weights(text, "rate", 0.001, 1e6)
        return [Rate(gbps, weights[gbps]) for gbps in sorted(weights)]
    first, last = (number(end, 1, 1e6) for end in text.split("..", 1))
    if first % 1 or last % 1 or not 0 <= last - first < _MOST_RATES:
        cause = f"is not a rising range of at most {_MOST_RATES:,} whole numbers, like 25..100."
        raise bad_value(f"{quote(text)} {cause}")
    return [Rate(first + step) for step in range(int(last - first) + 1)]


def algorithms(texts: list[str]) -> list[str]:
    """Read the names of algorithms."""
    return _names(texts, "algorithm", get_args(Algorithm))


def schemes(texts: list[str]) -> list[str]:
    """Read the names of schemes."""
    return _names(texts, "scheme", get_args(Scheme))


def candidate_settings(texts: list[str]) -> list[CandidateSettings]:
    """Read labels like dpm:20x10. Two labels for the same candidates count once."""
    found = [parse_candidates(entry) for entry in _entries(texts)]
    return list({repr(each): each for each in found}.values())


def schedules(texts: list[str]) -> list[Annealing]:
    """Read schedules of annealing, like 100:6:1:0.9."""
    return [parse_annealing(entry) for entry in _entries(texts)]


def _entries(texts: list[str]) -> list[str]:
    """Split the texts at their commas, and return each entry once, in lower case."""
    entries = [entry.strip().lower() for text in texts for entry in text.split(",")]
    if "" in entries:
        raise bad_value("the list has an empty entry.")
    return list(dict.fromkeys(entries))


def _names(texts: list[str], kind: str, known: tuple[str, ...]) -> list[str]:
    names = _entries(texts)
    for name in names:
        if name not in known:
            raise bad_value(f"{unknown(kind, name, known)} Choose from {', '.join(known)}.")
    return names


def _refuse_decimal_comma(texts: list[str]) -> None:
    """Refuse `0,03` or `0,5`, which can only be one number with the wrong mark. `0,1` is two."""
    for text in texts:
        if found := re.search(r"(?<![\d.:])0,(\d\d+|[2-9])(?![\d.%eE])", text):
            advice = f"a comma separates values. For one number, write 0.{found[1]}."
            raise bad_value(f"in {quote(text)}, {advice}")


def _load_or_range(text: str) -> list[float]:
    """Read one load, or those of a range. The last is included if a step lands on it."""
    if ":" not in text:
        return [number(text, 1e-6, 1e6)]
    if text.count(":") != 2:
        raise bad_value(f"{quote(text)} is not a range like 200:400:50 (first:last:step).")
    first, last, step = (number(part, 1e-6, 1e6) for part in text.split(":"))
    if last < first:
        raise bad_value(f"the range {quote(text)} must run upwards (first:last:step).")
    if (steps := math.floor((last - first) / step + 1e-9)) >= MOST_POINTS:
        raise bad_value(f"the range {quote(text)} has more than {MOST_POINTS:,} loads.")
    return [float(f"{first + index * step:.12g}") for index in range(steps + 1)]


def _weights(text: str, kind: str, least: float, most: float) -> dict[float, float]:
    """Read values with their weights, from text like `0:1,0.03:3`."""
    weights: dict[float, float] = {}
    for entry in text.split(","):
        given, colon, weight = entry.partition(":")
        if (value := number(given, least, most)) in weights:
            raise bad_value(f"{kind} {value:g} is listed twice.")
        weights[value] = number(weight, 1e-9, 1e9) if colon else 1.0
    return weights
