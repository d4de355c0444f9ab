"""A controller that knows nothing but the events, and applies each as it comes."""

from collections import Counter
from itertools import pairwise

NOT_ANNOUNCED = {"protection_available", "current_failure_probability", "exposed"}
NOT_ANNOUNCED |= {"availability_bound", "meets_after_a_cut", "broken_constraints"}
NOT_ANNOUNCED |= {"moved", "interrupted"}  # these are announced, but not kept


def channels(demand, path):
    """By link, the node that the light leaves, fibre and slot. A regenerator has no link."""
    if path is None:
        return set()
    return {
        (link, start, fiber, slot)
        for part in path.parts
        for link, fiber, *ends in zip(
            part.links, part.fibers, part.nodes[:-1], part.nodes[1:], strict=True
        )
        for start in ends[: 1 + demand.bidirectional]
        for slot in range(part.wavelength, part.wavelength + part.slots)
    } | {(None, x.nodes[-1], unit, 0) for x in path.segments or () for unit in x.regenerators}


def lit_path(demand):
    return {"working": demand.working, "switched": demand.protection, "down": None}[demand.state]


def lit(demand):
    return channels(demand, lit_path(demand))


def retunes_a_regenerator(old, new):
    """Whether a unit that both signals use receives or sends otherwise than before."""

    def tunings(path):
        def signal(part):
            return part.links, part.fibers, part.wavelength, part.slots, part.mode

        return {
            (received.nodes[-1], unit): (signal(received), signal(sent), carrier)
            for received, sent in pairwise(path.parts if path else ())
            for carrier, unit in enumerate(received.regenerators)
        }

    before, after = tunings(lit_path(old)), tunings(lit_path(new))
    return any(before[unit] != after[unit] for unit in before.keys() & after.keys())


def overlap_in_part(old, new):
    """Whether on some fibre the two signals have blocks that are neither the same nor apart."""
    fibers = {channel[:3] for channel in old & new}
    return any(channel[:3] in fibers for channel in old ^ new)


class Mirror:
    def __init__(self, demands=()):
        self.demands = {demand.id: demand for demand in demands}
        self.reasons = Counter()
        self._lit = {channel: each.id for each in demands for channel in lit(each)}

    def apply(self, event):
        """Light the new signal, and only then darken the old one."""
        if (key := event.demand_id) is None:
            return
        old = self.demands.pop(key) if event.type == "released" else self.demands.get(key)
        dark = lit(old) if old else set()
        if event.type == "provisioned":
            assert (old is None) == (event.reason is None), event
            self.reasons[event.reason] += 1
        if event.type != "released":
            new = self.demands[key] = event.demand or old.model_copy(update={"state": event.state})
            for channel in lit(new):
                assert self._lit.setdefault(channel, key) == key, (event, channel)
            assert bool(lit(new)) == (new.state != "down"), event
            if event.reason:
                assert lit(new) or not dark, event
                breaks = overlap_in_part(dark, lit(new)) or retunes_a_regenerator(old, new)
                assert new.interrupted == breaks, event
            dark -= lit(new)
        for channel in dark:
            del self._lit[channel]

    def assert_equals(self, demands):
        def announced(found):
            return [each.model_dump(exclude=NOT_ANNOUNCED) for each in found]

        assert announced(self.demands.values()) == announced(demands)
