"""Totals of a network, and what the optimiser is asked and answers."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from sparelight.models import limits
from sparelight.models.base import (
    TOPOLOGY_NAME,
    Document,
    Id,
    Integer,
    Number,
    optional,
    unless_empty,
)
from sparelight.models.paths import ExistingPath, Ids, Lightpath, ProtectionPath

Goal = Literal["spectrum", "slot-hops"]
OptimizationScope = Literal["protection", "all"]
USUAL_SECONDS = 5.0
NO_MODE_NAME = "unspecified"


class Summary(Document):
    """The totals of a network. A slot-hop is one slot of one fibre in one direction."""

    demands: int
    slots_needed: int
    """The highest slot in use on any link, plus 1."""
    working_slot_hops: int
    spare_slot_hops: int
    """Those held for protection paths. One that several demands share counts once."""
    transponders: dict[str, int]
    """By the mode of the working path: one at each end of each carrier. Demands that ask for
    slots, and so have no mode, are counted under `unspecified`."""
    regenerators: dict[str, int]
    """By node: the regenerators that are working or spare."""


class Upgrade(Document):
    """A link on which one more fibre in each direction was tried."""

    link: str
    admits: int
    """How many more demands then fitted. Each link was tried alone, so these do not add up."""


class Step(Document):
    """One change to one demand. Each step fits the network as the steps before it leave it."""

    id: str
    reason: Literal["moved", "rerouted", "unprotected"]
    """`moved` changes only the protection path, and `rerouted` the working path too. With
    `unprotected`, the demand gives up its spare channels until a later step."""
    working: Lightpath
    protection: ProtectionPath | None
    unprotected_risks: list[str]


class Optimization(Document):
    """What was moved, or in a dry run what would be. Send a dry run's reply back to apply it."""

    moved: list[str]
    """The ids of the demands that have other channels, in the order of their last steps."""
    before: Summary
    after: Summary
    scope: OptimizationScope
    steps: list[Step]
    revision: int
    """The id of the topology's last event before the steps."""
    warnings: list[str] = unless_empty([])


class GivenStep(Document):
    id: Id
    reason: Literal["moved", "rerouted", "unprotected"]
    working: ExistingPath
    protection: ExistingPath | None = None
    unprotected_risks: Ids


class OptimizationRequest(Document):
    """Settings for a search. Or the whole reply to a dry run, which is then applied exactly."""

    scope: OptimizationScope = "protection"
    """`protection` moves only idle protection paths. `all` may move live signals too, each of
    which can be lit before the old one goes dark."""
    seconds: Annotated[Number, Field(gt=0, le=limits.MAX_BATCH_SECONDS)] | None = None
    """How long the search may take. The default is 5."""
    demands: Annotated[list[Id], Field(max_length=limits.MAX_BATCH, fail_fast=True)] | None = None
    """The ids of the demands that may move. The default is every demand that is `movable` and,
    with the scope `all`, every demand that healing or draining has displaced."""
    steps: list[GivenStep] | None = optional(max_length=2 * limits.MAX_BATCH, fail_fast=True)
    """From a dry run."""
    revision: Integer | None = None
    """From a dry run. If the topology has had an event since, the steps are refused as stale."""
    moved: Ids | None = None
    """Ignored."""
    before: Summary | None = None
    """Ignored."""
    after: Summary | None = None
    """Ignored."""
    warnings: list[str] | None = optional()
    """Ignored."""

    @model_validator(mode="after")
    def _check_preview(self) -> Self:
        parts = self.steps, self.revision, self.moved, self.before, self.after, self.warnings
        if None in parts[:2] and any(each is not None for each in parts):
            raise ValueError("to apply a dry run, send its whole reply, with steps and revision")
        if self.steps is not None and (self.seconds or self.demands is not None):
            raise ValueError("steps are applied as they are, so leave out seconds and demands")
        return self


class CopyRequest(Document):
    name: str
    """The name of the copy, in letters, digits, `.`, `_` and `-`."""

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str) -> str:
        if not re.fullmatch(TOPOLOGY_NAME, name):
            allowed = "1 to 100 letters, digits, '.', '_' and '-'"
            raise ValueError(f"use {allowed}, and start with a letter or a digit")
        return name
