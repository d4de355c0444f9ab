"""Change one link of a topology."""

from pydantic import ValidationError

from sparelight.errors import InvalidError, NotFoundError, invalid_fields, quote, unknown
from sparelight.models import Link, LinkChange, Topology

_IDENTITY = "id", "source", "target"
_NEVER_CLEARED = "fibers", "failure_weight"


def with_link_changed(topology: Topology, link_id: str, change: LinkChange) -> Topology:
    """Return a copy of the topology in which one link has the values that the change names."""
    links = {link.id: link for link in topology.links}
    if link_id not in links:
        raise NotFoundError("unknown_link", unknown("link", link_id, links))
    _check(links[link_id], change)
    given = {name: getattr(change, name) for name in change.model_fields_set}
    given.pop("failure_probability", None)
    # Validation writes into the parts that it is given, so it gets none of the stored ones.
    document = topology.model_dump()
    document["links"][list(links).index(link_id)] |= given
    try:
        return Topology.model_validate(document)
    except ValidationError as error:
        raise invalid_fields(error.errors()) from None


def _check(link: Link, change: LinkChange) -> None:
    for name in _IDENTITY:
        if name in change.model_fields_set and getattr(change, name) != getattr(link, name):
            detail = f"The link's {name} is {quote(getattr(link, name))}."
            raise InvalidError("invalid_request", f"{detail} To change it, PUT the whole topology.")
    for name in _NEVER_CLEARED:
        if name in change.model_fields_set and getattr(change, name) is None:
            detail = f"{name} cannot be null. Give it a value, or leave it out to keep the old one."
            raise InvalidError("invalid_request", detail)
