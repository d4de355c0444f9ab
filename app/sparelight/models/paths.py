"""A route with its slots: as a reply shows it, and as a request gives one that exists."""

from typing import Annotated, Any, Self

from pydantic import (
    Field,
    model_validator,
)

from sparelight.models import limits
from sparelight.models.base import Document, Id, Integer, Name, Number, optional, unless_empty
from sparelight.models.optics import Slots
from sparelight.models.rates import MILLISECONDS_PER_KM

_PLACE = "wavelength", "frequency_thz", "n"
Index = Annotated[Integer, Field(ge=0, le=1_000_000)]
Ids = Annotated[list[Id], Field(max_length=limits.MAX_LINKS, fail_fast=True)]
Names = Annotated[list[Name], Field(max_length=limits.MAX_NODES, fail_fast=True)]


def latency_of(km: float | None) -> float | None:
    return None if km is None else round(km * MILLISECONDS_PER_KM, 9)


class Route(Document):
    nodes: list[str]
    links: list[str]
    length_km: float | None = None
    """The sum of the links' lengths. Null if a link has no length."""
    latency_ms: float | None = None
    """The one-way delay, at 5 microseconds for each km."""

    @model_validator(mode="after")
    def _complete_latency(self) -> Self:
        self.latency_ms = latency_of(self.length_km)
        return self


class _Lit(Route):
    fibers: list[int]
    """The fibre used on each link, counted from 0."""
    wavelength: int
    """The first slot that the path holds, counted from 0."""
    slots: int = 1
    """The number of adjacent slots that the path holds, including guard slots."""
    frequency_thz: float
    """The centre frequency of the path's block of slots."""
    width_ghz: float | None = None
    n: int | None = None
    """The block's centre as in ITU-T G.694.1: 193.1 THz + n * 6.25 GHz. Null off that grid."""
    m: int | None = None
    """The block's width as in ITU-T G.694.1: m * 12.5 GHz. Null off that grid."""
    mode: str | None = None
    """The name of the transponder mode. Null if the demand asked for slots, not a rate or a
    mode."""
    carriers: int | None = None
    """How many carriers of the mode lie side by side, from the first slot up."""
    gsnr_db: float | None = None
    """The generalised signal-to-noise ratio (GSNR) in 0.1 nm, before penalties and margins. For a
    bidirectional demand, this is the worse direction's figure."""
    margin_db: float | None = None
    """The GSNR that is left after subtracting the penalties, the system margin and the mode's
    `required_gsnr_db`."""


class Segment(_Lit):
    """A transparent part of a regenerated path."""

    regenerators: list[int]
    """The regenerators that the segment uses at its last node, numbered from 0 within that node's
    pool. The last segment uses none."""
    shared_links: list[str] | None = optional()
    """In a protection path, the segment's links on which it shares spare slots."""


class Lightpath(_Lit):
    """A route, and the slots that it holds.

    A regenerated path shows the slots of its first segment, and the signal figures of its worst.
    """

    segments: list[Segment] | None = optional()
    """The parts of the path between regenerators. Only a regenerated path has this field."""

    @property
    def parts(self) -> "list[Segment] | list[Lightpath]":
        """Its transparent parts: its segments, or else the path itself."""
        return self.segments or [self]


class ProtectionPath(Lightpath):
    shared_links: list[str]
    """The links on which some or all of the path's slots were already spare channels of other
    demands when this demand was placed."""


class _Existing(Document):
    links: Ids = unless_empty([])
    """Link ids, from the source to the destination. In their place, give `nodes`."""
    wavelength: Index | None = None
    """The first slot. In its place, give the block's centre: `frequency_thz`, or `n` and `m`."""
    fibers: Annotated[list[Index], Field(max_length=limits.MAX_LINKS, fail_fast=True)] | None = None
    """The fibre on each link, counted from 0. The default is the first fibre that fits."""
    nodes: Names | None = None
    """The nodes along the path, with its two ends. They are enough by themselves, unless parallel
    links join two of them. Beside `links`, they must agree with those."""
    frequency_thz: Number | None = None
    """The centre frequency of the block. It must agree with `wavelength`, `width_ghz`, `n` and `m`,
    where those are given too."""
    slots: Slots | None = None
    """The number of adjacent slots. By default it follows from `m` or `width_ghz`, or else from the
    demand's `slots` or rate."""
    mode: Name | None = None
    """The name of the transponder mode. The default is the demand's `mode`, or else the narrowest
    mode that can cross the path."""
    width_ghz: Number | None = None
    n: Annotated[Integer, Field(ge=-(10**9), le=10**9)] | None = None
    """The block's centre as in ITU-T G.694.1: 193.1 THz + n * 6.25 GHz."""
    m: Annotated[Integer, Field(ge=1, le=10**9)] | None = None
    """The block's width as in ITU-T G.694.1: m * 12.5 GHz."""
    shared_links: Ids | None = None
    """Ignored."""
    length_km: Number | None = None
    """Ignored."""
    latency_ms: Number | None = None
    """Ignored."""
    carriers: Integer | None = None
    """Ignored."""
    gsnr_db: Number | None = None
    """Ignored."""
    margin_db: Number | None = None
    """Ignored."""

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        if not self.links and len(self.nodes or ()) < 2 and not getattr(self, "segments", None):
            raise ValueError("give the path's links, or its nodes from end to end")
        if self.wavelength is None and self.frequency_thz is None and self.n is None:
            raise ValueError("give the path's wavelength, its frequency_thz, or its n and m")
        return self


class ExistingSegment(_Existing):
    """A transparent part of a regenerated lightpath to adopt."""

    regenerators: Annotated[list[Index], Field(max_length=limits.MAX_UNITS_OF_A_DEMAND)] | None = (
        None
    )
    """The regenerators that the segment uses at its last node, numbered from 0 within that node's
    pool. The default is the first regenerators that fit."""


class ExistingPath(_Existing):
    """A lightpath to adopt. A path from a reply can be given as it is."""

    segments: list[ExistingSegment] | None = optional(
        min_length=1, max_length=limits.MAX_UNITS_OF_A_DEMAND, fail_fast=True
    )
    """For a regenerated path, the parts between regenerators. The path's own `links` and slots may
    then be left out."""

    @model_validator(mode="before")
    @classmethod
    def _complete_from_segments(cls, given: Any) -> Any:
        segments = given.get("segments") if isinstance(given, dict) else None
        if not (isinstance(segments, list | tuple) and segments):
            return given
        parts = [dict(each) if isinstance(each, _Existing) else each for each in segments]
        if not all(isinstance(each, dict) for each in parts):
            return given
        taken: dict[str, Any] = {}
        if all(isinstance(each.get("links"), list) and each["links"] for each in parts):
            taken["links"] = [link for each in parts for link in each["links"]]
        if all(given.get(name) is None for name in _PLACE):
            taken |= {name: parts[0].get(name) for name in _PLACE}
        return given | {name: x for name, x in taken.items() if given.get(name) is None}
