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


class OperationsResult(Document):
    done: list[Annotated[Released | Demand, Field(union_mode="left_to_right")]]
    """The result of each operation that was applied: the demand as it was placed, or the id that
    was released."""
    refused: Problem | None
    """The error that stopped the list, with that operation's `index`. Null if all were applied."""
