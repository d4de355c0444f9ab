"""Read-only views of a network."""

import re
from collections import Counter
from functools import partial
from typing import NamedTuple

from sparelight.engine.channels.occupancy import channels_in_use
from sparelight.engine.live.state import usage
from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.documents import Standing
from sparelight.engine.live.state.network import Network
from sparelight.engine.routes.matrix import to_rows
from sparelight.engine.routes.scope import scope_of
from sparelight.errors import InvalidError
from sparelight.models import Candidates, LinkSpectrum, LinkUsage, Pool
from sparelight.models.demand import DemandSettings, DemandState
from sparelight.models.planning import Summary
from sparelight.models.replies import CandidateRow, Page
from sparelight.service.ledger.journal import Journal
from sparelight.service.use_cases.paging import Window, numbered_page, page_of


class DemandFilter(NamedTuple):
    node: str | None = None
    link: str | None = None
    source: str | None = None
    destination: str | None = None
    state: DemandState | None = None
    search: str | None = None
    exposed: bool | None = None

    def admits(self, network: Network, booking: Booking) -> bool:
        paths = booking.working, booking.protection
        return (
            self.source in (None, booking.settings.source)
            and self.destination in (None, booking.settings.destination)
            and self.state in (None, booking.state)
            and (self.node is None or any(self.node in booking.nodes_of(x) for x in paths))
            and (self.link is None or any(self.link in booking.links_of(x) for x in paths))
            and (self.exposed is None or self.exposed == network.is_exposed(booking))
            and (
                self.search is None or _mentions(booking, network.is_exposed(booking), self.search)
            )
        )


class Census(NamedTuple):
    channels: dict[str, int]
    demands: Counter[DemandState]
    risks_down: int
    exposed: int
    risks_in_maintenance: int
    regenerators: dict[str, int]


def demands(journal: Journal, wanted: DemandFilter, window: Window) -> "Page[Standing]":
    """To write the demands out takes longest, so that is left to the caller's own thread."""
    network = journal.network
    for node in filter(None, (wanted.node, wanted.source, wanted.destination)):
        network.layout.node(node)
    if wanted.link:
        network.layout.link(wanted.link)
    found = network.ranked()
    if wanted != DemandFilter():
        found = [x for x in found if wanted.admits(network, x)]
    rest = ((each.rank, network.standing(each)) for each in found if each.rank > window.after)
    return page_of(rest, window, len(found))


def candidates(journal: Journal, request: DemandSettings) -> Candidates:
    if request.source == request.destination:
        raise InvalidError("invalid_request", "source and destination must be different nodes.")
    network, route = journal.network, journal.network.layout.route
    network.solver.matrices.trim()
    matrix = network.solver.matrices.matrix(scope_of(network.layout, request, network.closed_links))
    return Candidates(
        rows=[
            CandidateRow(working=route(working), protection=list(map(route, protection)))
            for working, protection in to_rows(matrix).items()
        ]
    )


def links(journal: Journal, window: Window) -> Page[LinkUsage]:
    network = journal.network
    return numbered_page(partial(usage.link_usage, network), network.layout.link_count, window)


def spectrum(journal: Journal, window: Window, link_id: str | None) -> Page[LinkSpectrum]:
    network = journal.network
    if link_id is not None:
        only = usage.link_spectrum(network, network.layout.link(link_id))
        return numbered_page(lambda _: only, 1, window)
    return numbered_page(partial(usage.link_spectrum, network), network.layout.link_count, window)


def pools(journal: Journal, window: Window) -> Page[Pool]:
    network = journal.network
    nodes = [node for node, size in enumerate(network.layout.pools) if size]
    return numbered_page(lambda place: usage.pool(network, nodes[place]), len(nodes), window)


def summary(journal: Journal) -> Summary:
    return usage.summary(journal.network)


def census(journal: Journal) -> Census:
    network = journal.network
    total = 2 * int(network.occupancy.capacity.sum())
    working, spare = channels_in_use(network.occupancy).sum(axis=0).tolist()
    pools = [usage.pool(network, node) for node, size in enumerate(network.layout.pools) if size]
    return Census(
        {"working": working, "spare": spare, "free": total - working - spare},
        Counter(booking.state for booking in network.bookings.values()),
        len(network.down_risks),
        sum(map(network.is_exposed, network.bookings.values())),
        len(network.in_maintenance),
        {use: sum(getattr(x, use) for x in pools) for use in ("working", "spare", "free") if pools},
    )


def _mentions(booking: Booking, is_exposed: bool, words: str) -> bool:
    """Whether the demand's text has every word, or its ends match `source -> destination`."""

    def holds(text: str, part: str) -> bool:
        return all(word in text.casefold() for word in re.split(r"<->|[\s↔\N{EN DASH}]", part))

    demand = booking.settings
    a, z, words = demand.source, demand.destination, words.casefold()
    labels = "\n".join(f"{key}={text}" for key, text in demand.labels.items())
    state = f"{booking.state} exposed" if is_exposed else booking.state
    if holds(f"{booking.id}\n{state}\n{a}-{z}-{a}\n{labels}", words):
        return True
    start, *end = re.split(r"→|(?<!<)->", words, maxsplit=1)
    ways = [(a, z), (z, a)] if demand.bidirectional else [(a, z)]
    return bool(end) and any(holds(one, start) and holds(other, end[0]) for one, other in ways)
