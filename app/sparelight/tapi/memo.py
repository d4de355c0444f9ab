"""What a service has that a demand has not, kept in the demand's labels.

The labels that count are those that the demand was reserved with. So an operator who edits them
neither takes a service from its orchestrator, nor hands it a demand that it would then delete.
"""

import re
from typing import NamedTuple

from sparelight.models import Demand

_MARK, _MARKED = "tapi", "connectivity-service"
_CAPACITY, _PROTECTION, _NAME = "tapi:capacity", "tapi:protection-type", "tapi:name:"
_ENDS = "tapi:source", "tapi:destination"
_SIZE = re.compile("[0-9]{1,18} (GHz|MHz|GBPS|MBPS)")


class End(NamedTuple):
    local_id: str
    names: dict[str, str]


class Memo(NamedTuple):
    names: dict[str, str]
    ends: list[End]
    """The source, then the destination."""
    capacity: str | None
    protection_type: str | None

    def as_labels(self) -> dict[str, str]:
        labels = {_MARK: _MARKED, _CAPACITY: self.capacity, _PROTECTION: self.protection_type}
        labels |= {_NAME + name: value for name, value in self.names.items()}
        for key, end in zip(_ENDS, self.ends, strict=True):
            labels[key] = end.local_id
            labels |= {f"{key}:{name}": value for name, value in end.names.items()}
        return {key: value for key, value in labels.items() if value is not None}


def is_service(demand: Demand) -> bool:
    return (demand.first_settings or demand).labels.get(_MARK) == _MARKED


def memo_of(demand: Demand) -> Memo:
    """The labels may have been written by hand, and the demand resized since."""
    first = demand.first_settings or demand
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
