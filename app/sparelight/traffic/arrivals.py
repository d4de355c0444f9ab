"""Poisson or recorded arrivals. The simulator and the load generator draw the very same ones."""

import hashlib
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sparelight.traffic.experiment import Point

# Each retry from the buffer adds one to a demand's seed, which must stay below 2**63.
_SEEDS = 2**52


class Arrivals(NamedTuple):
    """Consecutive arrivals, with one entry for each in every array."""

    gap: NDArray[np.float64]
    """The time since the arrival before, in mean holding times."""
    holding: NDArray[np.float64]
    pair: NDArray[np.int64]
    """The source's number times the count of nodes, plus the destination's."""
    demand_class: NDArray[np.int64]
    seed: NDArray[np.int64]
    rate: NDArray[np.int64]
    """A place in the point's rates; 0 if it has none."""


class ArrivalStream:
    """Depends on the seed and on the traffic alone, so that rival algorithms meet the same demands.

    Each field has a generator of its own, so it does not matter how many are taken at a time.
    """

    def __init__(self, point: Point) -> None:
        traffic = [point.seed, float(point.load), [[*map(float, each)] for each in point.classes]]
        traffic += [point.run] if point.run else []
        entropy = int.from_bytes(hashlib.sha256(repr(traffic).encode()).digest())
        generators = np.random.default_rng(entropy).spawn(len(Arrivals._fields))
        self._gap, self._holding, self._pair, self._class, self._seed, self._rate = generators
        self._rate_bounds = _bounds([rate.weight for rate in point.rates])
        self._longest_holding = point.longest_holding
        self._load = point.load
        self._recorded: dict[str, Any] = dict(point.trace.columns) if point.trace else {}
        self._taken = 0
        self._nodes = len(point.topology.nodes)
        self._class_bounds = _bounds([each.share for each in point.classes])

        number = {node.name: index for index, node in enumerate(point.topology.nodes)}
        weighted = sorted(
            (number[source] * self._nodes + number[destination], weight)
            for (source, destination), weight in (point.matrix or {}).items()
        )
        self._pairs = np.array([pair for pair, _ in weighted], np.int64)
        self._pair_bounds = _bounds([weight for _, weight in weighted])

    def take(self, count: int) -> Arrivals:
        """Whatever a trace does not give is drawn."""
        start, self._taken = self._taken, self._taken + count
        given = {name: column[start : self._taken] for name, column in self._recorded.items()}
        return self._draw(count)._replace(**given)

    def _draw(self, count: int) -> Arrivals:
        return Arrivals(
            gap=self._gap.exponential(1 / self._load, count),
            # With no memory of its past, what is left over is as good as a new draw.
            holding=self._holding.standard_exponential(count) % self._longest_holding,
            pair=self._take_pairs(count),
            demand_class=_choose(self._class, self._class_bounds, count),
            seed=(self._seed.random(count) * _SEEDS).astype(np.int64),
            rate=_choose(self._rate, self._rate_bounds, count),
        )

    def _take_pairs(self, count: int) -> NDArray[np.int64]:
        if len(self._pairs):
            return self._pairs[_choose(self._pair, self._pair_bounds, count)]
        # Pairs of a node with itself are the multiples of nodes + 1; step over them.
        drawn = (self._pair.random(count) * (self._nodes * (self._nodes - 1))).astype(np.int64)
        return drawn + drawn // self._nodes + 1


def _bounds(weights: list[float]) -> NDArray[np.float64]:
    """Where, between 0 and 1, one choice gives way to the next."""
    return np.cumsum(weights[:-1], dtype=np.float64) / sum(weights)


def _choose(
    generator: np.random.Generator, bounds: NDArray[np.float64], count: int
) -> NDArray[np.int64]:
    if not len(bounds):
        return np.zeros(count, np.int64)
    return np.searchsorted(bounds, generator.random(count), side="right").astype(np.int64)
