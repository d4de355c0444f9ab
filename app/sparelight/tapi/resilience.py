"""TAPI's kinds of protection, as a demand's scheme and MCFP, and back."""

from contextlib import suppress

from sparelight.errors import quote
from sparelight.models import Demand, Topology
from sparelight.models.demand import Scheme
from sparelight.tapi.requests import ServiceRequest
from sparelight.tapi.sizing import refusal
from sparelight.tapi.tree import Json

MCFP, AVAILABILITY = "mcfp", "availability"
"""TAPI has no members for these, so they are among a service's names."""

_DEDICATED = "ONE_FOR_ONE_PROTECTION", "ONE_PLUS_ONE_PROTECTION"
_UNPROTECTED = "NO_PROTECTON", "NO_PROTECTION"


def promise(service: ServiceRequest, topology: Topology, default: float) -> tuple[Scheme, float]:
    """Protection that is asked for by its type is whole: under `default`, there might be none."""
    kind, mcfp = service.protection_type, _named_mcfp(service)
    if service.reversion_mode not in (None, mode := _reversion_mode(topology)):
        cause = (
            f"It must be {mode}, as the topology's auto_heal is {str(topology.auto_heal).lower()}."
        )
        raise refusal("reversion-mode", cause)
    if named_availability(service) and mcfp is None and kind not in _DEDICATED:
        if kind in _UNPROTECTED:
            raise refusal("protection-type", f"{kind} contradicts an availability.")
        return "shared", 1.0
    if kind is None:
        return "shared", default if mcfp is None else mcfp
    if mcfp is None:
        mcfp = float(kind in _UNPROTECTED)
    if (kind in _UNPROTECTED) != (mcfp == 1):
        cause = f"{kind} contradicts an mcfp of {mcfp:g}. No protection is an mcfp of 1."
        raise refusal("protection-type", cause)
    return "dedicated" if kind in _DEDICATED else "shared", mcfp


def describe_resilience(demand: Demand, topology: Topology, asked: str | None) -> Json:
    if demand.mcfp == 1 and not (demand.availability and demand.protection):
        return {"resilience-type": {"protection-type": _UNPROTECTED[0], "restoration-policy": "NA"}}
    dedicated = asked if asked in _DEDICATED else _DEDICATED[0]
    kind = dedicated if demand.scheme == "dedicated" else "PRE_COMPUTED_RESTORATION"
    is_node_disjoint = demand.constraints and demand.constraints.node_disjoint
    return {
        "resilience-type": {
            "protection-type": kind,
            "restoration-policy": "END_TO_END_RESTORATION",
        },
        "reversion-mode": _reversion_mode(topology),
        "wait-to-revert-time": "0",
        "diversity-policy": "NODE" if is_node_disjoint else "SRLG",
    }


def _reversion_mode(topology: Topology) -> str:
    """A healed demand does not move back."""
    return "NON-REVERTIVE" if topology.auto_heal else "REVERTIVE"


def _named_mcfp(service: ServiceRequest) -> float | None:
    for text in (value for name, value in service.names.items() if name.casefold() == MCFP):
        with suppress(ValueError):
            if 0 <= float(text) <= 1:
                return float(text)
        raise refusal(MCFP, f"{quote(text)} is not a number from 0 to 1.")
    return None


def named_availability(service: ServiceRequest) -> float | None:
    for text in (value for name, value in service.names.items() if name.casefold() == AVAILABILITY):
        with suppress(ValueError):
            share = float(text.strip().replace("%", "e-2"))
            if 0 < share < 1:
                return share
        raise refusal(AVAILABILITY, f"{quote(text)} is not a share such as 0.9999 or 99.99%.")
    return None
