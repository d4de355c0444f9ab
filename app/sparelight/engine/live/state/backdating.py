"""Work out what the demands really did, given a report that came late.

The failures since the report's time are played through twice: as they were known, and with the
report. Wherever a demand's state differs between the two, its history is corrected.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.exposure import Situation
from sparelight.engine.live.state.network import Network
from sparelight.engine.live.state.outage import Outage
from sparelight.engine.live.state.past import Correction
from sparelight.engine.live.state.timeline import Timeline
from sparelight.models.demand import DemandState
from sparelight.models.limits import MAX_REPORTS_KEPT


def corrections_for(
    network: Network, risk_id: str, corrected: Timeline, reported: float, now: float
) -> dict[str, list[Correction]]:
    """By demand id. `corrected` is the risk's timeline with the report, made for `reported`."""
    known = network.reports
    reported_at: defaultdict[float, list[str]] = defaultdict(list, {reported: [risk_id]})
    for other, timeline in known.items():
        for time, _ in timeline:
            if reported < time < now:
                reported_at[time].append(other)
    moments = [*sorted(reported_at)[-MAX_REPORTS_KEPT:], now]
    reported_at[now].append(risk_id)
    found: defaultdict[str, list[Correction]] = defaultdict(list)
    for start, end, as_known, in_truth in zip(
        moments,
        moments[1:],
        _played_through(network, known, moments),
        _played_through(network, known | {risk_id: corrected}, moments),
        strict=False,
    ):
        for booking in {*as_known.hurt, *in_truth.hurt}:
            if (state := in_truth.state_of(booking)) != as_known.state_of(booking):
                causes = (cause_among(network, booking, reported_at[x]) for x in (start, end))
                found[booking.id].append(Correction(start, end, state, *causes))
    return found


def cause_among(network: Network, booking: Booking, risk_ids: Sequence[str]) -> str:
    """Of risks reported together, the first that touches the demand, or else the very first."""
    for touching in (booking.risks, booking.end_risks, booking.protection_risks):
        for risk_id in risk_ids:
            if network.layout.risk_index[risk_id] in touching:
                return risk_id
    return risk_ids[0]


def _played_through(
    network: Network, timelines: Mapping[str, Timeline], moments: Sequence[float]
) -> Iterator[Situation]:
    """The situation from each moment to the next, for the demands that had their paths by then."""
    layout, pasts = network.layout, network.pasts
    hurt: dict[Booking, DemandState] = {
        booking: state
        for key, booking in network.bookings.items()
        if (state := pasts[key].state_before(moments[0])) != "working"
        and pasts[key].paths_since < moments[0]
    }
    situation = network.situation._replace(hurt=hurt)
    for start, end in pairwise(moments):
        down = (layout.risk_index[key] for key, each in timelines.items() if each.is_down_at(start))
        present = (x for key, x in network.bookings.items() if pasts[key].paths_since < end)
        situation = situation.after(Outage.of(layout, down), present)
        yield situation
