"""Find the looser constraints under which a refused request would be accepted."""

import math
from collections.abc import Iterable
from typing import Any

from sparelight.engine.channels.reservation import Chain, Reservation
from sparelight.engine.live.explain.advice import Adviser
from sparelight.engine.live.explain.shortage import links_of
from sparelight.engine.routes.layout import Layout, Path
from sparelight.errors import quote
from sparelight.models import Constraints, Suggestion
from sparelight.models.paths import latency_of

METRICS = {"max_hops": "hops", "max_length_km": "length", "max_latency_ms": "length"}
"""A limit on a route -> the metric that finds the routes which are best by that limit."""
_STEPS = {"max_hops": 1, "max_length_km": 1, "max_latency_ms": 0.001, "max_regenerations": 1}
_QUALIFIERS = {"include_nodes": "include_in_any_order", "diverse_from": "diverse_nodes"}
_MOST_TIGHTENINGS = 8


def names_in(limits: Constraints | None) -> list[str]:
    """The constraints that are given, and that could be left out by themselves."""
    given = limits.model_dump(exclude_defaults=True) if limits else {}
    return [name for name in given if name != "include_in_any_order"]


def without(limits: Constraints, names: Iterable[str]) -> Constraints:
    dropped = {each for name in names for each in (name, _QUALIFIERS.get(name, name))}
    return Constraints(**limits.model_dump(exclude=dropped, exclude_defaults=True))


def size_of(layout: Layout, name: str, route: Path) -> float:
    """The least value of one of the `METRICS` that lets a route pass, rounded up to be read."""
    if name == "max_hops":
        return len(route)
    km = layout.length_of(route) or 0.0
    if name == "max_length_km":
        return math.ceil(km)
    return math.ceil(round(1000 * (latency_of(km) or 0), 6)) / 1000


def relaxations(adviser: Adviser) -> dict[str, Suggestion]:
    """By constraint, how to loosen it. If no single one will do, as few as must go together."""
    limits = adviser.wanted.settings.constraints
    names = names_in(limits)
    if not (limits and names and adviser.any_plan_with(constraints=Constraints())):
        return {}
    found = {name: each for name in names if (each := _loosened(adviser, limits, name))}
    if found or len(names) == 1:
        return found
    dropped = list(names)
    for name in names:
        rest = [each for each in dropped if each != name]
        if rest and adviser.any_plan_with(constraints=without(limits, rest)):
            dropped = rest
    sentence = f"It would pass without {' and '.join(dropped)}."
    together = adviser.suggest(sentence, constraints=without(limits, dropped))
    return {" and ".join(dropped): together} if together else {}


def _loosened(adviser: Adviser, limits: Constraints, name: str) -> Suggestion | None:
    layout, others = adviser.network.layout, without(limits, [name])
    metric = {"metric": METRICS[name]} if name in METRICS else {}
    if not (plan := adviser.any_plan_with(constraints=others, **metric)):
        return None
    value: Any
    if name in _STEPS:
        value = _least_limit(adviser, limits, name, plan)
        sentence = f"{name} {value} would pass."
    elif name == "wavelength_range":
        blocks = [each.block for each in plan.working + plan.protection]
        value = min(x[0] for x in blocks), max(x[-1] for x in blocks)
        sentence = f"wavelength_range [{value[0]}, {value[1]}] would pass."
    elif name.startswith("exclude_"):
        crossed = _exclusions_crossed(layout, limits, name, plan)
        value = [each for each in getattr(limits, name) if each not in crossed]
        sentence = f"It would pass if you removed {', '.join(map(quote, crossed))} from {name}."
    else:
        return adviser.suggest(f"It would pass without {name}.", constraints=others)
    return adviser.suggest(sentence, constraints=limits.model_copy(update={name: value}))


def _least_limit(adviser: Adviser, limits: Constraints, name: str, plan: Reservation) -> float:
    """Start from a plan that needs no limit, and ask for a little less for as long as one fits."""
    layout, metric = adviser.network.layout, {"metric": METRICS[name]} if name in METRICS else {}

    def size(path: Chain) -> float:
        if name == "max_regenerations":
            return len(path) - 1
        return size_of(layout, name, layout.arcs_of(path.lanes))

    def needed(reservation: Reservation) -> float:
        return max(size(path) for path in (reservation.working, reservation.protection) if path)

    for _ in range(_MOST_TIGHTENINGS):
        lower = round(needed(plan) - _STEPS[name], 6)
        if lower <= getattr(limits, name):
            break
        tighter = limits.model_copy(update={name: lower})
        if not (better := adviser.any_plan_with(constraints=tighter, **metric)):
            break
        plan = better
    return needed(plan)


def _exclusions_crossed(
    layout: Layout, limits: Constraints, name: str, plan: Reservation
) -> list[str]:
    prefix, links = "node:" if name == "exclude_nodes" else "", links_of(layout, plan)
    risks = {each: layout.closable_index.get(prefix + each) for each in getattr(limits, name)}
    return [
        each
        for each, risk in risks.items()
        if risk is not None and not links.isdisjoint(layout.links_in[risk])
    ]
