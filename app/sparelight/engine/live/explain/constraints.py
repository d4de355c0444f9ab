"""Find the constraint that rules a request out, and a value of it that would pass."""

import math
from typing import Any

from sparelight.engine.live.explain.inquiry import Inquiry, Obstacle, Routes
from sparelight.engine.routes.layout import Path
from sparelight.models.demand import Constraints
from sparelight.models.paths import latency_of

_METRICS = {"max_hops": "hops", "max_length_km": "length", "max_latency_ms": "length"}


def constraint_in_the_way(inquiry: Inquiry, mcfp: float) -> Obstacle:
    given = (inquiry.request.constraints or Constraints()).model_dump(exclude_defaults=True)
    given.pop("max_regenerations", None)  # no matrix shows it
    in_any_order = given.pop("include_in_any_order", False)

    def candidates(constraints: dict[str, Any], suspect: str) -> list[Routes]:
        metric = {"metric": _METRICS[suspect]} if suspect in _METRICS else {}
        kept = Constraints(**constraints, include_in_any_order=in_any_order)
        found = inquiry.supposing(None, any_width=False, constraints=kept, **metric)
        return found if inquiry.within(mcfp, found) else []

    for name in given:
        if found := candidates({key: given[key] for key in given if key != name}, name):
            return Obstacle(_advice(inquiry, name, found, mcfp), constraint=name)
    for name in given if len(given) > 1 else ():  # several may each rule everything out
        if (found := candidates({}, name)) and not candidates({name: given[name]}, name):
            advice = _advice(inquiry, name, found, mcfp)
            return Obstacle(f"{advice} Another constraint is in the way too.", constraint=name)
    return Obstacle()


def _advice(inquiry: Inquiry, name: str, candidates: list[Routes], mcfp: float) -> str:
    layout = inquiry.layout
    passing = inquiry.within(inquiry.wanted.mcfp, candidates) or inquiry.within(mcfp, candidates)
    if name in _METRICS:

        def size(path: Path) -> float:
            km = layout.length_of(path) or 0.0
            if name == "max_latency_ms":
                return math.ceil(round(1000 * (latency_of(km) or 0), 6)) / 1000
            return len(path) if name == "max_hops" else math.ceil(km)

        unit = name.rpartition("_")[2]
        route = "route in service" if inquiry.network.closed_links else "route"
        shortest = min(size(each.paths[0]) for each in candidates)
        enough = min(max(map(size, each.paths)) for each in passing)
        return f"The shortest {route} has {shortest:,} {unit}. {name} {enough} would pass."
    if name.startswith("exclude_"):
        prefix = "node:" if name == "exclude_nodes" else ""

        def excluded(routes: Routes) -> list[str]:
            listed = getattr(inquiry.request.constraints, name)
            links = {x: layout.links_in[layout.closable_index[prefix + x]] for x in listed}
            return [each for each in listed if not routes.links.isdisjoint(links[each])]

        needed = ", ".join(map(repr, min(map(excluded, passing), key=len)[:5]))
        return f"The demand would have routes if you removed {needed or 'some'} from {name}."
    return f"It would pass without {name}."
