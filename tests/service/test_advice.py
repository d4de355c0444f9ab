"""Whatever a refusal advises must work. These tests follow the advice, as a caller would."""

import os
import random
import re
from collections import Counter
from contextlib import suppress

import pytest

from sparelight.engine.live.admission.topology_change import on_new_topology
from sparelight.engine.live.state.network import Network
from sparelight.errors import BlockedError, ConflictError, InvalidError
from sparelight.models import DemandChange, DemandRequest, Reroute, Suggestion, Topology
from sparelight.service.ledger.journal import Journal
from sparelight.service.use_cases import changes, demands
from sparelight.service.use_cases.failures import healing, risks
from sparelight.store.topologies import Head
from tests.engine.networks import random_constraints, random_request, random_topology
from tests.service.scenes import Scene

SEEDS = range(100, 160) if os.environ.get("THOROUGH") else range(12)
SHAPES = [
    {"width": 2},
    {"width": 2, "has_rates": True},
    {"width": 8, "flexible": True},
    {"width": 2, "pools": (0, 1)},
    {"width": 8, "flexible": True, "pools": (0, 1, 3)},
    {"width": 9, "flexible": True, "pools": (0, 2), "has_rates": True},
]
RATES = {"cuts_per_1000km_year": 2, "repair_hours": 12}


class Caller:
    """It makes random requests on a random network, and follows all the advice that it gets."""

    def __init__(self, seed, followed):
        self.rng, self.followed = random.Random(seed), followed
        topology = random_topology(self.rng, extra_links=5, **SHAPES[seed % len(SHAPES)])
        self.journal = Journal(Network(topology), Head(0, 0, 0, 0))

    @property
    def network(self):
        return self.journal.network

    def limits(self):
        chosen = [random_constraints(self.rng, self.network) for _ in range(self.rng.randint(0, 2))]
        return {name: value for each in chosen for name, value in each.items()}

    def provision(self, key):
        request = random_request(self.rng, self.network, id=key, movable=self.rng.random() < 0.3)
        body = request.model_dump(exclude_unset=True)
        body["constraints"] = body.get("constraints", {}) | self.limits()
        self.ask(key, body, lambda x: demands.provision(self.journal, DemandRequest(**x)))

    def change(self, key):
        body = {"mcfp": 0, "scheme": self.rng.choice(["shared", "dedicated"])}
        if self.network.layout.has_rates:
            body["availability"] = self.rng.choice([0.999, 0.9999])
        self.ask(key, body, lambda x: changes.change(self.journal, key, DemandChange(**x)))

    def reroute(self, key):
        body = {"constraints": self.limits()}
        self.ask(key, body, lambda x: changes.reroute(self.journal, key, Reroute(**x)))

    def cut_and_heal(self):
        risks.report(self.journal, self.rng.choice(self.network.layout.risk_ids), "down")
        for failure in healing.heal(self.journal).failed:
            for each in failure.suggestions or ():
                if each.settings is not None:

                    def change(body, key=failure.id):
                        changes.change(self.journal, key, DemandChange(**body))

                    self.follow(failure.id, each, {}, change)

    def ask(self, key, body, send):
        try:
            send(body)
        except BlockedError as refusal:
            self.take_advice(key, refusal, body, send)
        except (ConflictError, InvalidError):
            pass

    def take_advice(self, key, refusal, body, send):
        unbacked = refusal.detail
        for each in refusal.extra["suggestions"]:
            self.follow(key, Suggestion(**each), body, send)
            unbacked = unbacked.replace(each["detail"], "")
        assert not re.search("would (pass|fit|place|carry)", unbacked), refusal.detail
        if refusal.extra.get("fits_when_empty") or "Release a demand" in refusal.detail:
            self.release_the_others_and_ask_again(key, body, send)

    def follow(self, key, suggestion, body, send):
        events = len(self.journal.events)
        for risk in suggestion.back_in_service or ():
            risks.report(self.journal, risk, "up", maintenance=False)
        if suggestion.regenerators:
            document = self.network.topology.model_dump()
            for node in document["nodes"]:
                more = suggestion.regenerators.get(node["name"], 0)
                node["regenerators"] = node.get("regenerators", 0) + more
            self.journal.replace(on_new_topology(self.network, Topology(**document)))
        if suggestion.reroute:
            changes.reroute(self.journal, key, Reroute(**suggestion.settings))
        else:
            send(body | (suggestion.settings or {}))
        self.journal.roll_back(events)
        self.followed.update(name for name, value in suggestion if value)
        self.followed.update(list(suggestion.settings or ()))

    def release_the_others_and_ask_again(self, key, body, send):
        events = len(self.journal.events)
        if not body.get("constraints", {}).get("diverse_from"):  # it would name a released demand
            for other in [each for each in self.network.bookings if each != key]:
                demands.release(self.journal, other)
            send(body)
            self.followed["release"] += 1
        self.journal.roll_back(events)


def test_every_piece_of_advice_works():
    followed = Counter()
    for seed in SEEDS:
        caller = Caller(seed, followed)
        for step in range(36):
            caller.provision(f"d{step}")
            if caller.network.bookings and step % 3 == 2:
                key = caller.rng.choice(list(caller.network.bookings))
                caller.rng.choice([caller.change, caller.reroute])(key)
            if step == 15:
                risks.drain(caller.journal, caller.rng.choice(caller.network.layout.closable_ids))
            if step == 25:
                caller.cut_and_heal()
    kinds = "mcfp availability constraints algorithm allow_overlap"
    assert set(followed) >= {
        *kinds.split(),
        "back_in_service",
        "regenerators",
        "reroute",
        "release",
    }


def refusal(step, *arguments, **options):
    with pytest.raises(BlockedError) as caught:
        step(*arguments, **options)
    return caught.value


def triangle(direct, detour, **settings):
    lengths = {"AB": direct, "AC": detour / 2, "CB": detour / 2}
    return Scene("AB AC CB", each={x: {"length_km": km} for x, km in lengths.items()}, **settings)


def test_a_limit_is_advised_at_the_value_that_the_target_needs_too():
    scene = triangle(400, 1200, failure_rates=RATES)
    asked = {"availability": 0.9999, "constraints": {"max_latency_ms": 1}}
    assert "max_latency_ms 6.0 would pass" in refusal(scene.add, "x", "AB", **asked).detail


def test_a_change_that_needs_protection_is_told_of_the_protection_route():
    scene = triangle(400, 1200)
    scene.add("x", "AB", mcfp=1, constraints={"max_length_km": 500})
    error = refusal(scene.do, changes.change, "x", DemandChange(mcfp=0))
    assert "The shortest protection route has 1,200 km." in error.detail
    first = error.extra["suggestions"][0]
    assert first["reroute"]
    assert scene.reroute("x", **first["settings"]).protection.nodes == list("ACB")


@pytest.mark.parametrize("is_full", [False, True])
def test_a_target_that_nothing_could_reach_is_called_so_whatever_else_is_lacking(is_full):
    nodes = [{"name": "A", "regenerators": 1}, {"name": "B"}]
    link = {"AB": {"length_km": 300}}
    scene = Scene("AB", wavelengths=1, each=link, nodes=nodes, failure_rates=RATES)
    with suppress(BlockedError):
        scene.add("other", "AB", mcfp=int(is_full))
    error = refusal(scene.add, "x", "AB", availability=0.9999)
    assert (error.code, error.extra["fits_when_empty"]) == ("availability_unreachable", False)
    assert "Release" not in error.detail
