"""Requests that change a part of a stored topology."""

from typing import Annotated

from pydantic import Field

from sparelight.models import limits
from sparelight.models.base import Document, Id, Integer, Name, Number
from sparelight.models.elements import Wavelengths, Weight
from sparelight.models.optics import Signal
from sparelight.models.rates import Hours


class LinkChange(Document):
    """New values for one link, with the same meanings as in `Link`.

    A field that is left out keeps its value, and null clears it. `fibers` and `failure_weight`
    cannot be null. A whole `Link` is a valid change too.
    """

    fibers: Annotated[Integer, Field(ge=1, le=limits.MAX_FIBERS)] | None = None
    wavelengths: Wavelengths | None = None
    length_km: Annotated[Number, Field(ge=0, le=1e9)] | None = None
    failure_weight: Weight | None = None
    signal: Signal | None = None
    reverse_signal: Signal | None = None
    mttf_hours: Hours | None = None
    mttr_hours: Hours | None = None
    id: Id | None = None
    """If it is given, it must be the link's own. So must `source` and `target`."""
    source: Name | None = None
    target: Name | None = None
    failure_probability: Number | None = None
    """Ignored."""
