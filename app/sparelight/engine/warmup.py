"""Have every kernel ready before the first request needs it."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from sparelight.engine.channels.claims import rebuilt
from sparelight.engine.channels.occupancy import change_holders
from sparelight.engine.channels.reservation import to_record
from sparelight.engine.channels.sharing import conflicts
from sparelight.engine.channels.store import with_room
from sparelight.engine.compiling import cache
from sparelight.engine.compiling.settings import numba_settings
from sparelight.engine.live.admission.admit import admit, decide
from sparelight.engine.live.admission.wanted import new_demand
from sparelight.engine.live.planning.new_demands import plan_demands
from sparelight.engine.live.planning.tidying import better_places
from sparelight.engine.live.state.network import Network
from sparelight.engine.planning.optimiser import Effort
from sparelight.engine.routes.matrix import least_risk
from sparelight.engine.routes.scope import Scope
from sparelight.models import DemandRequest, Topology


def is_compiled() -> bool:
    """Whether `warm_up` will find the slowest kernels on disk, and so be quick."""
    return cache.holds("solve.solve") and cache.holds("steps.take_steps")


def warm_up() -> None:
    """Load or compile the kernels, by taking a demand through its whole life on a triangle.

    A kernel's argument types never depend on the topology or the request, so this covers them all.
    """
    with loading_kernels():
        links = [{"source": a, "target": b} for a, b in ("AB", "BC", "CA")]
        modes = [{"name": "m", "rate_gbps": 1, "slots": 1}]
        network = Network(Topology(links=links, wavelengths=1, modes=modes))
        first = DemandRequest(source="A", destination="B", rate_gbps=1, movable=True)
        stuck = DemandRequest(source="A", destination="C", mcfp=1)
        for key, request in (("first", first), ("stuck", stuck)):
            admit(network, new_demand(key, request), lambda demand, _: network.put(demand))
        # No path is left for this one, so it takes the live search.
        decide(network, new_demand("refused", stuck.model_copy(update={"algorithm": "balanced"})))
        # Overlap takes the general way to a matrix, which a plain DPM skips.
        matrix = network.solver.matrices.matrix(Scope(0, 1, overlap=True))
        least_risk(matrix, network.layout.probability)
        held = network.bookings["first"].reservation
        conflicts(network.occupancy, held)
        for added in (-1, 1):
            change_holders(network.occupancy, to_record(held), added)
        _use_a_target()
        with_room(network.solver.store, 1000, to_record(held))
        rebuilt(network.occupancy.claims, 0)
        network.set_state("first", "switched")
        network.remove("first")
    # The optimiser's loops run over whole rows of slots, so these are vectorised.
    with loading_kernels(vectorize=True):
        _plan(Topology(links=links))


def _plan(triangle: Topology) -> None:
    request = DemandRequest(source="A", destination="B")
    live = Network(triangle)
    admit(live, new_demand("first", request), lambda demand, _: live.put(demand))
    better_places(live, ["first"], "all", Effort(lambda _: 1.0))
    plan_demands(live, [new_demand("second", request)], "spectrum", Effort(lambda _: 1.0))


def _use_a_target() -> None:
    rates = {"mttf_hours": 1000, "mttr_hours": 1}
    network = Network(Topology(links=[{"source": "A", "target": "B", **rates}] * 2))
    request = DemandRequest(source="A", destination="B", availability=0.9999)
    admit(network, new_demand("first", request), lambda demand, _: network.put(demand))
    network.solver.let_down_by(network.bookings["first"].reservation)


@contextmanager
def loading_kernels(*, vectorize: bool = False) -> Iterator[None]:
    """Surround the first call of a kernel, which loads it from the cache or else compiles it."""
    collecting = gc.isenabled()
    gc.disable()  # the compiler makes millions of objects, and would scan them over and over
    cache.discard_damage()
    try:
        # Our loops run a few times each. Vectorised, they made first fit three times slower.
        with numba_settings(LOOP_VECTORIZE=vectorize):
            yield
    finally:
        if collecting:
            gc.enable()
    cache.seal()
