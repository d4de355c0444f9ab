"""How often things fail and how long they take to mend, from which availability follows."""

from typing import Annotated

from pydantic import AfterValidator, Field

from sparelight.models.base import Document, Number, optional

HOURS_IN_A_YEAR = 8760
AVAILABILITY_TOLERANCE = 1e-14
MILLISECONDS_PER_KM = 0.005

Hours = Annotated[Number, Field(ge=1e-6, le=1e15)]


def _check_share(share: float) -> float:
    if 1 < share < 100:
        raise ValueError(
            f"this is a share, not a percentage: for {share}%, write {share / 100:.12g}"
        )
    if not 0 < share < 1:
        raise ValueError("an availability is above 0 and below 1, such as 0.9999")
    return share


Availability = Annotated[
    Number,
    AfterValidator(_check_share),
    Field(json_schema_extra={"exclusiveMinimum": 0, "exclusiveMaximum": 1}),
]


class FailureRates(Document):
    """Default rates of failure and repair, from which availability is computed."""

    cuts_per_1000km_year: Annotated[Number, Field(ge=0, le=1e6)] | None = optional()
    """The cuts in a year on 1,000 km of link. It applies to links that have no `mttf_hours`."""
    repair_hours: Hours | None = optional()
    """The mean time to repair, for the links, risk groups and nodes that have no `mttr_hours`."""


def is_below(availability: float | None, target: float | None) -> bool:
    """Whether a demand with this availability would miss its target, if it has one."""
    return target is not None and (availability or 0.0) < target - AVAILABILITY_TOLERANCE
