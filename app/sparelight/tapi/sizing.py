"""From a service's capacity and spectrum to a demand's slots or rate."""

from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from sparelight.errors import InvalidError
from sparelight.models import Topology
from sparelight.tapi.photonics import GRANULARITIES_MHZ, bands_of, size_text
from sparelight.tapi.requests import ServiceRequest, Spectrum

T = TypeVar("T")

# With no modes, nothing says what a channel carries. This much is usual: 100 Gb/s in 50 GHz.
_ASSUMED_GBPS_PER_GHZ = 2
_LEAST_GBPS, _MOST_GBPS = 0.001, 1e6


class Size(NamedTuple):
    slots: int | None
    rate_gbps: float | None
    window: range | None
    """The slots within which both paths must lie."""
    asked: str | None


def refusal(member: str, cause: str, code: str = "invalid_request") -> InvalidError:
    return InvalidError(code, f"{member}: {cause}", errors=[{"field": member, "message": cause}])


def agreed(member: str, values: Iterable[T | None]) -> T | None:
    """The value of something that a request can state in several places."""
    given = {value for value in values if value is not None}
    if len(given) > 1:
        raise refusal(member, "The service and its end points must agree on this.")
    return given.pop() if given else None


class Sizer:
    def __init__(self, topology: Topology) -> None:
        self._has_modes = bool(topology.modes)
        self._bands = bands_of(topology.grid)
        self._slots = max(map(topology.wavelengths_on, topology.links))

    def size(self, service: ServiceRequest) -> Size:
        ends = service.end_point
        configs = (end.media_channel_connectivity_service_end_point_spec for end in ends)
        spectra = [config.spectrum for config in configs if config.spectrum]
        window = agreed("spectrum", map(self._window, spectra))
        capacities = (service.requested_capacity, *(end.capacity for end in ends))
        capacity = agreed("requested-capacity", (each.size for each in capacities if each))
        slots = len(window) if window else min(self._bands.channel_slots, self._slots)
        size = Size(slots, None, window, None)
        if capacity:
            size = self._with_capacity(size, *capacity)
        for spectrum in spectra:
            self._check_granularity(spectrum.adjustment_granularity, size)
        return size

    def _with_capacity(self, size: Size, amount: float, is_rate: bool) -> Size:
        member, grid = "requested-capacity", self._bands.grid
        size = size._replace(asked=size_text(amount, is_rate=is_rate))
        if not is_rate:
            slots, room = self._bands.slots_in(amount), len(size.window or range(self._slots))
            if slots > room:
                raise refusal(member, f"The spectrum has only {grid.width_ghz(room):g} GHz.")
            return size._replace(slots=slots)
        if self._has_modes:
            if amount > _MOST_GBPS:
                raise refusal(member, f"A rate may be at most {_MOST_GBPS:,.0f} Gb/s.")
            return size._replace(slots=None, rate_gbps=max(amount, _LEAST_GBPS))
        if amount > (most := _ASSUMED_GBPS_PER_GHZ * grid.width_ghz(size.slots or 1)):
            cause = (
                f"The topology has no transceiver modes, so the channel counts as {most:g} Gb/s. "
                "Add modes to it, or ask for GHz."
            )
            raise refusal(member, cause, "no_modes")
        return size

    def _window(self, spectrum: Spectrum) -> range | None:
        bands, edges = self._bands, (spectrum.lower_frequency, spectrum.upper_frequency)
        if not any(edges):
            return None
        first, end = (bands.slot_from(edge) if edge else None for edge in edges)
        if first is None or end is None or not 0 <= first < end <= self._slots:
            cause = (
                "lower-frequency and upper-frequency must be edges of slots, in MHz: from "
                f"{bands.edge_mhz(0)} to {bands.edge_mhz(self._slots)}, "
                f"in steps of {1000 * bands.grid.spacing_ghz:g}."
            )
            raise refusal("spectrum", cause)
        return range(first, end)

    def _check_granularity(self, wanted: str | None, size: Size) -> None:
        """A coarser step than the grid's is kept only by a block that is pinned to it."""
        kept = [self._bands.granularity]
        if size.window and len(size.window) == size.slots:
            kept.append(self._bands.coarsest(size.window))
        most = max(GRANULARITIES_MHZ[each] for each in kept)
        possible = [name for name, mhz in GRANULARITIES_MHZ.items() if mhz <= most]
        if wanted and wanted not in possible:
            raise refusal("adjustment-granularity", f"Here it can be {', '.join(possible)}.")
