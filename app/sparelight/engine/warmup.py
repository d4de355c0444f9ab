"""Have the kernels ready before they are needed: load those that are cached, and compile the rest.

An *example* is a little work on a triangle, which calls every kernel that some purpose needs. A
kernel's argument types never depend on the topology or the request, so that is enough to load it,
or to tell the compiler what to make.
"""

import logging
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait

from sparelight.engine.channels.claims import rebuilt
from sparelight.engine.channels.occupancy import change_holders_kernel
from sparelight.engine.channels.reservation import NO_MODE, WORKING, Reservation, Run, to_record
from sparelight.engine.channels.sharing import conflicts
from sparelight.engine.channels.store import with_room
from sparelight.engine.compiling.compiler import Compiler, CompilerError
from sparelight.engine.live.admission.admit import admit, decide
from sparelight.engine.live.admission.wanted import new_demand
from sparelight.engine.live.planning.new_demands import plan_demands
from sparelight.engine.live.planning.tidying import better_places
from sparelight.engine.live.state.network import Network
from sparelight.engine.planning.optimiser import Effort
from sparelight.engine.routes.matrix import least_risk_kernel
from sparelight.engine.routes.scope import Scope
from sparelight.models import DemandRequest, Link, Mode, Topology

Example = Callable[[], None]
OnProgress = Callable[[int, int], None]
"""Is told, several times a second, how many kernels have been compiled and how many are to be."""

TRIANGLE = [Link(source=a, target=b) for a, b in ("AB", "BC", "CA")]
_MOST_PROCESSES = 2

logger = logging.getLogger("sparelight")


def _admit(network: Network, key: str, request: DemandRequest) -> None:
    admit(network, new_demand(key, request))


def for_routes() -> None:
    """Find candidates, also for a demand that needs a mode, and grow a store."""
    modes = [Mode(name="m", rate_gbps=1, slots=1)]
    solver = Network(Topology(links=TRIANGLE, modes=modes)).solver
    solver.matrices.matrix(Scope(0, 1))
    # Overlap takes the general way to a matrix, which a plain DPM skips.
    matrix = solver.matrices.matrix(Scope(0, 1, overlap=True, modes=(0,)))
    least_risk_kernel(matrix, solver.layout.probability)
    rebuilt(solver.store.occupancy.claims, 0)
    record = to_record(Reservation((Run(WORKING, 0, 1, NO_MODE, (0,)),), frozenset(), False, False))
    solver.hold(0, record)
    with_room(solver.store, 1000, record)
    solver.release(0)


def for_requests() -> None:
    """Take a demand with a target through its whole life."""
    for_routes()
    rates = {"mttf_hours": 1000.0, "mttr_hours": 1.0}
    network = Network(Topology(links=[link.model_copy(update=rates) for link in TRIANGLE]))
    _admit(network, "plain", DemandRequest(source="A", destination="B"))
    _admit(network, "target", DemandRequest(source="A", destination="B", availability=0.9999))
    held = network.bookings["target"].reservation
    network.solver.let_down_by(held)
    conflicts(network.occupancy, held)
    for added in (-1, 1):
        change_holders_kernel(network.occupancy, to_record(held), added)
    list(network.holders([0], range(1)))
    network.set_state("target", "switched")
    network.remove("target")


def for_moves() -> None:
    """Try to make room for a demand by moving another's protection."""
    network = Network(Topology(links=TRIANGLE, wavelengths=1))
    _admit(network, "movable", DemandRequest(source="A", destination="B", movable=True))
    decide(network, new_demand("stuck", DemandRequest(source="A", destination="C", mcfp=1)))


def for_plans() -> None:
    """Move a live demand, and plan a new one."""
    network, request = Network(Topology(links=TRIANGLE)), DemandRequest(source="A", destination="B")
    _admit(network, "live", request)
    better_places(network, ["live"], "all", Effort(lambda _: 1.0))
    plan_demands(network, [new_demand("new", request)], "spectrum", Effort(lambda _: 1.0))


FOR_THE_SERVICE = for_requests, for_moves, for_plans


def warm_up(
    examples: Sequence[Example] = FOR_THE_SERVICE, on_progress: OnProgress = lambda *_: None
) -> None:
    """Return once the examples' kernels are compiled. Ctrl-C stops the compiler."""
    compiler = _compiler_for(examples)
    with ThreadPoolExecutor(1) as thread:
        try:
            running = thread.submit(_compile_somehow, compiler)
            while compiler.kernels and not wait([running], timeout=0.2).done:
                on_progress(compiler.done, len(compiler.kernels))
            running.result()
        finally:
            compiler.stop()


def _compile_somehow(compiler: Compiler) -> None:
    try:
        compiler.run(min(_MOST_PROCESSES, os.cpu_count() or 1), is_urgent=True)
    except CompilerError:  # if the code is at fault, this shows Numba's own account of it
        for kernel in compiler.kernels:
            kernel.compile()


def warm_up_in_background() -> Compiler:
    """Load the service's kernels, and start to compile any that are missing.

    Those are interpreted meanwhile. The caller stops the compiler when the service ends.
    """
    compiler = _compiler_for(FOR_THE_SERVICE)
    if compiler.kernels:
        logger.info(
            "Compiling %d kernels in the background, which happens once and takes a few minutes. "
            "Until then requests get the same answers, more slowly",
            len(compiler.kernels),
        )
        threading.Thread(target=_compile_and_log, args=[compiler], daemon=True).start()
    return compiler


def _compile_and_log(compiler: Compiler) -> None:
    try:
        compiler.run(processes=1, is_urgent=False)
    except CompilerError as error:
        logger.error(
            "The compiler did not finish: %s. Requests still get the same answers, more slowly. "
            "Run `sparelight compile`, and the service will change over by itself",
            error,
        )
    if compiler.done == len(compiler.kernels):
        logger.info("The kernels are compiled and in use")


def _compiler_for(examples: Sequence[Example]) -> Compiler:
    """Run the examples, on a thread where Ctrl-C cannot land inside a kernel's call.

    Numba crashes the process if `KeyboardInterrupt` is raised while it builds a kernel's result.
    """
    with ThreadPoolExecutor(1) as thread:
        for example in examples:
            thread.submit(example).result()
    return Compiler()
