"""The parts of a network: its nodes, its links, and the groups of links that fail together."""

import math
from typing import Annotated, Any

from pydantic import Field, model_validator

from sparelight.models import limits
from sparelight.models.base import Document, Id, Integer, Name, Number, hide_default, optional
from sparelight.models.optics import Roadm, Signal
from sparelight.models.rates import Hours

EARTH_RADIUS_KM = 6371.0

Wavelengths = Annotated[Integer, Field(ge=1, le=limits.MAX_WAVELENGTHS)]
Weight = Annotated[Number, Field(ge=0, le=1e12)]
PoolSize = Annotated[Integer, Field(ge=0, le=limits.MAX_POOL)]


class Node(Document):
    name: Name
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[Number, Field(ge=-180, le=180)] | None = None
    x: Number | None = None
    """The horizontal place in a drawing, for a node with no latitude and longitude. It is never
    used for lengths."""
    y: Number | None = None
    """The vertical place in a drawing. It grows downwards."""
    roadm: Roadm | None = optional()
    failure_weight: Weight | None = optional()
    """How likely the node is to fail, relative to the other risks. Giving a weight makes the node a
    risk, with the id `node:NAME`, for the demands that pass through it."""
    regenerators: PoolSize = Field(default=0, exclude_if=lambda count: not count)
    """The number of regenerators at the node. Each serves one carrier in one direction."""
    mttf_hours: Hours | None = optional()
    """The mean time to failure. Giving it makes the node a risk that counts in availability."""
    mttr_hours: Hours | None = optional()
    """The mean time to repair. The default is the topology's `failure_rates.repair_hours`."""

    @property
    def risk_id(self) -> str:
        return f"node:{self.name}"


class Link(Document):
    """The fibres between two nodes, in both directions. Each link is also a risk."""

    id: Id = Field(default="", exclude_if=lambda given: not given, json_schema_extra=hide_default)
    """The default is made from the names of the two nodes, such as `Turin-Milan`."""
    source: Name
    target: Name
    fibers: Integer = Field(default=1, ge=1, le=limits.MAX_FIBERS)
    """The number of fibres in each direction."""
    wavelengths: Wavelengths | None = None
    """The number of slots on each fibre. The default is the topology's `wavelengths`."""
    length_km: Annotated[Number, Field(ge=0, le=1e9)] | None = None
    """Left out, the distance between the two nodes is used, if both have a geographic position."""
    failure_weight: Weight = 1.0
    """How likely this risk is to fail, relative to the other risks."""
    failure_probability: Number = 0.0
    """`failure_weight` divided by the total weight of all risks. It is ignored in a request."""
    signal: Signal | None = optional()
    reverse_signal: Signal | None = optional()
    """The signal figures from `target` to `source`, where they differ from `signal`. A figure that
    is left out is taken from `signal`."""
    mttf_hours: Hours | None = optional()
    """The mean time to failure. By default it follows from the link's length and the topology's
    `failure_rates.cuts_per_1000km_year`."""
    mttr_hours: Hours | None = optional()
    """The mean time to repair. The default is the topology's `failure_rates.repair_hours`."""

    @model_validator(mode="before")
    @classmethod
    def _complete_reverse_signal(cls, given: Any) -> Any:
        if not (isinstance(given, dict) and given.get("signal") and given.get("reverse_signal")):
            return given
        forward, reverse = (
            each.model_dump(exclude_unset=True) if isinstance(each, Signal) else each
            for each in (given["signal"], given["reverse_signal"])
        )
        are_objects = isinstance(forward, dict) and isinstance(reverse, dict)
        return given | {"reverse_signal": forward | reverse} if are_objects else given


class RiskGroup(Document):
    """A shared risk link group (SRLG): links that fail together, such as those in one duct."""

    id: Id
    links: list[Id] = Field(min_length=1, max_length=limits.MAX_LINKS, fail_fast=True)
    failure_weight: Weight = 1.0
    """How likely this risk is to fail, relative to the other risks."""
    failure_probability: Number = 0.0
    """`failure_weight` divided by the total weight of all risks. It is ignored in a request."""
    length_km: Annotated[Number, Field(gt=0, le=1e9)] | None = optional()
    """The length of the stretch that the links share."""
    mttf_hours: Hours | None = optional()
    """The mean time to failure. By default it follows from `length_km` and the topology's
    `failure_rates.cuts_per_1000km_year`, or else is that of the group's most reliable link."""
    mttr_hours: Hours | None = optional()
    """The mean time to repair. The default is the topology's `failure_rates.repair_hours`."""


def great_circle_km(a: Node, b: Node) -> float | None:
    """The distance between two nodes, or None unless both have a geographic position."""
    if a.latitude is None or a.longitude is None or b.latitude is None or b.longitude is None:
        return None
    north, east = math.radians(b.latitude - a.latitude), math.radians(b.longitude - a.longitude)
    narrowing = math.cos(math.radians(a.latitude)) * math.cos(math.radians(b.latitude))
    haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return round(2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine))), 1)
