"""Find the constraint that rules out every route for a request."""

from sparelight.engine.live.explain.inquiry import Inquiry, Obstacle, Routes
from sparelight.engine.live.explain.relaxing import METRICS, names_in, size_of, without
from sparelight.models import Constraints


def constraint_in_the_way(inquiry: Inquiry, mcfp: float) -> Obstacle:
    limits = inquiry.request.constraints or Constraints()
    names = [x for x in names_in(limits) if x != "max_regenerations"]  # no matrix shows that one

    def candidates(dropped: list[str], suspect: str) -> list[Routes]:
        metric = {"metric": METRICS[suspect]} if suspect in METRICS else {}
        found = inquiry.supposing(
            None, any_width=False, constraints=without(limits, dropped), **metric
        )
        return inquiry.within(mcfp, found)

    for name in names:
        if found := candidates([name], name):
            return Obstacle(_what_it_rules_out(inquiry, limits, name, found), constraint=name)
    for name in names:  # several may each rule everything out
        others = [each for each in names if each != name]
        if others and (found := candidates(names, name)) and not candidates(others, name):
            remark = _what_it_rules_out(inquiry, limits, name, found)
            return Obstacle(f"{remark} Another constraint is in the way too.", constraint=name)
    return Obstacle()


def _what_it_rules_out(
    inquiry: Inquiry, limits: Constraints, name: str, candidates: list[Routes]
) -> str:
    """For a limit, quote the route that is too long: the working route, or else the other one."""
    if name not in METRICS:
        return f"The constraint {name} is in the way."
    sizes = [[size_of(inquiry.layout, name, path) for path in each.paths] for each in candidates]
    unit, route = (
        name.rpartition("_")[2],
        "route in service" if inquiry.network.closed_links else "route",
    )
    if inquiry.wanted.kept:
        return f"The shortest protection {route} has {min(each[-1] for each in sizes):,} {unit}."
    if (shortest := min(each[0] for each in sizes)) > getattr(limits, name):
        return f"The shortest {route} has {shortest:,} {unit}."
    return f"In the shortest pair of routes, the longer has {min(map(max, sizes)):,} {unit}."
