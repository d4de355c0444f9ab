"""What happened to one demand."""

from datetime import datetime

from sparelight.models.base import Document
from sparelight.models.demand import DemandState


class HistoryItem(Document):
    event: int
    """The id of the event. For a change that a late report has shown, this is the report's."""
    time: datetime
    """When the change happened. For a cut or a repair, this is the time that was reported."""
    type: str
    """The type of the event: `provisioned`, `switched`, `down` or `reverted`."""
    state: DemandState
    """The demand's state from then on."""
    reason: str | None
    """Why the demand got other paths or settings, such as `restored`. Null for its reservation."""
    risk: str | None
    """The risk whose cut or repair caused the change."""
    altered: list[str] = []
    """With a `reason`, what the change altered, as in `Demand`."""


class History(Document):
    items: list[HistoryItem]
    """The demand's latest changes, oldest first."""
    omitted: int
    """The number of older changes that are no longer listed. The other figures still count them."""
    since: datetime
    """When the record starts, which is normally when the demand was reserved."""
    down_seconds: float
    """The total time for which the demand has been down, including an outage that still lasts."""
    measured_availability: float
    """The share of time for which the demand has been up, from `since` until now."""
