"""Put a demand's settings into the form that the algorithms take."""

import math
from itertools import pairwise
from typing import NamedTuple

from sparelight.engine.algorithms.search import NONE, Request
from sparelight.engine.channels.reservation import (
    NO_MODE,
    NO_RECORD,
    UNIT,
    Chain,
    Channel,
    Record,
    Reservation,
    Segment,
    runs_of,
    to_record,
)
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.mode_choice import Ranking, best_mode
from sparelight.engine.routes.scope import Scope, fewest_slots
from sparelight.models.demand import DemandSettings
from sparelight.models.limits import MAX_WAVELENGTHS

_WHOLE_GRID = 0, MAX_WAVELENGTHS - 1


class Question(NamedTuple):
    """What one demand asks of the solver. The scope picks its matrix of candidates."""

    scope: Scope
    request: Request
    ranking: Ranking
    kept: Record = NO_RECORD
    is_live: bool = False
    """Whether to search the whole network if no candidate has room."""
    max_regenerations: float = math.inf
    lit: Chain | None = None
    """The demand's present signal, which stays lit until the new working path is."""
    patience: float = 1.0
    """The share of the usual effort that a search of the whole network may take."""

    def hastily(self) -> "Question":
        """With less effort if it has a target. Use this for the many searches behind advice."""
        return self._replace(patience=0.25) if self.request.max_unavailability < math.inf else self

    def at_mcfp(self, mcfp: float) -> "Question":
        return self._replace(request=self.request._replace(mcfp=float(mcfp)))

    def at_availability(self, target: float | None) -> "Question":
        """Only the live search can choose routes for their downtime, so a target turns it on."""
        request = self.request._replace(max_unavailability=1.0 - target if target else math.inf)
        return self._replace(request=request, is_live=self.is_live or bool(target))

    def keeping(self, layout: Layout, path: Chain) -> "Question":
        """Ask only for protection, for a working path that must stay as it is."""
        first, slots, mode, *_ = path[0]
        # Overlapping paths have one block, so a block that is wider than needed cannot overlap.
        is_snug = mode == NO_MODE or slots == best_mode(self.ranking, 1 << mode)[1]
        scope = self.scope._replace(
            working=layout.arcs_of(path.lanes),
            working_mode=None if mode == NO_MODE else mode,
            overlap=self.scope.overlap and is_snug and len(path) == 1,
            waypoints=(),
            closed_to_working=frozenset(),
        )
        request = self.request._replace(pinned=first)
        bare = Reservation(runs_of(path), frozenset(), request.bidirectional, request.dedicated)
        return self._replace(scope=scope, request=request, kept=to_record(bare), lit=None)

    def lit_blocks(self) -> list[Segment]:
        """The segments of the present signal, with the opposite lanes if it lights those too."""
        sides = range(1 + self.request.bidirectional)
        return [
            each._replace(lanes=tuple(lane ^ side for lane in each.lanes for side in sides))
            for each in self.lit or ()
        ]

    def lit_regenerators(self) -> list[Segment]:
        """The regenerators of the present signal, each as one slot of its pool's lane."""
        units = (unit for each in self.lit or () for unit in each.units)
        return [Segment(slot, 1, UNIT, (lane,)) for lane, slot in units]

    def clashes(self, chosen: Reservation) -> list[int]:
        """The lanes on which the new working signal could not be lit beside the present one.

        On a fibre that both use, the two blocks must be the same or wholly apart. A regenerator
        carries one signal, so both may use it only if it receives and sends just as it does now.
        """
        if not self.lit:
            return []
        on_fibres = [
            lane
            for old in self.lit_blocks()
            for new in chosen.working
            if old.block != new.block and set(old.block).intersection(new.block)
            for lane in set(old.lanes).intersection(new.lanes)
        ]
        before, after = _tuning_of_units(self.lit), _tuning_of_units(chosen.working)
        retuned = [unit for unit in after if before.get(unit, after[unit]) != after[unit]]
        return on_fibres + [lane for lane, _ in retuned]


def _tuning_of_units(path: Chain) -> dict[Channel, object]:
    """A regenerator -> the segments on either side of it, and which of their carriers it serves."""
    return {
        unit: (received._replace(units=()), sent._replace(units=()), carrier)
        for received, sent in pairwise(path)
        for carrier, unit in enumerate(received.units)
    }


def question_of(layout: Layout, settings: DemandSettings, scope: Scope, mcfp: float) -> Question:
    ranking = layout.ranked_modes(settings.rate_gbps)
    slots, limits = fewest_slots(layout, settings, scope.modes), settings.constraints
    first, last = (limits and limits.wavelength_range) or _WHOLE_GRID
    sharing = settings.bidirectional, settings.scheme == "dedicated"
    request = Request(float(mcfp), *sharing, slots, first, last + 1, NONE, math.inf)
    most = math.inf if not limits or limits.max_regenerations is None else limits.max_regenerations
    # The paper's algorithms keep to the matrix, unless there are regenerators, which it lacks.
    is_live = settings.algorithm == "balanced" or (layout.has_pools and most > 0)
    return Question(scope, request, ranking, NO_RECORD, is_live, most)
