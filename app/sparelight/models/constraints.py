"""Limits that a demand puts on its paths."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from sparelight.models import limits
from sparelight.models.base import Document, Flag, Id, Integer, Name, Number, optional, unless_empty
from sparelight.models.optics import Slot
from sparelight.models.paths import Ids, Index, Names
from sparelight.models.rates import MILLISECONDS_PER_KM


class Constraints(Document):
    """Limits on a demand's paths. Each applies to both paths, unless it says otherwise."""

    exclude_nodes: Names = []
    exclude_links: Ids = []
    max_hops: Annotated[Integer, Field(ge=1, le=1_000_000)] | None = None
    """The most links that a path may have."""
    max_length_km: Annotated[Number, Field(gt=0)] | None = None
    """The greatest length of a path from end to end, across any regenerators."""
    node_disjoint: Flag = False
    """If true, the working and protection paths have no node in common but their ends."""
    wavelength_range: tuple[Slot, Slot] | None = None
    """The first and the last slot that a path may hold, as `[first, last]`, counted from 0."""
    include_nodes: list[Name] = Field(default=[], max_length=limits.MAX_WAYPOINTS)
    """The working path must pass through these nodes, in this order."""
    diverse_from: list[Id] = Field(default=[], max_length=limits.MAX_DIVERSE)
    """Ids of demands whose working paths must share no risk with this demand's working path. The
    rule works both ways: when a listed demand is rerouted, it must avoid this one."""
    diverse_nodes: Flag = Field(default=False, exclude_if=lambda is_set: not is_set)
    """With `diverse_from`: the working paths share no node either, except their ends."""
    exclude_risks: Ids = unless_empty([])
    """Links, risk groups or nodes (as `node:NAME`) whose failure must touch neither path."""
    include_in_any_order: Flag = Field(default=False, exclude_if=lambda is_set: not is_set)
    """The working path may pass the `include_nodes` in any order."""
    max_regenerations: Index | None = optional()
    """How many times each path may be regenerated. 0 asks for transparent lightpaths."""
    max_latency_ms: Annotated[Number, Field(gt=0)] | None = optional()
    """The greatest one-way delay of a path, at 5 microseconds for each km."""

    @property
    def longest_km(self) -> float:
        """What `max_length_km` and `max_latency_ms` together allow."""
        by_latency = (self.max_latency_ms or math.inf) / MILLISECONDS_PER_KM
        return min(self.max_length_km or math.inf, by_latency)

    @model_validator(mode="after")
    def _check_consistency(self) -> Self:
        if self.diverse_nodes and not self.diverse_from:
            raise ValueError("diverse_nodes needs diverse_from, the demands to keep apart from")
        if self.wavelength_range and self.wavelength_range[0] > self.wavelength_range[1]:
            raise ValueError("wavelength_range is [first, last], and last is below first")
        return self
