"""The grid, the transceivers' modes, and what a link does to a signal."""

import math
from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, WithJsonSchema, model_validator

from sparelight.models import limits
from sparelight.models.base import Document, Id, Integer, Name, Number, hide_default, optional

REFERENCE_GHZ = 12.5
"""The 0.1 nm in which every signal-to-noise ratio is given."""
LENGTH_TOLERANCE_KM = 1e-6
# ITU-T G.694.1: a block is centred on 193.1 THz + n * 6.25 GHz, and is m * 12.5 GHz wide.
_ANCHOR_GHZ, _STEP_GHZ = 193_100, 6.25

Slots = Annotated[Integer, Field(ge=1, le=limits.MAX_WAVELENGTHS)]
Slot = Annotated[Integer, Field(ge=0, lt=limits.MAX_WAVELENGTHS)]
Rate = Annotated[Number, Field(ge=0.001, le=1e6)]
Decibels = Annotated[Number, Field(ge=-50, le=200)]
Impairment = Annotated[Number, Field(ge=0, le=1e6)]
# Described as any value, since openapi-generator writes invalid Java for "a number or a map".
Gsnr = Annotated[
    Decibels | Annotated[dict[Name, Decibels], Field(max_length=limits.MAX_MODES)],
    WithJsonSchema({}),
]


def itu_centre_thz(n: int) -> float:
    """In ITU-T G.694.1, a block is centred on 193.1 THz + n * 6.25 GHz."""
    return (_ANCHOR_GHZ + n * _STEP_GHZ) / 1000


def itu_width_ghz(m: int) -> float:
    """In ITU-T G.694.1, a block is m * 12.5 GHz wide."""
    return 2 * m * _STEP_GHZ


class Grid(Document):
    """The centre frequency of each slot. On a fixed grid, a slot is a wavelength."""

    start_thz: Number = Field(default=191.35, gt=0, le=1000)
    """The centre frequency of slot 0."""
    spacing_ghz: Number = Field(default=50.0, gt=0, le=10_000)
    """The width of one slot."""

    def frequency_thz(self, wavelength: int, slots: int = 1) -> float:
        """The centre of the block that starts at `wavelength`."""
        return round(self.start_thz + (wavelength + (slots - 1) / 2) * self.spacing_ghz / 1000, 6)

    def width_ghz(self, slots: int) -> float:
        return round(slots * self.spacing_ghz, 6)

    def itu_block(self, wavelength: int, slots: int) -> tuple[int, int] | tuple[None, None]:
        """A block's `n` and `m` in ITU-T G.694.1, if it lies on that grid."""
        n = _whole((1000 * self.frequency_thz(wavelength, slots) - _ANCHOR_GHZ) / _STEP_GHZ)
        m = _whole(slots * self.spacing_ghz / (2 * _STEP_GHZ))
        return (None, None) if n is None or not m else (n, m)

    def warnings(self) -> list[str]:
        # On slots of 6.25 GHz, it takes two to make the narrowest block.
        if any(self.itu_block(0, slots)[1] for slots in (1, 2)):
            return []
        return [
            f"The grid (from {self.start_thz} THz in steps of {self.spacing_ghz:g} GHz) is off "
            "ITU-T G.694.1, so paths have no n and m. start_thz is the centre of slot 0: slots of "
            "12.5 GHz may start at 191.30625, and wavelengths of 50 GHz at 191.35."
        ]


def _whole(value: float) -> int | None:
    return round(value) if abs(value - round(value)) < 1e-4 else None


class ReservedRange(Document):
    """Slots that no demand may use, from `first` to `last` inclusive."""

    links: Annotated[list[Id], Field(min_length=1, max_length=limits.MAX_LINKS)] | None = None
    """The ids of the links on which the slots are reserved. The default is every link."""
    first: Slot
    last: Slot

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.last < self.first:
            raise ValueError("last must not be below first")
        return self


def _rising(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    if any(low[0] >= high[0] for low, high in pairwise(points)):
        raise ValueError("list the points as [impairment, dB], with the impairment rising")
    return points


Curve = Annotated[
    list[tuple[Number, Annotated[Number, Field(ge=0, le=200)]]],
    Field(max_length=limits.MAX_PENALTY_POINTS),
    AfterValidator(_rising),
]


class Penalties(Document):
    """The GSNR that a mode loses to each impairment.

    Each curve is a list of points `[impairment, penalty in dB]`, joined by straight lines. The mode
    cannot be used on a path whose impairment lies outside the curve.
    """

    dispersion_ps_nm: Curve = []
    pmd_ps: Curve = []
    pdl_db: Curve = []

    @property
    def curves(self) -> list[list[tuple[float, float]]]:
        """As in GNPy, a curve whose points are all above 0 starts from no penalty at 0."""
        given = (self.dispersion_ps_nm, self.pmd_ps, self.pdl_db)
        return [[(0.0, 0.0), *curve] if curve and curve[0][0] > 0 else curve for curve in given]


class Mode(Document):
    """One way to run a transponder.

    A mode with neither `reach_km` nor `required_gsnr_db` can cross any path.
    """

    name: Name
    rate_gbps: Rate
    """The bit rate of one carrier. A demand for more takes several carriers side by side."""
    slots: Slots
    """The number of slots that one carrier takes."""
    reach_km: Annotated[Number, Field(gt=0)] | None = None
    """The longest distance that the mode can cross without regeneration."""
    required_gsnr_db: Decibels | None = optional()
    """The lowest generalised signal-to-noise ratio (GSNR), in 0.1 nm, at which the mode works. If
    it is given, every link needs a `signal`."""
    baud_rate_gbd: Annotated[Number, Field(ge=0.001, le=1e6)] | None = optional()
    """The symbol rate. The default is the carrier's whole width, which errs on the safe side."""
    tx_osnr_db: Decibels | None = optional()
    """The transmitter's own optical signal-to-noise ratio, in 0.1 nm."""
    penalties: Penalties | None = optional()

    @model_validator(mode="after")
    def _check_signal(self) -> Self:
        if self.required_gsnr_db is None and (self.penalties or self.tx_osnr_db is not None):
            raise ValueError("penalties and tx_osnr_db have no effect without required_gsnr_db")
        return self

    def carriers(self, rate_gbps: float | None) -> int:
        """How many side by side carry a rate. With no rate, one."""
        return max(1, math.ceil((rate_gbps or 0) / self.rate_gbps - 1e-9))


class Signal(Document):
    """What one direction of a link does to a signal, with its amplifiers and at full load."""

    gsnr_db: Gsnr
    """The generalised signal-to-noise ratio (GSNR) of this link alone, in 0.1 nm, from -50 to 200.
    Give one number, or an object with a number for each mode, such as `{"400G": 21.5}`."""
    dispersion_ps_nm: Number = Field(default=0.0, ge=-1e9, le=1e9, json_schema_extra=hide_default)
    """The chromatic dispersion that the link adds. The default is 0."""
    pmd_ps: Impairment = Field(default=0.0, json_schema_extra=hide_default)
    """The polarisation mode dispersion that the link adds. The default is 0."""
    pdl_db: Impairment = Field(default=0.0, json_schema_extra=hide_default)
    """The polarisation-dependent loss that the link adds. The default is 0."""

    def gsnr_in(self, mode: Mode) -> float | None:
        return self.gsnr_db.get(mode.name) if isinstance(self.gsnr_db, dict) else self.gsnr_db


class Roadm(Document):
    """What a node does to a signal."""

    add_drop_osnr_db: Decibels | None = None
    """The optical signal-to-noise ratio of adding and dropping together, as in GNPy. A path gets
    half of this noise from the node at each of its ends."""
    pmd_ps: Impairment = 0.0
    pdl_db: Impairment = 0.0
