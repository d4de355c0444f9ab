"""What a demand holds: a list of runs, and the risks that it is protected against.

A *run* is one block of adjacent slots along consecutive lanes. The working path comes first, and
then the protection path, each in order from the source. A regenerated path is only more runs: each
transparent segment is followed by a run for each regenerator that it takes, on a pool's lane.

Python code reads a `Reservation`. Kernels read the same thing as a *record*, which is one array of
integers, through the accessors below. No other module knows the record's layout:

    length, risks, runs, directions, dedicated, last run, max_unavailability | risk ... | run ...
    where each run is: role, first slot, slots, mode, hops | lane ...

The most unavailability that the demand accepts is a float, which takes two items.

>>> working, spare = Run(WORKING, 3, 1, NO_MODE, (0,)), Run(SPARE, 5, 1, NO_MODE, (2, 4))
>>> held = Reservation((working, spare), frozenset({0}), bidirectional=False, dedicated=False)
>>> from_record(to_record(held)) == held
True
>>> held.spare_channels()
[(2, 5), (4, 5)]
"""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from sparelight.engine.compiling.arrays import Ints, widen
from sparelight.engine.compiling.bits import block_in_word
from sparelight.engine.compiling.decorators import inline
from sparelight.models.limits import MAX_UNITS_OF_A_DEMAND

WORKING, SPARE, REUSED = range(3)
"""A run's role. Where a protection path overlaps its working path, it reuses those channels."""
NO_MODE, UNIT = -1, -2
"""In place of a run's mode: it has none, or the run is one regenerator."""
Record = Ints
NO_RECORD = np.zeros(0, np.int32)
Channel = tuple[int, int]
"""A lane and a slot."""

_LENGTH, _RISKS, _RUNS, _DIRECTIONS, _DEDICATED, _LAST_RUN, _HIGH, _LOW, _HEADER = range(9)
_HALF = 2**30  # an unavailability is kept in steps of 1 / _HALF**2
_ROLE, _FIRST, _SLOTS, _MODE, _HOPS, _RUN_HEADER = range(6)


class Run(NamedTuple):
    role: int
    first: int
    slots: int
    mode: int
    """Its index among the topology's modes, `NO_MODE` or `UNIT`."""
    lanes: tuple[int, ...]

    @property
    def block(self) -> range:
        return range(self.first, self.first + self.slots)


class Segment(NamedTuple):
    """A transparent part of a path: one block in one mode, and the regenerators at its end."""

    first: int
    slots: int
    mode: int
    lanes: tuple[int, ...]
    units: tuple[Channel, ...] = ()

    @property
    def block(self) -> range:
        return range(self.first, self.first + self.slots)


class Chain(tuple[Segment, ...]):
    """One of a demand's two paths, as its segments. Most paths have one."""

    __slots__ = ()

    @classmethod
    def of(cls, runs: Iterable[Run]) -> "Chain":
        parts: list[Segment] = []
        for run in runs:
            if run.mode == UNIT:
                parts[-1] = parts[-1]._replace(units=(*parts[-1].units, (run.lanes[0], run.first)))
            elif parts and not parts[-1].units:  # where a path begins or ceases to overlap
                parts[-1] = parts[-1]._replace(lanes=parts[-1].lanes + run.lanes)
            else:
                parts.append(Segment(*run[1:]))
        return cls(parts)

    @property
    def lanes(self) -> tuple[int, ...]:
        """Those of its fibres, from end to end."""
        return self[0].lanes if len(self) == 1 else sum((each.lanes for each in self), ())

    def runs(self, role: int, reused: Iterable[int] = ()) -> Iterator[Run]:
        is_reused = set(reused).__contains__
        for first, slots, mode, lanes, units in self:
            for reuses, some in groupby(lanes, is_reused):
                yield Run(REUSED if reuses else role, first, slots, mode, tuple(some))
            yield from (Run(role, slot, 1, UNIT, (lane,)) for lane, slot in units)


def runs_of(working: Chain, protection: Chain | None = None) -> tuple[Run, ...]:
    return *working.runs(WORKING), *(protection.runs(SPARE, working.lanes) if protection else ())


class Reservation(NamedTuple):
    runs: tuple[Run, ...]
    protected: frozenset[int]
    bidirectional: bool
    """The demand also holds the same slots on the opposite lanes."""
    dedicated: bool
    max_unavailability: float = math.inf
    """The most unavailability that the demand's target allows: 1 minus that target."""

    @property
    def working(self) -> Chain:
        return Chain.of([run for run in self.runs if run.role == WORKING])

    @property
    def protection(self) -> Chain:
        """With the lanes that it reuses. It is empty if there is no protection path."""
        return Chain.of([run for run in self.runs if run.role != WORKING])

    @property
    def channel_count(self) -> int:
        return (1 + self.bidirectional) * sum([run.slots * len(run.lanes) for run in self.runs])

    def lanes(self, run: Run | Segment | Chain) -> Iterable[int]:
        """A run's lanes, with the opposite ones if the demand is bidirectional."""
        return (*run.lanes, *(lane ^ 1 for lane in run.lanes)) if self.bidirectional else run.lanes

    def spare_channels(self) -> list[Channel]:
        spare = (run for run in self.runs if run.role == SPARE)
        return [(lane, slot) for run in spare for lane in self.lanes(run) for slot in run.block]


def to_record(reservation: Reservation) -> Record:
    runs, protected, bidirectional, dedicated, max_unavailability = reservation
    record = [0, len(protected), len(runs), 1 + bidirectional, dedicated, 0, -1, 0, *protected]
    if max_unavailability < math.inf:
        set_max_unavailability(record, max_unavailability)
    for run in runs:
        record += (run.role, run.first, run.slots, run.mode, len(run.lanes), *run.lanes)
    record[_LENGTH] = len(record)
    return np.array(record, np.int32)


def from_record(record: Record) -> Reservation:
    fields: list[int] = record[: record[_LENGTH]].tolist()
    runs, start = [], _HEADER + fields[_RISKS]
    protected = frozenset(fields[_HEADER:start])
    while start < len(fields):
        role, first, slots, mode, hops = fields[start : start + _RUN_HEADER]
        start += _RUN_HEADER + hops
        runs.append(Run(role, first, slots, mode, tuple(fields[start - hops : start])))
    sharing = fields[_DIRECTIONS] == 2, bool(fields[_DEDICATED])
    return Reservation(tuple(runs), protected, *sharing, max_unavailability_of(fields))


def longest_record(nodes: int, risks: int) -> int:
    """Each hop of either path may be a run of its own, and so is each regenerator."""
    return _HEADER + risks + (1 + _RUN_HEADER) * (2 * nodes + MAX_UNITS_OF_A_DEMAND)


class RunView(NamedTuple):
    """A run inside a record. Its lanes are read with `lane_at`."""

    role: int
    first: int
    slots: int
    mode: int
    hops: int
    start: int


@inline
def record_length(record: Record) -> int:
    return widen(record[_LENGTH])


@inline
def directions(record: Record) -> int:
    return widen(record[_DIRECTIONS])


@inline
def is_dedicated(record: Record) -> bool:
    return widen(record[_DEDICATED]) != 0


@inline
def max_unavailability_of(record: Record | list[int]) -> float:
    return np.inf if record[_HIGH] < 0 else (record[_HIGH] + record[_LOW] / _HALF) / _HALF


@inline
def set_max_unavailability(record: Record | list[int], max_unavailability: float) -> None:
    record[_HIGH], record[_LOW] = divmod(int(max_unavailability * _HALF * _HALF), _HALF)


@inline
def protected_count(record: Record) -> int:
    return widen(record[_RISKS])


@inline
def protected_at(record: Record, index: int) -> int:
    return widen(record[_HEADER + index])


@inline
def run_count(record: Record) -> int:
    return widen(record[_RUNS])


@inline
def run_at(record: Record, index: int) -> RunView:
    at = _HEADER + protected_count(record)
    for _ in range(index):
        at += _RUN_HEADER + record[at + _HOPS]
    role, first = widen(record[at + _ROLE]), widen(record[at + _FIRST])
    slots, mode = widen(record[at + _SLOTS]), widen(record[at + _MODE])
    return RunView(role, first, slots, mode, widen(record[at + _HOPS]), at + _RUN_HEADER)


@inline
def lane_at(record: Record, run: RunView, hop: int) -> int:
    return widen(record[run.start + hop])


@inline
def start_record(record: Record, sides: int, dedicated: bool, risks: Ints, count: int) -> None:
    """Begin a record that is protected against the first `count` risks, and has no runs yet."""
    record[_LENGTH], record[_RISKS], record[_RUNS] = _HEADER + count, count, 0
    record[_DIRECTIONS], record[_DEDICATED] = sides, dedicated
    record[_HIGH] = -1
    for index in range(count):
        record[_HEADER + index] = risks[index]


@inline
def add_run(record: Record, role: int, first: int, slots: int, mode: int) -> None:
    at = record[_LAST_RUN] = record_length(record)
    record[at + _ROLE], record[at + _FIRST], record[at + _SLOTS] = role, first, slots
    record[at + _MODE], record[at + _HOPS] = mode, 0
    record[_LENGTH], record[_RUNS] = at + _RUN_HEADER, run_count(record) + 1


@inline
def last_role(record: Record) -> int:
    return widen(record[record[_LAST_RUN] + _ROLE])


@inline
def add_lane(record: Record, lane: int) -> None:
    """Extend the run that was added last."""
    record[record_length(record)] = lane
    record[_LENGTH] += 1
    record[record[_LAST_RUN] + _HOPS] += 1


@inline
def add_working_of(record: Record, other: Record) -> None:
    for index in range(run_count(other)):
        run = run_at(other, index)
        if run.role == WORKING:
            add_run(record, WORKING, run.first, run.slots, run.mode)
            for hop in range(run.hops):
                add_lane(record, lane_at(other, run, hop))


@inline
def units_held(record: Record, lane: int, word: int) -> int:
    """As bits, the regenerators that the record holds in one word of a pool's lane."""
    held, at = 0, _HEADER + protected_count(record)
    while at < record_length(record):
        if record[at + _MODE] == UNIT and record[at + _RUN_HEADER] == lane:
            held |= block_in_word(widen(record[at + _FIRST]), 1, word)
        at += _RUN_HEADER + record[at + _HOPS]
    return held


@inline
def copy_record(record: Record, target: Ints, start: int) -> None:
    for index in range(record_length(record)):
        target[start + index] = record[index]
