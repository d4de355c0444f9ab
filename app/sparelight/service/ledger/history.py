"""Keep each demand's history, and the time of each risk's last report, in step with the events."""

import json
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from pydantic_core import to_json

from sparelight.engine.live.state.network import Network
from sparelight.engine.live.state.past import Past, Step
from sparelight.models import Event

Value = TypeVar("Value")


def remember(network: Network, event: Event) -> Callable[[], object]:
    """Note an event, and return what forgets it again."""
    time, key = (event.happened_at or event.time).timestamp(), event.demand_id
    if key is None:
        is_report = event.maintenance is None
        return (
            _set(network.reported, event.risk, time) if event.risk and is_report else lambda: None
        )
    if event.state is None:  # it was released
        return _set(network.pasts, key, None)
    step = Step(event.id, time, event.type, event.state, event.reason, event.risk)
    return _set(network.pasts, key, network.pasts.get(key, Past(time, time)).after(step))


def _set(values: dict[str, Value], key: str, value: Value | None) -> Callable[[], object]:
    """None removes the key."""
    before = values.pop(key, None)
    if value is not None:
        values[key] = value
    return partial(_set, values, key, before)


def dump_past(past: Past) -> str:
    return to_json(past).decode()


def load_past(text: str) -> Past:
    *totals, steps = json.loads(text)
    return Past._make([*totals, tuple(map(Step._make, steps))])
