"""Try each piece of advice on the whole request before it is given."""

from typing import Any

from sparelight.engine.channels.reservation import Reservation
from sparelight.engine.live.admission.least_risk import ANY_PLAN
from sparelight.engine.live.admission.wanted import (
    Wanted,
    method_for,
    new_demand,
    question_for,
)
from sparelight.engine.live.state.booking import Booking, settings_of
from sparelight.engine.live.state.network import Network
from sparelight.errors import SparelightError
from sparelight.models import Constraints, Suggestion

_PROMISE = "mcfp", "availability", "scheme"
"""The settings that bear on a demand's paths, and that can change without a reroute."""


class Adviser:
    """It makes suggestions for one refused request, and only those that it has seen succeed.

    The demand must be out of the network meanwhile. `live` is its booking, if it has one.
    """

    def __init__(self, network: Network, wanted: Wanted, live: Booking | None) -> None:
        self.network, self.wanted, self._live = network, wanted, live

    def suggest(self, sentence: str, **changes: Any) -> Suggestion | None:
        """Suggest other settings, with the algorithm `balanced` if its own one would miss."""
        if found := self.suggest_exactly(sentence, **changes):
            return found
        if self._followed(changes)[0].algorithm == "balanced":
            return None
        sentence = f"With the algorithm 'balanced', {sentence[0].lower()}{sentence[1:]}"
        return self.suggest_exactly(sentence, **changes, algorithm="balanced")

    def suggest_exactly(self, sentence: str, **changes: Any) -> Suggestion | None:
        wanted, is_reroute = self._followed(changes)
        if not self.would_fit(wanted):
            return None
        if is_reroute and self._live:
            # The reroute must also ask for whatever the refused change did.
            asked, before = self.wanted.settings, self._live.settings
            new = (name for name in _PROMISE if getattr(asked, name) != getattr(before, name))
            changes = {name: getattr(asked, name) for name in new} | changes
            sentence += " Ask for that in a reroute." if "reroute" not in sentence else ""
        settings = {name: _as_json(value) for name, value in changes.items()}
        return Suggestion(detail=sentence, settings=settings, reroute=is_reroute)

    def would_fit(self, wanted: Wanted, closed: frozenset[int] | None = None) -> bool:
        """Whether the request's own algorithm places it, with only these links out of service."""
        try:
            question = question_for(self.network, wanted, closed)
        except SparelightError:  # as when a link that it no longer excludes lacks a figure
            return False
        question = question._replace(lit=None) if wanted.may_interrupt else question
        return self.network.solver.decide(question.hastily(), method_for(wanted)) is not None

    def any_plan_with(self, **changes: Any) -> Reservation | None:
        """Some reservation for other settings, from which to read the value that a limit needs."""
        try:
            question = question_for(self.network, self._followed(changes)[0])
        except SparelightError:
            return None
        return self.network.solver.decide(question.hastily(), ANY_PLAN)

    def _followed(self, changes: dict[str, Any]) -> tuple[Wanted, bool]:
        """What a caller who makes these changes asks for, and whether it takes a further reroute.

        A new demand or a reroute is simply sent again. Healing and draining take no settings, so
        there the caller changes the demand itself, which keeps its working path, or reroutes it.
        """
        wanted, live = self.wanted, self._live
        settings = settings_of(wanted.settings, **changes)
        asked = new_demand(wanted.id, settings)
        if live is None or wanted.reason == "rerouted":
            algorithm = changes.get("algorithm", wanted.algorithm)
            again = wanted._replace(settings=settings, algorithm=algorithm)
            return again._replace(mcfp=asked.mcfp, availability=asked.availability), False
        is_patch = bool(changes) and changes.keys() <= set(_PROMISE)
        if is_patch and wanted.kept and live.state == "working":
            return asked._replace(algorithm="balanced", reason="changed", kept=wanted.kept), False
        return asked._replace(reason="rerouted", lit=live.lit), True


def _as_json(value: object) -> object:
    if isinstance(value, Constraints):
        return value.model_dump(mode="json", exclude_defaults=True)
    return value
