"""Keep each demand's history, and each risk's timeline, in step with the events."""

import json
from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar

from pydantic_core import to_json

from sparelight.engine.live.state.backdating import corrections_for
from sparelight.engine.live.state.network import Network
from sparelight.engine.live.state.past import HistoryStep, Omitted, Past
from sparelight.engine.live.state.timeline import Report, Timeline
from sparelight.service.ledger.entries import Entry

Value = TypeVar("Value")
Undo = Callable[[], object]


def remember(network: Network, event: Entry) -> tuple[list[str], Undo]:
    """Note an event. Returns the ids of the demands whose histories it changes, and its undo."""
    pasts: dict[str, Past | None] = {}
    timelines: dict[str, Timeline] = {}
    time = event.time.timestamp()
    if event.demand_id and event.state:
        altered = event.standing.booking.altered if event.standing and event.reason else ()
        step = HistoryStep(
            event.id, time, event.type, event.state, event.reason, event.risk, altered
        )
        past = network.pasts.get(event.demand_id) or Past.starting(time)
        pasts[event.demand_id] = past.after(step)
    elif event.demand_id:  # it was released
        pasts[event.demand_id] = None
    elif event.risk and event.maintenance is None:
        timelines[event.risk] = _timeline_after(network.reports.get(event.risk, Timeline()), event)
        if event.happened_at:
            reported = event.happened_at.timestamp()
            found = corrections_for(network, event.risk, timelines[event.risk], reported, time)
            for key, corrections in found.items():
                pasts[key] = network.pasts[key].corrected(corrections, event.id, reported)
    undo = _update(network.pasts, pasts), _update(network.reports, timelines)
    return list(pasts), lambda: [each() for each in undo]


def _timeline_after(timeline: Timeline, event: Entry) -> Timeline:
    time = (event.happened_at or event.time).timestamp()
    if event.reported:  # it fills a gap
        return timeline.with_report(Report(time, event.reported == "down"))
    latest = max([time, *(each.time for each in timeline[-1:])])
    return timeline.with_report(Report(latest, event.type == "risk_down"))


def _update(values: dict[str, Value], changes: Mapping[str, Value | None]) -> Undo:
    """None removes the key."""
    before = {key: values.pop(key, None) for key in changes}
    values.update({key: value for key, value in changes.items() if value is not None})
    return partial(_update, values, before)


def dump(history: Past | Timeline) -> str:
    return to_json(history).decode()


def load_past(text: str) -> Past:
    since, paths_since, is_displaced, omitted, steps = json.loads(text)
    listed = tuple(HistoryStep._make([*step[:-1], tuple(step[-1])]) for step in steps)
    return Past(since, paths_since, is_displaced, Omitted._make(omitted), listed)


def load_timeline(text: str) -> Timeline:
    return Timeline(map(Report._make, json.loads(text)))
