"""Cuts, repairs and maintenance."""

from collections.abc import Mapping
from datetime import datetime

from sparelight.engine.live.state.failures import state_changes
from sparelight.engine.live.state.network import Network
from sparelight.errors import InvalidError, NotFoundError, SparelightError, quote, unknown
from sparelight.models import Drain, RiskChange
from sparelight.models.failures import Reports, ReportsResult, RiskState
from sparelight.service.ledger.journal import Journal
from sparelight.service.use_cases.failures.draining import move_off
from sparelight.service.use_cases.failures.healing import heal
from sparelight.service.use_cases.failures.reports import news_in

# `auto_heal` is short, since the switches that a cut causes are not announced until it has ended.
_AUTO_HEAL_SECONDS = 5


def report(
    journal: Journal,
    risk_id: str,
    state: RiskState | None,
    maintenance: bool | None = None,
    time: datetime | None = None,
    *,
    dry_run: bool = False,
) -> RiskChange:
    """Report one risk's cut or repair, the start or the end of its maintenance, or both."""
    network, risk = journal.network, risk_number(journal.network, risk_id)
    states = {risk_id: state} if state else {}
    ends_maintenance = maintenance is False and risk in network.in_maintenance
    with journal.trying(dry_run):
        if maintenance is not None and maintenance != (risk in network.in_maintenance):
            journal.set_maintenance(risk_id, maintenance)
        result = _record(journal, states, time, NotFoundError, has_more_room=ends_maintenance)
        return RiskChange(
            id=risk_id,
            state="down" if risk in network.down_risks else "up",
            changed=result.changed,
            maintenance=risk in network.in_maintenance,
            healing=result.healing,
        )


def report_all(journal: Journal, reports: Reports, *, dry_run: bool = False) -> ReportsResult:
    """Report several cuts and repairs. Each demand goes straight to the state that follows."""
    states: dict[str, RiskState] = dict.fromkeys(reports.down, "down")
    states.update(dict.fromkeys(reports.up, "up"))
    with journal.trying(dry_run):
        return _record(journal, states, reports.time, InvalidError)


def _record(
    journal: Journal,
    states: Mapping[str, RiskState],
    time: datetime | None,
    if_unknown: type[SparelightError],
    *,
    has_more_room: bool = False,
) -> ReportsResult:
    network, news = journal.network, []
    for risk_id, state in states.items():
        risk_number(network, risk_id, if_unknown)
        if risk_id in network.layout.risk_index:
            news.append(news_in(network, risk_id, state, time))
        elif state == "down":
            detail = f"{quote(risk_id)} can be reported down only if the node is a risk."
            cure = "Give it a failure_weight, or report its links."
            raise if_unknown("unknown_risk", f"{detail} {cure}")
    down_before, healing = network.down_risks, None
    changed = journal.report([each for each in news if each])
    is_due = has_more_room or network.is_heal_interrupted or network.down_risks != down_before
    if network.topology.auto_heal and is_due:
        healing = heal(journal, seconds=_AUTO_HEAL_SECONDS)
    return ReportsResult(changed=[network.demand(each) for each in changed], healing=healing)


def drain(journal: Journal, risk_id: str, *, dry_run: bool = False) -> Drain:
    """Put a risk in maintenance and move paths off it. Then say what the work itself will do."""
    network = journal.network
    with journal.trying(dry_run):
        report(journal, risk_id, None, maintenance=True)
        result = move_off(journal, risk_number(network, risk_id))
        unplugged = {x for each in network.in_maintenance for x in network.layout.failing_as(each)}
        changes = state_changes(network, network.down_risks | unplugged)
        result.switched = [key for key, state in changes.items() if state == "switched"]
        result.lost = [key for key, state in changes.items() if state == "down"]
        result.down = [x.id for x in result.failed if network.bookings[x.id].state == "down"]
        return result


def risk_number(network: Network, name: str, error: type[SparelightError] = NotFoundError) -> int:
    """The number of a risk or of any node, in `Layout.closable_ids`."""
    known = network.layout.closable_index
    if name not in known:
        if name in network.layout.node_names:
            raise error("unknown_risk", f"To name a node, write {quote(f'node:{name}')}.")
        raise error("unknown_risk", unknown("link or risk group", name, known))
    return known[name]
