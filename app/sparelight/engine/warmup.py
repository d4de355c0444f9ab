"""Have every kernel ready before the first request needs it."""

import gc
import sys
from contextlib import suppress
from pathlib import Path

import numba
from llvmlite.binding import get_host_cpu_name  # type: ignore[import-untyped]

from sparelight.engine.claims import rebuilt
from sparelight.engine.jit import cache_directory
from sparelight.engine.matrix import least_risk
from sparelight.engine.network import Network
from sparelight.engine.placement import place
from sparelight.engine.router import Scope
from sparelight.models import DemandRequest, Topology


def is_compiled() -> bool:
    """Whether `warm_up` will find the kernels on disk, and so take under a second."""
    return _marker().exists()


def warm_up() -> None:
    """Load or compile the kernels, by taking a demand through its whole life on a triangle.

    A kernel's argument types never depend on the topology or the request, so this covers them all.
    """
    collecting = gc.isenabled()
    gc.disable()  # the compiler makes millions of objects, and would scan them over and over
    try:
        network = Network(
            Topology(links=[{"source": a, "target": b} for a, b in ("AB", "BC", "CA")])
        )
        network.add(place(network, DemandRequest(source="A", destination="B"), "d"), rank=0)
        # Overlap takes the general way to a matrix, which a plain DPM skips.
        least_risk(network.candidates.matrix(Scope(0, 1, overlap=True)), network.layout.probability)
        network.set_state("d", "switched")
        rebuilt(network.occupancy.claims, 0)
        network.remove("d")
    finally:
        if collecting:
            gc.enable()
    with suppress(OSError):  # a folder that cannot be written only means compiling next time too
        _marker().touch()


def _marker() -> Path:
    """Named for everything that makes Numba refuse a cached kernel, except its source."""
    processor = numba.config.CPU_NAME or get_host_cpu_name()
    return (
        cache_directory() / f"ready-{sys.implementation.cache_tag}-{numba.__version__}-{processor}"
    )
