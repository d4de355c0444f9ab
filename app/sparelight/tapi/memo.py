"""Which demands TAPI owns, and what it remembers of each service's request.

Both are stored in the labels that the demand was reserved with. The label
`tapi: connectivity-service` marks ownership, and the labels that start with `tapi:` hold the memo.
Later edits of the labels are ignored. An operator therefore cannot take a service away from its
orchestrator by accident, or hand the orchestrator a demand that it would then delete.
"""

import re
from typing import NamedTuple

from sparelight.engine.live.state.booking import Booking
from sparelight.models import Demand
from sparelight.models.demand import DemandSettings

_OWNER_LABEL, _OWNED_BY_TAPI = "tapi", "connectivity-service"
_CAPACITY, _PROTECTION, _NAME = "tapi:capacity", "tapi:protection-type", "tapi:name:"
_ENDS = "tapi:source", "tapi:destination"
_SIZE = re.compile("[0-9]{1,18} (GHz|MHz|GBPS|MBPS)")


class End(NamedTuple):
    local_id: str
    names: dict[str, str]


class Memo(NamedTuple):
    """The parts of a service's request for which a demand has no field."""

    names: dict[str, str]
    ends: list[End]
    """The source, then the destination."""
    capacity: str | None
    protection_type: str | None

    def as_labels(self) -> dict[str, str]:
        """The labels to reserve a service with: the mark of ownership, and this memo."""
        labels = {
            _OWNER_LABEL: _OWNED_BY_TAPI,
            _CAPACITY: self.capacity,
            _PROTECTION: self.protection_type,
        }
        labels |= {_NAME + name: value for name, value in self.names.items()}
        for key, end in zip(_ENDS, self.ends, strict=True):
            labels[key] = end.local_id
            labels |= {f"{key}:{name}": value for name, value in end.names.items()}
        return {key: value for key, value in labels.items() if value is not None}


def settings_when_reserved(demand: Demand) -> DemandSettings:
    """A demand has `first_settings` only once its settings have been changed."""
    return demand.first_settings or demand


def is_owned_by_tapi(booking: Booking) -> bool:
    """Whether the demand is a connectivity service, which TAPI may list and delete."""
    return (booking.first_settings or booking.settings).labels.get(_OWNER_LABEL) == _OWNED_BY_TAPI


def memo_of(demand: Demand) -> Memo:
    """Read a service's memo back from its labels.

    Labels that were written by hand may lack two distinct end point ids, and the nodes' names then
    stand in. The requested capacity is dropped if an operator has resized the demand.
    """
    first = settings_when_reserved(demand)
    labels = first.labels

    def under(prefix: str) -> dict[str, str]:
        return {key[len(prefix) :]: labels[key] for key in labels if key.startswith(prefix)}

    ids = [labels.get(key, "") for key in _ENDS]
    if len({"", *ids}) < 3:
        ids = [demand.source, demand.destination]
    ends = [End(local_id, under(f"{key}:")) for key, local_id in zip(_ENDS, ids, strict=True)]
    is_resized = (first.slots, first.rate_gbps) != (demand.slots, demand.rate_gbps)
    capacity = None if is_resized else _SIZE.fullmatch(labels.get(_CAPACITY, ""))
    return Memo(under(_NAME), ends, capacity[0] if capacity else None, labels.get(_PROTECTION))
