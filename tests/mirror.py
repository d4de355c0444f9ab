"""A controller that knows nothing but the events, and applies each as it comes."""

from collections import Counter

NOT_ANNOUNCED = {"protection_available", "current_failure_probability", "exposed", "moved"}


def channels(demand, path):
    """By link, the node that the light leaves, fibre and slot."""
    if path is None:
        return set()
    return {
        (link, start, fiber, slot)
        for link, fiber, *ends in zip(
            path.links, path.fibers, path.nodes[:-1], path.nodes[1:], strict=True
        )
        for start in ends[: 1 + demand.bidirectional]
        for slot in range(path.wavelength, path.wavelength + path.slots)
    }


def lit(demand):
    in_use = {"working": demand.working, "switched": demand.protection, "down": None}
    return channels(demand, in_use[demand.state])


class Mirror:
    def __init__(self, demands=()):
        self.demands = {demand.id: demand for demand in demands}
        self.reasons = Counter()
        self._lit = {channel: each.id for each in demands for channel in lit(each)}

    def apply(self, event):
        """Fails if the event would light a channel that another demand has lit."""
        if (key := event.demand_id) is None:
            return
        old = self.demands.get(key)
        for channel in lit(old) if old else ():
            del self._lit[channel]
        if event.type == "released":
            del self.demands[key]
            return
        if event.type == "provisioned":
            assert (old is None) == (event.reason is None), event
            self.reasons[event.reason] += 1
        new = self.demands[key] = event.demand or old.model_copy(update={"state": event.state})
        for channel in lit(new):
            assert self._lit.setdefault(channel, key) == key, (event, channel)

    def assert_equals(self, demands):
        def announced(found):
            return [each.model_dump(exclude=NOT_ANNOUNCED) for each in found]

        assert announced(self.demands.values()) == announced(demands)
