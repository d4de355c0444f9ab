"""Provision and release."""

import secrets
from collections.abc import Callable, Container
from typing import NamedTuple, get_args

from sparelight.engine.live.admission.admit import admit
from sparelight.engine.live.admission.adoption import adopt
from sparelight.engine.live.admission.wanted import Wanted, check_diverse_from, new_demand
from sparelight.engine.live.explain.refusal import explain
from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.documents import Standing
from sparelight.engine.live.state.network import Network
from sparelight.errors import BlockedError, ConflictError, NotFoundError, quote
from sparelight.models import Annealing, Constraints, Demand, DemandRequest, ExistingPath, Lightpath
from sparelight.models.demand import Algorithm, DemandSettings
from sparelight.service.ledger.journal import Journal
from sparelight.service.metrics import SOLVE_SECONDS

_SOLVE_SECONDS = {name: SOLVE_SECONDS.labels(name) for name in get_args(Algorithm)}
_WHEN_LEFT_OUT = {"seed": 0, "annealing": Annealing(), "constraints": Constraints(), "slots": 1}

Refuse = Callable[[Network, Wanted], BlockedError]


class Provisioned(NamedTuple):
    standing: Standing
    is_new: bool

    @property
    def demand(self) -> Demand:
        return self.standing.demand


def provision(
    journal: Journal,
    request: DemandRequest,
    *,
    dry_run: bool = False,
    batch: Container[str] | None = None,
    want: Callable[[str, DemandRequest], Wanted] = new_demand,
    refuse: Refuse = explain,
    accept_degraded: bool = False,
) -> Provisioned:
    """Reserve a demand, or return the stored one if its id is repeated.

    `batch` has the ids of the demands that come in the same batch, if this one is in a batch.
    """
    network = journal.network
    if request.id in network.bookings:
        standing = network.standing(network.bookings[request.id])
        _check_repeat(request, standing.demand)
        return Provisioned(standing, is_new=False)
    demand_id = request.id or _unused_id(network)
    default = network.topology.default_algorithm
    if request.algorithm != default and "algorithm" not in request.model_fields_set:
        request = request.model_copy(update={"algorithm": default})
    with journal.trying(dry_run):
        if request.working:
            adopted = adopt(network, request, demand_id, batch, accept_degraded=accept_degraded)
            return Provisioned(journal.put(adopted), not dry_run)
        check_diverse_from(network, request, demand_id)
        with _SOLVE_SECONDS[request.algorithm].time():
            standing = admit_or_refuse(journal, want(demand_id, request), refuse)
        return Provisioned(standing, not dry_run)


def admit_or_refuse(journal: Journal, wanted: Wanted, refuse: Refuse = explain) -> Standing:
    if standing := admit(journal.network, wanted, journal.put):
        return standing
    raise refuse(journal.network, wanted)


def find(journal: Journal, demand_id: str) -> Booking:
    """Return a live demand's booking, or refuse its id."""
    if demand_id not in journal.network.bookings:
        raise NotFoundError("unknown_demand", f"There is no demand {quote(demand_id)}.")
    return journal.network.bookings[demand_id]


def get(journal: Journal, demand_id: str) -> Demand:
    return journal.network.standing(find(journal, demand_id)).demand


def release(journal: Journal, demand_id: str) -> None:
    was_hurt = find(journal, demand_id).state != "working"
    journal.release(demand_id)
    if was_hurt:  # a demand that is down may have been waiting for its spare channels
        journal.update_states()


def _unused_id(network: Network) -> str:
    while (candidate := f"d-{secrets.token_hex(6)}") in network.bookings:
        pass
    return candidate


def _check_repeat(request: DemandRequest, stored: Demand) -> None:
    differing = _differences(request, stored, stored)
    if differing and (
        not stored.first_settings or _differences(request, stored.first_settings, stored)
    ):
        raise ConflictError(
            "id_in_use",
            f"Demand {quote(stored.id)} exists, and differs in {', '.join(differing)}. "
            "Choose another id, or leave it out.",
            demands=[stored.id],
        )


def _differences(request: DemandRequest, settings: DemandSettings, stored: Demand) -> list[str]:
    """The fields in which a retry differs. Paths count only while the demand has never changed."""

    def setting(demand: DemandSettings, field: str) -> object:
        return getattr(demand, field) or _WHEN_LEFT_OUT.get(field)

    same = {f: setting(request, f) == setting(settings, f) for f in DemandSettings.model_fields}
    same["algorithm"] |= "algorithm" not in request.model_fields_set
    if request.working and not stored.changes:
        if not request.has_mode and request.slots is None:  # the path may give its width
            same["slots"] = True
        same["working"] = _is_same_path(request.working, stored.working)
        same["protection"] = _is_same_path(request.protection, stored.protection)
        if request.unprotected_risks is not None:
            same["unprotected_risks"] = set(request.unprotected_risks) == set(
                stored.unprotected_risks
            )
    return [field for field, is_same in same.items() if not is_same]


def _is_same_path(given: ExistingPath | None, stored: Lightpath | None) -> bool:
    if given is None or stored is None:
        return given is None and stored is None
    fields = ["links", "nodes", "fibers", "wavelength", "slots", "mode", "n", "m"]
    if given.wavelength is None:
        fields += ["frequency_thz", "width_ghz"]
    parts = zip(given.segments or (), stored.segments or (), strict=False)
    return len(given.segments or [given]) == len(stored.parts) and all(
        getattr(one, field, None) in (None, [], getattr(other, field, None))
        for one, other in [(given, stored), *parts]
        for field in [*fields, "regenerators"]
    )
