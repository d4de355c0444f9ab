"""Create, find and delete services. Each of these runs as one use case, so all or none."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sparelight.engine.live.state.network import diverse_from
from sparelight.errors import ConflictError, NotFoundError, SparelightError, quote
from sparelight.models import Demand, DemandRequest
from sparelight.models.batches import BatchEntry
from sparelight.service.ledger.journal import Journal
from sparelight.service.use_cases import batches, demands
from sparelight.service.use_cases.snapshots import Snapshot, snapshot
from sparelight.tapi.memo import is_owned_by_tapi, memo_of, settings_when_reserved
from sparelight.tapi.requests import ServiceRequest
from sparelight.tapi.sizing import refusal
from sparelight.tapi.translation import Translator
from sparelight.tapi.uuids import Spellings, Uuids, canonical

_SERVICE_NAME = "SERVICE_NAME"


class Offer(NamedTuple):
    """What is served as a TAPI context."""

    topology: str
    mcfp: float = 0.0
    """For a service that says nothing of protection."""


def create(journal: Journal, offer: Offer, services: Sequence[ServiceRequest]) -> None:
    translator = Translator(journal.network.topology, Uuids(offer.topology), offer.mcfp)
    stored = _services(journal)
    spellings = Spellings([*stored, *_released_but_avoided(stored)])
    requests = []
    for index, service in enumerate(services):
        try:
            request = translator.demand(_spelled_as_stored(service, spellings, stored))
            requests.append(_among_services(journal, _ordered_as_stored(request, stored)))
        except SparelightError as error:
            detail = f"Service {quote(service.uuid)}: {error.detail}"
            raise type(error)(error.code, detail, **error.extra, index=index) from None
    if len(requests) == 1:
        demands.provision(journal, requests[0])
    else:
        entries = [BatchEntry(request) for request in requests]
        batches.provision_all(journal, entries, partial=False, dry_run=False)


def create_and_read(journal: Journal, offer: Offer, service: ServiceRequest) -> Snapshot:
    create(journal, offer, [service])
    return read(journal)


def read(journal: Journal) -> Snapshot:
    return snapshot(journal, is_owned_by_tapi)


def delete(journal: Journal, wanted: str, *, or_name: bool = False) -> None:
    demands.release(journal, find(_services(journal), wanted, or_name=or_name).id)


def find(services: Mapping[str, Demand], id_or_name: str, *, or_name: bool = True) -> Demand:
    uuid = id_or_name if id_or_name in services else Spellings(services).of(id_or_name)
    if uuid in services:
        return services[uuid]
    among = services.values() if or_name else ()
    named = [x for x in among if memo_of(x).names.get(_SERVICE_NAME) == id_or_name]
    if not named:
        detail = f"There is no connectivity-service {quote(id_or_name)}."
        raise NotFoundError("not_found", detail)
    if len(named) > 1:
        cause = f"{len(named)} services are called {quote(id_or_name)}. Give a uuid."
        raise refusal("service-id-or-name", cause)
    return named[0]


def _services(journal: Journal) -> dict[str, Demand]:
    held = filter(is_owned_by_tapi, journal.network.bookings.values())
    return {booking.id: journal.network.demand(booking.id) for booking in held}


def _released_but_avoided(services: Mapping[str, Demand]) -> list[str]:
    """Ids that a diversity-exclusion still names. It applies again if such a service returns."""
    rules = (settings_when_reserved(service).constraints for service in services.values())
    avoided = {canonical(other): other for rule in rules if rule for other in rule.diverse_from}
    return [avoided[uuid] for uuid in avoided.keys() - map(canonical, services)]


def _spelled_as_stored(
    service: ServiceRequest, spellings: Spellings, stored: Mapping[str, Demand]
) -> ServiceRequest:
    """The request with each uuid in its stored case, since demands compare ids exactly."""
    service = service.model_copy(deep=True)
    service.uuid = spellings.of(service.uuid)
    for other in service.diversity_exclusion:
        other.connectivity_service_uuid = spellings.of(other.connectivity_service_uuid)
    if service.uuid in stored:
        # An end point's local-id is often the uuid of its service interface point.
        local_ids = Spellings(end.local_id for end in memo_of(stored[service.uuid]).ends)
        for end in service.end_point:
            end.local_id = local_ids.of(end.local_id or end.service_interface_point_uuid)
    return service


def _ordered_as_stored(request: DemandRequest, stored: Mapping[str, Demand]) -> DemandRequest:
    """include-node has no order, so a repeat may list the same nodes in another."""
    service, new = stored.get(request.id or ""), request.constraints
    old = service and settings_when_reserved(service).constraints
    if old and new and set(old.include_nodes) == set(new.include_nodes):
        new.include_nodes, new.include_in_any_order = old.include_nodes, old.include_in_any_order
    return request


def _among_services(journal: Journal, request: DemandRequest) -> DemandRequest:
    """Refuses one that would touch a demand that was not made through TAPI."""

    def is_native(demand_id: str) -> bool:
        booking = journal.network.bookings.get(demand_id)
        return booking is not None and not is_owned_by_tapi(booking)

    if is_native(request.id or ""):
        detail = "A demand that was not made through TAPI has this id. Choose another uuid."
        raise ConflictError("id_in_use", detail)
    for other in filter(is_native, diverse_from(request)):
        cause = f"{quote(other)} was not made through TAPI."
        raise refusal("diversity-exclusion", cause, "unknown_demand")
    return request
