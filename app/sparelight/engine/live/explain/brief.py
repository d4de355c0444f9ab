"""Refuse a demand without asking why, for a caller that would not read the answer."""

from sparelight.engine.algorithms.search import budget
from sparelight.engine.live.admission.wanted import Wanted, method_for, question_for
from sparelight.engine.live.explain.shortage import could_ever_fit, fits_when_empty
from sparelight.engine.live.state.network import Network
from sparelight.engine.routes.matrix import least_risk_kernel
from sparelight.errors import BlockedError


def refuse_briefly(network: Network, wanted: Wanted) -> BlockedError:
    """Only `fits_when_empty` is worked out. It is false if no release could help the new demand."""
    solver, question = network.solver, question_for(network, wanted)
    could_fit: bool | None
    if wanted.availability or (network.layout.has_pools and question.max_regenerations > 0):
        if fits_when_empty(solver, question, method_for(wanted)):
            could_fit = True
        else:  # another algorithm, or another seed, may yet find a place
            could_fit = None if could_ever_fit(solver, question) else False
    else:  # the candidates show whether it has routes, but not whether these have a common slot
        search = solver.search(question)
        has_routes = least_risk_kernel(search.matrix, search.probability) <= budget(search.request)
        could_fit = None if has_routes else False
    detail = "The demand does not fit. To learn why, ask without 'Prefer: return=minimal'."
    return BlockedError("does_not_fit", detail, fits_when_empty=could_fit)
