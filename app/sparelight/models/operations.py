"""Provisions and releases that are applied in order, in one commit."""

from typing import Annotated, Literal, Self

from pydantic import Field, RootModel, model_validator

from sparelight.models import limits
from sparelight.models.base import Document, Id, optional
from sparelight.models.demand import Demand, DemandRequest
from sparelight.models.replies import Problem


class Operation(Document):
    """One step of a list of operations. Give either `provision` or `release`."""

    provision: DemandRequest | None = optional()
    release: Id | None = optional()
    """The id of the demand to release."""

    @model_validator(mode="after")
    def _check_one(self) -> Self:
        if (self.provision is None) == (self.release is None):
            raise ValueError("give either provision or release")
        return self


class Operations(RootModel[list[Operation]]):
    root: Annotated[list[Operation], Field(max_length=limits.MAX_BATCH, fail_fast=True)]


class Released(Document):
    id: str
    released: Literal[True]


class Placed(Document):
    """A reserved demand in brief, for a caller that sends `Prefer: return=minimal`."""

    id: str
    working_hops: int
    protection_hops: int
    """0 if the demand has no protection path."""
    shared_hops: int
    """The number of the protection path's `shared_links`."""
    failure_probability: float
    moves: int
    """The number of demands whose protection paths were moved to make room."""

    @classmethod
    def of(cls, demand: Demand) -> Self:
        protection = demand.protection
        return cls(
            id=demand.id,
            working_hops=len(demand.working.links),
            protection_hops=len(protection.links) if protection else 0,
            shared_hops=len(protection.shared_links) if protection else 0,
            failure_probability=demand.failure_probability,
            moves=len(demand.moved),
        )


class OperationsResult(Document):
    done: list[Annotated[Released | Placed | Demand, Field(union_mode="left_to_right")]]
    """The result of each operation that was applied: the demand as it was placed, or the id that
    was released. A demand is given in brief only if the request prefers that."""
    refused: Problem | None
    """The error that stopped the list, with that operation's `index`. Null if all were applied."""
