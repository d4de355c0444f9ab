"""The mode in which a path is lit, and the quality of its signal in that mode."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from sparelight.engine.compiling.arrays import ragged
from sparelight.engine.routes.layout import Path
from sparelight.engine.routes.router import Router


class Tuning(NamedTuple):
    """Tunings sort from the best: the narrowest, then the one with the fewest transceivers."""

    slots: int
    carriers: int
    place: int
    """In the topology's list of modes."""
    mode: str
    gsnr_db: float | None
    margin_db: float | None


def tunings(
    router: Router, rate_gbps: float | None, path: Path, joined: Sequence[Path] = ()
) -> list[Tuning]:
    """Those of the scope's modes that can cross a path, and any path that it is `joined` with."""
    topology, found = router.layout.topology, []
    gsnr, margin = router.assess(ragged([path, *joined]))
    for index, place in enumerate(router.scope.modes):
        mode = topology.modes[place]
        if margin[:, index].min() >= 0:
            size = topology.slots_for(mode, rate_gbps), mode.carriers(rate_gbps)
            quality = _rounded_down(gsnr[0, index]), _rounded_down(margin[0, index])
            found.append(Tuning(*size, place, mode.name, *quality))
    return sorted(found)


def best_tunings(
    router: Router, rate_gbps: float | None, working: Path, protection: Path
) -> tuple[Tuning | None, Tuning | None]:
    """For a demand's two paths. One that is lit keeps its mode, and paths that overlap have one."""
    if not router.scope.modes:
        return None, None
    is_joined, kept = not set(working).isdisjoint(protection), router.scope.working_mode
    options = tunings(router, rate_gbps, working, [protection] if is_joined else [])
    first = next(each for each in options if kept in (None, each.place))
    options = tunings(router, rate_gbps, protection) if protection else []
    return first, next((x for x in options if not is_joined or x.place == first.place), None)


def _rounded_down(decibels: float) -> float | None:
    return math.floor(1000 * decibels) / 1000 if decibels < math.inf else None
