"""What can fail, and what each failure would do."""

from collections.abc import Sequence

from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.failures import Forecaster
from sparelight.engine.live.state.network import Network
from sparelight.errors import InvalidError
from sparelight.models import Impact, Risk
from sparelight.models.failures import Harm, Switching
from sparelight.models.replies import Page
from sparelight.service.ledger.journal import Journal
from sparelight.service.use_cases.conditions import Tagged, revision_etag
from sparelight.service.use_cases.failures.risks import risk_number
from sparelight.service.use_cases.paging import Window, numbered_page
from sparelight.service.use_cases.views import DemandFilter


def impact(journal: Journal, risk_id: str) -> Impact:
    return Forecaster(journal.network).impact(
        journal.network.layout.failing_as(risk_number(journal.network, risk_id))
    )


def joint_impact(journal: Journal, risk_ids: Sequence[str], nodes: Sequence[str]) -> Impact:
    network, layout = journal.network, journal.network.layout
    if not (risk_ids or nodes):
        raise InvalidError("invalid_request", "Name at least one risk or node.")
    names = [*risk_ids, *(f"node:{layout.node_names[layout.node(name)]}" for name in nodes)]
    failing = [
        risk
        for name in names
        for risk in layout.failing_as(risk_number(network, name, InvalidError))
    ]
    return Forecaster(network).impact(failing)


def risks(journal: Journal, window: Window, *, by_harm: bool = False) -> Page[Risk]:
    network, layout = journal.network, journal.network.layout
    nodes = {layout.closable_index[node.risk_id]: node.name for node in layout.topology.nodes}
    order = _listed_risks(network)
    harms: dict[int, Harm] = {}
    if by_harm:
        forecaster = Forecaster(network)
        for risk in order:
            impact = forecaster.impact(layout.failing_as(risk))
            harms[risk] = Harm(**{way: len(ids) for way, ids in impact})
        order.sort(key=lambda risk: [-count for _, count in harms[risk]])

    def describe(place: int) -> Risk:
        risk = order[place]
        return Risk(
            id=layout.closable_ids[risk],
            kind="link" if risk < layout.link_count else "group",
            links=[layout.risk_ids[link] for link in layout.links_in[risk]],
            failure_probability=float(layout.probability[risk : risk + 1].sum()),
            state="down" if risk in network.down_risks else "up",
            node=nodes.get(risk),
            maintenance=risk in network.in_maintenance,
            harm=harms.get(risk),
        )

    return numbered_page(describe, len(order), window)


def switching(journal: Journal, window: Window, node: str | None) -> Tagged[Page[Switching]]:
    """With a node, it lists only the demands that have a path which touches that node."""
    network, layout = journal.network, journal.network.layout
    if node is not None:
        layout.node(node)
    order, forecaster, wanted = _listed_risks(network), Forecaster(network), DemandFilter(node)
    shown = {each for each in network.bookings.values() if wanted.admits(network, each)}

    def ids(bookings: list[Booking]) -> list[str]:
        return [each.id for each in bookings if each in shown]

    def describe(place: int) -> Switching:
        risk = order[place]
        switched, lost = forecaster.switching(layout.failing_as(risk))
        return Switching(risk=layout.closable_ids[risk], switched=ids(switched), lost=ids(lost))

    return Tagged(numbered_page(describe, len(order), window), revision_etag(journal))


def _listed_risks(network: Network) -> list[int]:
    """A node without a weight is no risk, and is listed only while it is in maintenance."""
    return sorted(network.in_maintenance.union(range(len(network.layout.risk_ids))))
