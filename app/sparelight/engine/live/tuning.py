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


def _rounded_down(decibels: float) -> float | None:
    return math.floor(1000 * decibels) / 1000 if decibels < math.inf else None
