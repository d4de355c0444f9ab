"""A network in memory, driven through the service's use cases."""

from sparelight.models import Reroute
from sparelight.service.ledger.journal import Journal
from sparelight.service.use_cases import changes, demands
from sparelight.service.use_cases.failures import healing, risks
from sparelight.store.topologies import Head
from tests.engine.networks import build, request, violations
from tests.mirror import Mirror


class Scene:
    """After each step, the audit must pass and a controller must be able to follow the events."""

    def __init__(self, links, **settings):
        self.journal = Journal(build(links, **settings), Head(0, 0, 0, 0))

    def __getitem__(self, demand_id):
        return self.journal.network.demand(demand_id)

    def do(self, use_case, *arguments, **options):
        result, mirror = use_case(self.journal, *arguments, **options), Mirror()
        for event in self.journal.events:
            mirror.apply(event)
        assert violations(self.journal.network) == []
        return result

    def add(self, demand_id, ends, **settings):
        return self.do(demands.provision, request(ends, id=demand_id, **settings)).demand

    def report(self, risk, state=None, **options):
        return self.do(risks.report, risk, state, **options)

    def heal(self):
        return self.do(healing.heal)

    def reroute(self, demand_id, **how):
        return self.do(changes.reroute, demand_id, Reroute(**how))


def all_demands(journal):
    return [journal.network.demand(booking.id) for booking in journal.network.ranked()]
