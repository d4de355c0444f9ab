"""Take in reports of cuts and repairs, which may come late, twice or out of order."""

from datetime import UTC, datetime, timedelta

from sparelight.engine.live.state.network import Network
from sparelight.engine.live.state.timeline import Report, Timeline
from sparelight.errors import InvalidError, quote
from sparelight.models.failures import RiskState
from sparelight.service.ledger.journal import RiskNews

_CLOCK_SKEW = timedelta(seconds=2)


def news_in(
    network: Network, risk_id: str, state: RiskState, time: datetime | None
) -> RiskNews | None:
    """What to record for one report, or None if it says nothing new.

    A repeat with a later time is recorded, since the report between the two may be on its way.
    That report then fills the gap, and leaves the risk's present state alone.
    """
    is_down = network.layout.risk_index[risk_id] in network.down_risks
    present: RiskState = "down" if is_down else "up"
    if time is None:
        return None if state == present else RiskNews(risk_id, state)
    time = _not_in_the_future(time)
    timeline = network.reports.get(risk_id, Timeline())
    if not timeline or time > (latest := datetime.fromtimestamp(timeline[-1].time, UTC)):
        return RiskNews(risk_id, state, time)
    if timeline.has_gap_for(Report(time.timestamp(), state == "down")):
        return RiskNews(risk_id, present, time, reported=state)
    if state == present:
        return None
    # A cut is a fact, whatever the clock that dated it. It counts from the risk's last repair.
    if state == "down" or time == latest:
        return RiskNews(risk_id, state, latest)
    detail = f"time is out of order: {quote(risk_id)} was cut later, at {_shown(latest)}."
    raise InvalidError("invalid_time", f"{detail} Give a later time, or leave it out.")


def _not_in_the_future(time: datetime) -> datetime:
    now = datetime.now(UTC)
    if time > now + _CLOCK_SKEW:
        raise InvalidError("invalid_time", f"time is in the future: it is now {_shown(now)}.")
    return min(time, now)


def _shown(time: datetime) -> str:
    return time.isoformat().replace("+00:00", "Z")
