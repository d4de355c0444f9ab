"""What a use case asks of `admit`, and how that is put to the solver."""

from collections.abc import Container, Iterable
from typing import Any, NamedTuple

from sparelight.engine.algorithms.solve import ALGORITHMS, Method, method_of
from sparelight.engine.channels.reservation import Chain, Reservation
from sparelight.engine.live.state.booking import Booking, settings_of
from sparelight.engine.live.state.constraints import inner_nodes_of
from sparelight.engine.live.state.network import Network, diverse_from
from sparelight.engine.routes.scope import scope_of
from sparelight.engine.solving.search_inputs import Question, question_of
from sparelight.errors import InvalidError, quote
from sparelight.models.demand import Algorithm, DemandSettings


class Wanted(NamedTuple):
    """Paths for a new demand, or other paths for a live one."""

    id: str
    settings: DemandSettings
    """What the demand will say of itself. The search may differ in the next three fields."""
    algorithm: Algorithm
    mcfp: float
    availability: float | None
    reason: str | None = None
    """Why a live demand changes, as its event will say."""
    kept: Chain | None = None
    """A working path that must stay, so that only protection is searched for."""
    lit: Chain | None = None
    """The signal that a live demand has now, which must stay lit until the new one is."""
    may_interrupt: bool = False
    """If the new signal cannot be lit beside the old one, the old one may go dark first."""
    may_move_others: bool = True
    planned: Reservation | None = None
    """The optimiser's choice. It is taken if it still fits, and otherwise there is a search."""
    names_shortage: bool = True
    """Whether a refusal names the links that lack room, which is most of the work of explaining."""


def new_demand(demand_id: str, settings: DemandSettings) -> Wanted:
    return Wanted(demand_id, settings, settings.algorithm, settings.mcfp, settings.availability)


def other_paths(booking: Booking, reason: str, kept: Chain | None = None, **changes: Any) -> Wanted:
    """`balanced` chooses them, since it leaves the most room for other demands."""
    settings = settings_of(booking.settings, **changes)
    wanted = new_demand(booking.id, settings)
    return wanted._replace(algorithm="balanced", reason=reason, kept=kept, lit=booking.lit)


def method_for(wanted: Wanted) -> Method:
    settings = wanted.settings
    return method_of(ALGORITHMS[wanted.algorithm], settings.annealing, settings.seed or 0)


def question_for(
    network: Network,
    wanted: Wanted,
    closed: frozenset[int] | None = None,
    *,
    any_width: bool = False,
) -> Question:
    """On the network as it is, or supposing that only the links in `closed` are out of service.

    The search for a live or a planned demand may always go beyond the matrix.
    """
    layout, settings = network.layout, wanted.settings
    network.solver.matrices.trim()
    closed = network.closed_links if closed is None else closed
    scope = scope_of(layout, settings, closed, any_width=any_width, is_live=bool(wanted.reason))
    if avoided := links_to_avoid(network, settings, wanted.id):
        scope = scope._replace(closed_to_working=avoided)
    question = question_of(layout, settings, scope, wanted.mcfp)
    if wanted.availability:
        question = question.at_availability(wanted.availability)
    if wanted.reason or wanted.algorithm != settings.algorithm:
        question = question._replace(is_live=True, lit=wanted.lit)
    return question.keeping(layout, wanted.kept) if wanted.kept else question


def links_to_avoid(
    network: Network, request: DemandSettings, demand_id: str, ignored: Container[str] = ()
) -> frozenset[int]:
    """The links that the working path must keep off, to be diverse from its partners' own."""
    partners = [x for x in network.partners(request, demand_id) if x.id not in ignored]
    if not partners:
        return frozenset()
    layout, nodes = network.layout, set[str]()
    for other in partners:
        if keeps_off_nodes_of(request, other.id) or keeps_off_nodes_of(other.settings, demand_id):
            nodes |= inner_nodes_of(other) - {request.source, request.destination}
    at_nodes = {arc >> 1 for name in nodes for arc in layout.arcs_from[layout.node(name)]}
    return _links_near(network, request, (each.risks for each in partners)) | at_nodes


def keeps_off_nodes_of(settings: DemandSettings, other_id: str) -> bool:
    limits = settings.constraints
    return limits is not None and limits.diverse_nodes and other_id in limits.diverse_from


def kept_apart(network: Network, wanted: Wanted, question: Question) -> list[Question]:
    """Stricter questions, best first, under which it stays diverse even after one has switched."""
    if not (partners := network.partners(wanted.settings, wanted.id)):
        return []
    scope = question.scope
    working = _links_near(network, wanted.settings, (each.risks for each in partners))
    spare = _links_near(network, wanted.settings, (each.protection_risks for each in partners))
    choices = [(working, spare), (working, frozenset[int]()), (frozenset[int](), spare)]
    scopes = (
        scope._replace(closed=scope.closed | both, closed_to_working=scope.closed_to_working | own)
        for both, own in (choices[1:2] if wanted.kept else choices)
    )
    return [question._replace(scope=each) for each in dict.fromkeys(scopes) if each != scope]


def _links_near(
    network: Network, request: DemandSettings, paths: Iterable[frozenset[int]]
) -> frozenset[int]:
    """The links that the risks of these paths cut, less those of the request's own two ends."""
    if not (risks := frozenset[int]().union(*paths)):
        return risks
    layout = network.layout
    ends = layout.risks_at(layout.node(request.source), layout.node(request.destination))
    return layout.links_cut_by(risks.difference(ends))


def named_by_others(network: Network, demand_id: str) -> str:
    """A sentence to add to a refusal, since the demand's own constraints do not show this."""
    others = ", ".join(map(quote, sorted(network.avoiders.get(demand_id, ()))[:5]))
    return others and f" It must keep apart from {others}, whose diverse_from names it."


def check_diverse_from(network: Network, request: DemandSettings, demand_id: str) -> None:
    """The listed demands must exist when the constraint is given. They may be released later."""
    for other in diverse_from(request):
        if other == demand_id:
            raise InvalidError("invalid_request", "diverse_from must not name the demand itself.")
        if other not in network.bookings:
            detail = f"diverse_from: there is no demand {quote(other)}."
            raise InvalidError("unknown_demand", detail)
