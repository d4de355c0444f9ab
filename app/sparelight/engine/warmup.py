"""Have every kernel ready before the first request needs it."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from sparelight.engine.channels.claims import rebuilt
from sparelight.engine.compiling import cache
from sparelight.engine.compiling.settings import numba_settings
from sparelight.engine.live.making_room import make_room
from sparelight.engine.live.network import Network
from sparelight.engine.live.placement import place
from sparelight.engine.routes.matrix import least_risk
from sparelight.engine.routes.scope import Scope
from sparelight.models import DemandRequest, Topology


def is_compiled() -> bool:
    """Whether `warm_up` will find the slowest kernel on disk, and so be quick."""
    return cache.holds("solve.solve")


def warm_up() -> None:
    """Load or compile the kernels, by taking a demand through its whole life on a triangle.

    A kernel's argument types never depend on the topology or the request, so this covers them all.
    """
    with loading_kernels():
        links = [{"source": a, "target": b} for a, b in ("AB", "BC", "CA")]
        modes = [{"name": "m", "rate_gbps": 1, "slots": 1}]
        network = Network(Topology(links=links, wavelengths=1, modes=modes))
        request = DemandRequest(source="A", destination="B", rate_gbps=1, movable=True)
        network.add(place(network, request, "d"), rank=0)
        list(make_room(network, DemandRequest(source="A", destination="C", mcfp=1), "stuck"))
        # Overlap takes the general way to a matrix, which a plain DPM skips.
        least_risk(network.candidates.matrix(Scope(0, 1, overlap=True)), network.layout.probability)
        network.set_state("d", "switched")
        rebuilt(network.occupancy.claims, 0)
        network.remove("d")


@contextmanager
def loading_kernels() -> Iterator[None]:
    """Surround the first call of a kernel, which loads it from the cache or else compiles it."""
    collecting = gc.isenabled()
    gc.disable()  # the compiler makes millions of objects, and would scan them over and over
    cache.discard_damage()
    try:
        # Our loops run a few times each. Vectorised, they made first fit three times slower.
        with numba_settings(LOOP_VECTORIZE=False):
            yield
    finally:
        if collecting:
            gc.enable()
    cache.seal()
