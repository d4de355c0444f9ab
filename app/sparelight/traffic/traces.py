"""Replay the arrivals in a file, and record a point's own."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sparelight.errors import InvalidError
from sparelight.formats.trace import SETTINGS, read_and_explain, write_trace
from sparelight.models import ImportOptions, Topology
from sparelight.models.imports import FileReading
from sparelight.traffic.arrivals import ArrivalStream
from sparelight.traffic.experiment import DemandClass, Point, Rate, Trace

_MOST_DISTINCT = {"mcfp": 100, "rate_gbps": 10_000}
_TICKS = 1e6


@dataclass(frozen=True, eq=False)
class TraceInFile(Trace):
    """A trace, with the account of how its file was read."""

    reading: FileReading = field(repr=False)
    warnings: list[str] = field(repr=False)


class Recording(NamedTuple):
    """A trace, and what it says of the traffic. It has no classes or rates without their column."""

    trace: TraceInFile
    load: float
    classes: tuple[DemandClass, ...]
    rates: tuple[Rate, ...]
    settings: Mapping[str, Any]
    """Those of `SETTINGS` that the file gives, such as the availability that all arrivals ask."""

    def replayed_at(self, point: Point) -> Point:
        """Return the point with these arrivals in place of its own."""
        classes = self.classes or point.classes
        return replace(point, trace=self.trace, load=self.load, classes=classes, rates=self.rates)


def read_recording(
    data: bytes, topology: Topology, options: ImportOptions | None = None
) -> Recording:
    """Read a trace between the nodes of a topology."""
    number = {node.name: index for index, node in enumerate(topology.nodes)}
    given, reading, warnings = read_and_explain(data, list(number), options)
    time, holding = _exactly(np.array([given["time"], given["holding"]]))
    if not (span := float(time[-1] - time[0])):
        raise InvalidError("invalid_file", "A trace needs arrivals at two or more different times.")
    source, target = (
        np.array([number[x] for x in given[end]]) for end in ("source", "destination")
    )
    columns = {
        "gap": np.diff(time, prepend=time[0]),
        "holding": holding,
        "pair": source * len(number) + target,
    }
    if "seed" in given:
        columns["seed"] = np.array(given["seed"], np.int64)
    shares: dict[str, list[tuple[float, float]]] = {"mcfp": [], "rate_gbps": []}
    for name, key in (("mcfp", "demand_class"), ("rate_gbps", "rate")):
        if name in given:
            values, columns[key], counts = np.unique(
                given[name], return_inverse=True, return_counts=True
            )
            if len(values) > _MOST_DISTINCT[name]:
                detail = f"A trace may have {_MOST_DISTINCT[name]:,} different values of {name}."
                raise InvalidError("invalid_file", detail)
            shares[name] = list(zip(values.tolist(), (counts / len(time)).tolist(), strict=True))
    mean_gap = span / (len(time) - 1)
    load = given["load"][0] if "load" in given else float(f"{holding.mean() / mean_gap:.6g}")
    if not 1e-6 <= load <= 1e6:
        detail = f"The trace offers {load:g} Erlangs. Are its time and holding in the same unit?"
        raise InvalidError("invalid_file", detail)
    warm_up = sum(given["warm_up"]) if "warm_up" in given else None
    # The options decide how the bytes are read, so a checkpoint depends on them too.
    digest = hashlib.sha256(data + repr(options).encode()).hexdigest()
    return Recording(
        TraceInFile(digest, columns, mean_gap, warm_up, reading, warnings),
        load=load,
        classes=tuple(DemandClass(*each) for each in shares["mcfp"]),
        rates=tuple(Rate(*each) for each in shares["rate_gbps"]),
        settings={name: given[name][0] for name in SETTINGS if name in given},
    )


def _exactly(times: NDArray[np.float64]) -> NDArray[np.float64]:
    """Count short decimals in whole ticks: a demand from 0.1 that holds for 0.2 is gone at 0.3."""
    ticks = np.round(times * _TICKS)
    return ticks if ticks.max() < 2**52 and np.array_equal(ticks / _TICKS, times) else times


def settings_of(point: Point) -> dict[str, Any]:
    """Return those of `SETTINGS` in which a point differs from the default, as a trace has them."""
    settings = {
        "availability": point.availability,
        "scheme": None if point.scheme == Point.scheme else point.scheme,
        "bidirectional": int(point.bidirectional),
        "allow_overlap": int(point.allow_overlap),
        "movable": int(point.movable),
        "no_buffer": int(not point.buffer),
    }
    return {name: value for name, value in settings.items() if value}


def recorded(point: Point, count: int, settings: Mapping[str, Any]) -> bytes:
    """Write the first arrivals of a point, with all that a replay needs to give the same result."""
    arrivals, names = ArrivalStream(point).take(count), [x.name for x in point.topology.nodes]
    columns: dict[str, list[Any]] = {
        "time": np.cumsum(arrivals.gap).tolist(),
        "holding": arrivals.holding.tolist(),
        "source": [names[each] for each in arrivals.pair // len(names)],
        "destination": [names[each] for each in arrivals.pair % len(names)],
        "rate_gbps": [point.rates[each].gbps for each in arrivals.rate] if point.rates else [],
        "mcfp": [point.classes[each].mcfp for each in arrivals.demand_class],
        "seed": arrivals.seed.tolist(),
        "warm_up": (np.arange(count) < point.warm_up_arrivals).astype(int).tolist(),
        "load": [point.load] * count,
        **{name: [value] * count for name, value in settings.items()},
    }
    return write_trace({name: values for name, values in columns.items() if values})
