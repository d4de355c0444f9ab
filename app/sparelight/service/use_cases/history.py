"""What has happened to a demand."""

from datetime import UTC, datetime

from sparelight.models import History, HistoryItem
from sparelight.service.ledger.journal import Journal
from sparelight.service.use_cases.demands import find


def history(journal: Journal, demand_id: str) -> History:
    past = journal.network.pasts[find(journal, demand_id).id]
    now = max(datetime.now(UTC).timestamp(), past.until)
    down = past.down_seconds_at(now)
    return History(
        items=[HistoryItem(**x._asdict() | {"time": _as_time(x.time)}) for x in past.steps],
        omitted=past.omitted.steps,
        since=_as_time(past.since),
        down_seconds=round(down, 6),
        measured_availability=max(0.0, 1 - down / (now - past.since)) if down else 1.0,
    )


def _as_time(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)
