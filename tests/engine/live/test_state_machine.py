"""Whatever happens to a network, in whatever order, the guarantee holds and nothing leaks."""

import random
from contextlib import suppress
from itertools import count

import numpy as np
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from sparelight.engine.channels.claims import live_entries
from sparelight.engine.channels.occupancy import empty_occupancy
from sparelight.engine.live.growth import regrow
from sparelight.engine.live.network import Network
from sparelight.errors import ConflictError
from sparelight.models import DemandRequest, Topology
from tests.engine.networks import (
    decide,
    demands,
    down_ids,
    fill,
    random_request,
    random_topology,
    request,
    reserve,
    set_down,
    violations,
)

randoms = st.integers(0, 2**32).map(random.Random)
new_ids = count()
GRIDS = [{"width": width} for width in (1, 2, 4, 66, 130)]
GRIDS += [{"width": width, "flexible": True} for width in (8, 12, 72, 72)]


def same_masks(one, other):
    return all(
        np.array_equal(getattr(one, name), getattr(other, name))
        for name in ("free", "shareable", "holders")
    ) and live_entries(one.claims) == live_entries(other.claims)


def held(network):
    channels = {"links", "fibers", "wavelength", "slots", "mode", "shared_links"}
    fields = {"id": True, "working": channels, "protection": channels}
    return [demand.model_dump(include=fields) for demand in demands(network)]


class LiveNetwork(RuleBasedStateMachine):
    @initialize(rng=randoms, grid=st.sampled_from(GRIDS), groups=st.integers(0, 3))
    def start(self, rng, grid, groups):
        topology = random_topology(rng, extra_links=rng.randint(2, 8), groups=groups, **grid)
        self.network = fill(Network(topology), rng, 10)
        if (
            topology.wavelengths > 64 and not topology.modes
        ):  # fill a busy pair's first word, so that later demands spill over
            ends = topology.links[-1].source, topology.links[-1].target
            for _ in range(66):
                with suppress(ConflictError):
                    reserve(self.network, request(ends, algorithm="ff", allow_overlap=True))

    @rule(rng=randoms)
    def place_some(self, rng):
        fill(self.network, rng, 6)

    @rule(rng=randoms, listed=st.booleans())
    def adopt_a_dry_run(self, rng, listed):
        try:
            dry_run = decide(self.network, random_request(rng, self.network))
        except ConflictError:
            return
        document = dry_run.model_dump(exclude=None if listed else {"unprotected_risks"})
        adopted = reserve(self.network, DemandRequest.model_validate(document))
        assert (adopted.working, adopted.protection) == (dry_run.working, dry_run.protection)
        assert adopted == dry_run or not listed

    @rule(rng=randoms)
    def adopt_on_other_wavelengths(self, rng):
        with suppress(ConflictError):
            document = decide(self.network, random_request(rng, self.network)).model_dump()
            for role in filter(document.get, ("working", "protection")):
                lowest = 57 if any(x.last == 56 for x in self.network.topology.reserved) else 0
                document[role] = {"links": document[role]["links"], "wavelength": lowest}
            reserve(self.network, DemandRequest(**document | {"unprotected_risks": None}))

    @precondition(lambda self: self.network.bookings)
    @rule(rng=randoms, switched_first=st.booleans())
    def release(self, rng, switched_first):
        switched = list(self.network.carrying.values()) if switched_first else []
        self.network.remove(rng.choice(switched or list(self.network.bookings)))
        set_down(self.network, *down_ids(self.network))

    @precondition(lambda self: len(self.network.down_risks) < 3)
    @rule(rng=randoms)
    def cut(self, rng):
        before = {demand.id: demand.working for demand in demands(self.network)}
        set_down(self.network, *down_ids(self.network), rng.choice(self.network.layout.risk_ids))
        assert {demand.id: demand.working for demand in demands(self.network)} == before

    @precondition(lambda self: self.network.down_risks)
    @rule(rng=randoms)
    def repair(self, rng):
        down = down_ids(self.network)
        set_down(self.network, *rng.sample(down, len(down) - 1))

    @rule(rng=randoms)
    def change_topology(self, rng):
        document = self.network.topology.model_dump()
        links = document["links"]
        rng.shuffle(links)
        group = {"id": f"g{next(new_ids)}", "links": [link["id"] for link in links[:2]]}
        rng.choice(
            [
                lambda: links.append(links[0] | {"id": f"l{next(new_ids)}"}),
                lambda: links[0].update(fibers=links[0]["fibers"] + 1),
                lambda: links[0].update(failure_weight=rng.choice([0.5, 2])),
                lambda: links[0].update(source=links[0]["target"], target=links[0]["source"]),
                lambda: links[0].update(length_km=links[0]["length_km"] * rng.choice([0.5, 2])),
                lambda: document.update(guard_slots=0, system_margin_db=rng.choice([0, 1])),
                lambda: document["reserved"].insert(
                    0, {"links": [links[0]["id"]], "first": 0, "last": 0}
                ),
                lambda: document["risk_groups"].append(group),
                lambda: document.update(risk_groups=document["risk_groups"][1:]),
            ]
        )()
        with suppress(ConflictError):
            before = held(self.network)
            self.network = regrow(self.network, Topology.model_validate(document))
            set_down(self.network, *down_ids(self.network))
            assert held(self.network) == before

    @invariant()
    def the_audit_passes(self):
        assert violations(self.network) == []

    def teardown(self):
        if network := getattr(self, "network", None):
            restarted = Network(network.topology)
            for booking in network.ranked():
                restarted.add(booking.demand, booking.rank)
            assert same_masks(network.occupancy, restarted.occupancy)
            for demand_id in list(network.bookings):
                network.remove(demand_id)
            assert same_masks(network.occupancy, empty_occupancy(network.layout))
            assert network.working_on == network.spare_for == network.carrying == {}


TestLiveNetwork = LiveNetwork.TestCase
TestLiveNetwork.settings = settings(
    max_examples=90,
    stateful_step_count=20,
    derandomize=True,
    database=None,
    phases=[Phase.generate],  # each step is drawn from a seed, which shrinking cannot simplify
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
