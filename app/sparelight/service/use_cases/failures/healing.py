"""Restore the demands that are down, and protect again those that are exposed."""

from contextlib import suppress

from sparelight.engine.live.admission.wanted import other_paths, question_for
from sparelight.engine.live.state.booking import Booking
from sparelight.engine.live.state.network import Network
from sparelight.engine.routes.router import Router
from sparelight.errors import SparelightError
from sparelight.models import Healing
from sparelight.models.demand import DemandState
from sparelight.models.limits import MAX_BATCH_SECONDS
from sparelight.service.ledger.journal import Journal
from sparelight.service.ledger.replaying import SetAside
from sparelight.service.use_cases.failures.rounds import Rounds
from sparelight.service.use_cases.failures.treatments import light, make_whole


def heal(journal: Journal, *, dry_run: bool = False, seconds: float = MAX_BATCH_SECONDS) -> Healing:
    """Heal the most urgent demands first, and keep what has been done when time runs out."""
    network, healer = journal.network, _Healer(journal, journal.turn.deadline(seconds))
    with journal.trying(dry_run):
        rounds = healer.best_treatment()
        rounds.explain([each.id for each in _hurt(network)])
        still_hurt = _hurt(network)
        if not journal.is_dry_run:
            _note_progress(journal, rounds, still_hurt)
        return healer.account(rounds, still_hurt)


def _hurt(network: Network) -> list[Booking]:
    """Most urgent first, but after all others those that an unfinished heal could not help."""
    found = (x for x in network.bookings.values() if x in network.hurt or network.is_exposed(x))
    tried = network.tried_in_vain
    return sorted(found, key=lambda x: ((x, x.state) in tried, x.state != "down", x.priority))


def _note_progress(journal: Journal, rounds: Rounds, still_hurt: list[Booking]) -> None:
    """Without this, demands that cannot be helped could take up the time of every heal."""
    network, hurt = journal.network, {(each, each.state) for each in still_hurt}
    tried = {x for x in hurt if x in network.tried_in_vain or x[0].id in rounds.unmet}
    network.tried_in_vain = set() if tried == hurt else tried
    network.is_heal_interrupted = journal.turn.must_stop


class _Healer:
    def __init__(self, journal: Journal, deadline: float) -> None:
        self._journal, self._network, self._deadline = journal, journal.network, deadline
        self._start, self._down_risks = len(journal.events), journal.network.down_risks
        hurt = _hurt(journal.network)
        self._before: dict[str, DemandState] = {each.id: each.state for each in hurt}
        self._were_degraded = {each.id for each in hurt if each.degraded}

    def best_treatment(self) -> Rounds:
        """Choose each demand's two paths together, unless that leaves another demand dark.

        Paths that are chosen together make the better pair. But their protection may take the room
        that a down demand needs. So if any stays down, start again: first give every demand a bare
        working path, and only then protect. That second way is kept if it does less harm.
        """
        journal, network = self._journal, self._network
        together, bare_first = Rounds(journal, self._deadline), Rounds(journal, self._deadline)
        together.repeat(self._waiting, make_whole)
        dark = _down(network)
        may_do_better = together.has_time and len(journal.events) > self._start
        if not (may_do_better and any(_has_route(network, each) for each in dark)):
            return together
        first_try = SetAside(journal, self._start)
        bare_first.repeat(self._waiting, light)
        if bare_first.has_time and _harm(_down(network)) < _harm(dark):
            bare_first.repeat(self._waiting, make_whole)
            return bare_first
        journal.roll_back(self._start)
        if first_try.take_up():
            together.repeat(self._waiting, make_whole)
        return together

    def account(self, rounds: Rounds, still_hurt: list[Booking]) -> Healing:
        bookings, unhealed = self._network.bookings, {each.id for each in still_hurt}
        changed = {event.demand_id for event in self._journal.events[self._start :]}
        before = {key: state for key, state in self._before.items() if key in bookings}
        failed = [rounds.failure(each.id) for each in still_hurt]
        for each in failed:
            if before.get(each.id) == "switched" and bookings[each.id].state == "working":
                each.detail = f"Its protection path is now its working path. {each.detail}"
        were_down = [key for key, state in before.items() if state == "down" and key in changed]
        return Healing(
            restored=[key for key in were_down if bookings[key].state != "down"],
            reprotected=[x for x, state in before.items() if state != "down" and x not in unhealed],
            failed=failed,
            degraded=[x.id for x in still_hurt if x.degraded and x.id not in self._were_degraded],
        )

    def _waiting(self) -> list[Booking]:
        """List the hurt demands, and note any that a cut has hurt since the heal began."""
        hurt = _hurt(self._network)
        if self._network.down_risks != self._down_risks:
            self._down_risks = self._network.down_risks
            self._before |= {x.id: x.state for x in hurt if self._before.get(x.id) != "down"}
        return hurt


def _down(network: Network) -> list[Booking]:
    return [each for each, state in network.hurt.items() if state == "down"]


def _harm(down: list[Booking]) -> tuple[int, list[tuple[float, int]]]:
    """Fewer demands down is better. Of as many, it is better if the most urgent one is less so."""
    most_urgent_first = sorted(each.priority for each in down)
    return len(down), [(-mcfp, -rank) for mcfp, rank in most_urgent_first]


def _has_route(network: Network, down: Booking) -> bool:
    with suppress(SparelightError):
        scope = question_for(network, other_paths(down, "restored")).scope._replace(modes=())
        return bool(Router(network.layout, scope).working_paths((), 1))
    return False
