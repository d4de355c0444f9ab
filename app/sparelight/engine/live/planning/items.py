"""A network's live demands, and those that are wanted, as the optimiser's items."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from sparelight.engine.live.admission.wanted import Wanted, keeps_off_nodes_of, question_for
from sparelight.engine.live.state.network import Network, diverse_from
from sparelight.engine.planning.demand_set import Item
from sparelight.engine.solving.search_inputs import Question
from sparelight.errors import SparelightError, TooLargeError
from sparelight.models.demand import DemandSettings

MOST_CHANNELS = 8_000_000


def items_of(network: Network, ways: Mapping[str, Sequence[Wanted]]) -> dict[str, Item]:
    """By id, the live demands first. `ways` says what each that is to be placed may be given."""
    if (channels := network.occupancy.holders.size) > MOST_CHANNELS:
        raise TooLargeError(
            "too_large",
            f"The optimiser takes networks of up to {MOST_CHANNELS:,} channels (fibres in both "
            f"directions times slots), and this one has {channels:,}.",
        )
    settings: dict[str, DemandSettings] = {x.id: x.settings for x in network.ranked()}
    settings |= {key: each[0].settings for key, each in ways.items()}
    numbers = {key: number for number, key in enumerate(settings)}
    partners, node_partners = defaultdict[str, set[int]](set), defaultdict[str, set[int]](set)
    for key, each in settings.items():
        for other in numbers.keys() & diverse_from(each):
            partners[key].add(numbers[other])
            partners[other].add(numbers[key])
            if keeps_off_nodes_of(each, other):
                node_partners[key].add(numbers[other])
                node_partners[other].add(numbers[key])
    items = {}
    for key, each in settings.items():
        booking = network.bookings.get(key)
        items[key] = Item(
            questions=_questions(network, ways.get(key, ())),
            held=booking.reservation if booking else None,
            is_open=each.scheme == "shared" and booking not in network.hurt,
            partners=tuple(sorted(partners[key])),
            node_partners=frozenset(node_partners[key]),
        )
    return items


def _questions(network: Network, ways: Sequence[Wanted]) -> tuple[Question, ...]:
    """None for a request that makes no sense on this topology. Admission will say why."""
    try:
        return tuple(question_for(network, each) for each in ways)
    except SparelightError:
        return ()
