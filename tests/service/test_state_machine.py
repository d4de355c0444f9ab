"""Whatever happens to a network, in whatever order, the guarantee holds and nothing leaks.

Every move also keeps the rules of `docs/failures.md`.
"""

import json
import os
import random
from collections import Counter
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from itertools import count

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from pydantic import ValidationError

from sparelight.engine.audit import broken_constraints, exposed
from sparelight.engine.audit.availability import bounds
from sparelight.engine.audit.plant import Plant
from sparelight.engine.channels.claims import live_entries
from sparelight.engine.channels.holders import END_OF_LIST
from sparelight.engine.channels.occupancy import empty_occupancy
from sparelight.engine.live.admission.topology_change import on_new_topology
from sparelight.engine.live.admission.wanted import other_paths
from sparelight.engine.live.state.frozen import Frozen
from sparelight.engine.live.state.network import Network
from sparelight.engine.planning import worker
from sparelight.errors import ConflictError, InvalidError
from sparelight.models import (
    DemandChange,
    DemandRequest,
    Event,
    OptimizationRequest,
    Reroute,
    Topology,
)
from sparelight.models.batches import BatchEntry
from sparelight.models.demand import BLOCKING_CODES
from sparelight.models.failures import Reports
from sparelight.service.ledger.entries import Entry
from sparelight.service.ledger.journal import Journal, apply
from sparelight.service.use_cases import changes, demands
from sparelight.service.use_cases.failures import forecasts, healing, risks
from sparelight.service.use_cases.planning import optimizing, whole_batches
from sparelight.service.use_cases.planning.searching import Start
from sparelight.store.topologies import Head
from tests.engine.brute_force import can_be_lit
from tests.engine.networks import (
    at_rest,
    decide,
    down_ids,
    put,
    random_constraints,
    random_request,
    random_topology,
    rounds,
    violations,
)
from tests.engine.networks import request as between
from tests.mirror import Mirror, channels, lit
from tests.service.scenes import all_demands

randoms = st.integers(0, 2**32).map(random.Random)
THOROUGH = bool(os.environ.get("THOROUGH"))
reasons_seen = Counter()
GRIDS = [{"width": width} for width in (1, 2, 4, 4, 66, 130)]
GRIDS += [{"width": width, "flexible": True} for width in (8, 12, 72, 72)]
GRIDS += [{"width": 2, "pools": (0, 1, 3)}, {"width": 8, "flexible": True, "pools": (0, 2, 9)}] * 2
GRIDS += [
    {"width": 3, "has_rates": True},
    {"width": 9, "flexible": True, "pools": (0, 4), "has_rates": True},
] * 2
MCFPS = [0, 0.05, 0.15, 0.3, 1]


def same_masks(one, other):
    return all(
        np.array_equal(getattr(one, name), getattr(other, name))
        for name in ("free", "shareable", "holders")
    ) and live_entries(one.claims) == live_entries(other.claims)


class LiveNetwork(RuleBasedStateMachine):
    @initialize(rng=randoms, grid=st.sampled_from(GRIDS), groups=st.integers(0, 3))
    def start(self, rng, grid, groups):
        self.new_ids = count()  # an example must do the same each time that it is run
        topology = random_topology(rng, extra_links=rng.randint(2, 8), groups=groups, **grid)
        document = topology.model_dump() | {"auto_heal": rng.random() < 0.2}
        for node in rng.sample(document["nodes"], rng.choice([0, 0, 2])):
            node["failure_weight"] = 0.5
        self.journal = Journal(Network(Topology.model_validate(document)), Head(0, 0, 0, 0))
        self.mirror, self.replica, self.applied = Mirror(), Network(self.network.topology), 0
        for _ in range(4):
            self.place_some(rng)
        if topology.wavelengths > 64 and not topology.modes:
            # Fill a busy pair's first word, so that later demands spill over.
            ends = topology.links[-1].source, topology.links[-1].target
            for _ in range(66):
                with suppress(ConflictError):
                    key = f"d{next(self.new_ids)}"
                    self.reserve(between(ends, id=key, algorithm="ff", allow_overlap=True))

    @property
    def network(self):
        return self.journal.network

    def now(self):
        return {demand.id: demand for demand in all_demands(self.journal)}

    def reserve(self, wanted, **options):
        return demands.provision(self.journal, wanted, **options).demand

    @contextmanager
    def move(self, may_move=lambda demand: False):
        """A refusal changes nothing; and otherwise no demand is worse off, or moved unasked."""
        network, before, events_before = self.network, self.now(), len(self.journal.events)
        try:
            yield
        except (ConflictError, InvalidError):
            assert (self.now(), len(self.journal.events)) == (before, events_before)
        closed = {network.layout.risk_ids[link] for link in network.closed_links}
        for key, new in self.now().items():
            old = before.get(key)
            assert set(new.broken_constraints) <= set(old.broken_constraints if old else ())
            if old is None:
                assert not new.exposed
                continue
            had = channels(old, old.working) | channels(old, old.protection)
            taken = (channels(new, new.working) | channels(new, new.protection)) - had
            assert closed.isdisjoint(link for link, *_ in taken)
            if old.state != "down":
                assert new.state != "down"
                assert old.exposed or not new.exposed
                assert lit(new) == lit(old) or may_move(old)

    def previewed(self, operation, *arguments):
        """A dry run changes nothing, and foretells what then happens."""
        before, events_before = self.now(), len(self.journal.events)
        foretold = operation(self.journal, *arguments, dry_run=True)
        assert (self.now(), len(self.journal.events)) == (before, events_before)
        result = operation(self.journal, *arguments)
        assert result == foretold
        return result

    @rule(rng=randoms)
    def place_some(self, rng):
        for _ in range(5):
            more = {"id": f"d{next(self.new_ids)}", "movable": rng.random() < 0.7}
            if rng.random() < 0.2:
                more["constraints"] = random_constraints(rng, self.network)
            with self.move():
                wanted = random_request(rng, self.network, **more)
                foretold, placed = self.reserve(wanted, dry_run=True), self.reserve(wanted)
                assert foretold == placed.model_copy(update={"created_at": None})

    @rule(rng=randoms, listed=st.booleans())
    def adopt_a_dry_run(self, rng, listed):
        try:
            dry_run = decide(self.network, random_request(rng, self.network))
        except (ConflictError, InvalidError):
            return
        document = dry_run.model_dump(exclude=None if listed else {"unprotected_risks"})
        adopted = self.reserve(DemandRequest(**document | {"id": f"a{next(self.new_ids)}"}))
        assert (adopted.working, adopted.protection) == (dry_run.working, dry_run.protection)
        own = adopted.model_dump(include={"id", "created_at"})
        assert adopted == dry_run.model_copy(update=own) or not listed

    @rule(rng=randoms)
    def adopt_on_other_wavelengths(self, rng):
        with suppress(ConflictError, InvalidError):
            document = decide(self.network, random_request(rng, self.network)).model_dump()
            for role in filter(document.get, ("working", "protection")):
                lowest = 57 if any(x.last == 56 for x in self.network.topology.reserved) else 0
                document[role] = {"links": document[role]["links"], "wavelength": lowest}
            document |= {"id": f"a{next(self.new_ids)}", "unprotected_risks": None}
            self.reserve(DemandRequest(**document))

    @precondition(lambda self: self.network.bookings)
    @rule(rng=randoms, switched_first=st.booleans())
    def release(self, rng, switched_first):
        switched = sorted(x.id for x in self.network.hurt) if switched_first else []
        demands.release(self.journal, rng.choice(switched or list(self.network.bookings)))

    @precondition(lambda self: self.network.bookings)
    @rule(rng=randoms)
    def change(self, rng):
        for key in rng.choices(list(self.network.bookings), k=3):
            scheme, before = rng.choice([None, "shared", "dedicated"]), self.now()[key]
            given = {"mcfp": rng.choice([None, *MCFPS]), "scheme": scheme, "movable": True}
            given["availability"] = (
                rng.choice([None, 0.99, 0.9995]) if self.network.layout.has_rates else None
            )
            wanted = DemandChange(**{name: x for name, x in given.items() if x is not None})
            with self.move():
                new = self.previewed(changes.change, key, wanted)
                assert (new.working, new.scheme) == (before.working, scheme or before.scheme)

    @precondition(lambda self: self.network.bookings)
    @rule(rng=randoms)
    def reroute(self, rng):
        key = rng.choice(list(self.network.bookings))
        size = {"rate_gbps": 300} if self.network.topology.modes else {}
        how = rng.choice([{}, size, {"constraints": random_constraints(rng, self.network)}])
        with self.move(lambda demand: demand.id == key):
            new = self.previewed(changes.reroute, key, Reroute(**how))
            assert (new.state, new.exposed) == ("working", False)
            assert how == size or not new.interrupted

    @precondition(lambda self: self.network.bookings)
    @rule(rng=randoms)
    def reroute_onto_given_paths(self, rng):
        key = rng.choice(list(self.network.bookings))
        how = Reroute(algorithm="sa", seed=rng.randrange(99))
        with self.move(lambda demand: demand.id == key):
            found = changes.reroute(self.journal, key, how, dry_run=True)
            paths = found.model_dump(include={"working", "protection", "unprotected_risks"})
            if not found.moved:
                new = self.previewed(changes.reroute, key, Reroute(**paths))
                assert (new.working, new.protection) == (found.working, found.protection)

    @rule(rng=randoms, scope=st.sampled_from(["protection", "all"]), is_overtaken=st.booleans())
    def optimize(self, rng, scope, is_overtaken):
        """The network may change between the search and its moves."""
        start, asked = Start.of(self.journal), OptimizationRequest(scope=scope)
        moves = optimizing.find_moves(asked, start, rounds(2, rng.randrange(99))).moves
        if is_overtaken:
            self.place_some(rng)
            if self.network.bookings and len(self.network.down_risks) < 3:
                rng.choice([self.release, self.cut])(rng, False)
        before = self.now()
        displaced = {key for key, past in start.frozen.pasts.items() if past.is_displaced}
        may_move = {key for key in before if before[key].movable or key in displaced}
        with self.move():
            preview = optimizing.apply_moves(self.journal, start, moves, scope, dry_run=True)
        assert self.now() == before
        with self.move(lambda demand: scope == "all" and demand.id in may_move):
            sent_back = OptimizationRequest.model_validate_json(preview.model_dump_json())
            done = optimizing.apply_preview(self.journal, sent_back)
        assert done == preview
        after = self.now()
        assert {key for key in after if after[key].changes > before[key].changes} == set(done.moved)
        assert may_move.issuperset(done.moved)
        reasons_seen["optimized"] += len(done.moved)

    @rule(rng=randoms, goal=st.sampled_from(["spectrum", "slot-hops"]))
    def plan_a_batch(self, rng, goal):
        entries = []
        for _ in range(6):
            limits = random_constraints(rng, self.network) if rng.random() < 0.3 else None
            if entries and rng.random() < 0.2:
                limits = {"diverse_from": [rng.choice(entries).request.id]}
            more = {"id": f"p{next(self.new_ids)}", "constraints": limits, "movable": True}
            entries.append(BatchEntry(random_request(rng, self.network, **more)))
        copy = Frozen.of(self.network).thawed()
        found = whole_batches.plan_batch(copy, entries, goal, rounds(4, rng.randrange(99)))
        events_before = len(self.journal.events)
        with self.move():
            result = whole_batches.reserve(self.journal, entries, found, partial=True).result
        is_whole = all(each.code != "other_not_placed" for each in result.failed)
        first = {
            x.demand_id: x.standing.booking for x in reversed(self.journal.events[events_before:])
        }
        for entry, planned in zip(entries, found.planned.reservations, strict=True):
            if planned and is_whole and not entry.request.constraints:
                held = first[entry.request.id].reservation
                assert (held.runs, held.protected) == (planned.runs, planned.protected)
                reasons_seen["planned"] += 1

    @rule()
    def heal(self):
        with self.move():
            failed = self.previewed(healing.heal).failed
        hurt = {key for key, each in self.now().items() if each.exposed or each.state != "working"}
        assert {each.id for each in failed} == hurt
        assert {each.code for each in failed} <= {*BLOCKING_CODES, "outside_constraints"}
        for key in (each.id for each in failed if self.now()[each.id].state == "down"):
            with self.network.without(key) as down:
                assert not can_be_lit(self.network, other_paths(down, "restored")), key
        events_before = len(self.journal.events)
        healing.heal(self.journal)
        assert len(self.journal.events) == events_before

    @precondition(lambda self: len(self.network.in_maintenance) < 2)
    @rule(rng=randoms)
    def drain(self, rng):
        layout = self.network.layout
        risk = rng.randrange(len(layout.closable_ids))
        links = {layout.risk_ids[link] for link in layout.links_in[risk]}

        def is_on_it(demand):
            paths = filter(None, (demand.working, demand.protection))
            return any(links & set(path.links) for path in paths)

        with self.move(lambda demand: any(link in links for link, *_ in lit(demand))):
            failed = self.previewed(risks.drain, layout.closable_ids[risk]).failed
        assert {each.id for each in failed} == {k for k, x in self.now().items() if is_on_it(x)}

    @precondition(lambda self: self.network.in_maintenance)
    @rule()
    def end_maintenance(self):
        risk = self.network.layout.closable_ids[min(self.network.in_maintenance)]
        risks.report(self.journal, risk, None, maintenance=False)

    @precondition(lambda self: len(self.network.down_risks) < 3)
    @rule(rng=randoms, then_heal=st.booleans())
    def cut(self, rng, then_heal):
        layout, before = self.network.layout, self.now()
        up = [x for x in layout.risk_ids if x not in down_ids(self.network)]
        in_use = [x for demand in before.values() for x in demand.working.links if x in up]
        risk = rng.choice(up + in_use)
        foretold = forecasts.impact(self.journal, risk)
        was_dark = self.network.failed_links.issuperset(layout.links_in[layout.risk_index[risk]])
        self.previewed(risks.report, risk, "down")
        if self.network.topology.auto_heal or was_dark:
            return
        after = self.now()
        assert [x.working for x in after.values()] == [x.working for x in before.values()]
        for listed, state in ((foretold.switched, "switched"), (foretold.lost, "down")):
            assert listed == [k for k, x in after.items() if state == x.state != before[k].state]
        assert foretold.exposed == [
            key for key, x in after.items() if x.exposed and not (before[key].exposed or x.degraded)
        ]
        if then_heal:
            self.heal()

    @precondition(lambda self: self.network.layout.has_groups and not self.network.down_risks)
    @rule(rng=randoms, at_once=st.booleans())
    def cut_a_group_link_by_link(self, rng, at_once):
        layout = self.network.layout
        group = rng.randrange(layout.link_count, len(layout.risk_ids))
        links = [layout.risk_ids[link] for link in layout.links_in[group]]
        twins = [
            x for x in layout.links_in[: len(layout.risk_ids)] if {*x} == {*layout.links_in[group]}
        ]
        foretold = forecasts.impact(self.journal, layout.risk_ids[group])
        rng.shuffle(links)
        for some in [links] if at_once else [[link] for link in links]:
            self.previewed(risks.report_all, Reports(down=some))
        if len(twins) == 1 and not self.network.topology.auto_heal:
            assert forecasts.impact(self.journal, layout.risk_ids[group]) == foretold
            reasons_seen["cut in parts"] += 1

    @precondition(lambda self: self.network.down_risks)
    @rule(rng=randoms, is_late=st.booleans())
    def repair(self, rng, is_late):
        risk = rng.choice(down_ids(self.network))
        cut_at = datetime.fromtimestamp(self.network.reports[risk][-1].time, UTC)
        risks.report(self.journal, risk, "up", time=cut_at if is_late else None)

    @rule(rng=randoms)
    def change_topology(self, rng):
        document = self.network.topology.model_dump()
        links = document["links"]
        rng.shuffle(links)
        group = {"id": f"g{next(self.new_ids)}", "links": [link["id"] for link in links[:2]]}
        rng.choice(
            [
                lambda: links.append(links[0] | {"id": f"l{next(self.new_ids)}"}),
                lambda: links[0].update(fibers=links[0]["fibers"] + 1),
                lambda: links[0].update(failure_weight=rng.choice([0.5, 2])),
                lambda: links[0].update(source=links[0]["target"], target=links[0]["source"]),
                lambda: links[0].update(
                    length_km=(links[0]["length_km"] or 1) * rng.choice([0.5, 2])
                ),
                lambda: links.append({name: links[0][name] for name in ("source", "target")}),
                links.pop,
                lambda: rng.choice(document["nodes"]).update(failure_weight=0.1),
                lambda: rng.choice(document["nodes"]).update(regenerators=rng.randint(0, 3)),
                lambda: document.update(guard_slots=0, system_margin_db=rng.choice([0, 1])),
                lambda: document["reserved"].insert(
                    0, {"links": [links[0]["id"]], "first": 0, "last": 0}
                ),
                lambda: document["risk_groups"].append(group),
                lambda: document.update(risk_groups=document["risk_groups"][1:]),
            ]
        )()

        def held():
            return [
                (key, path.mode, channels(demand, path))
                for key, demand in self.now().items()
                for path in filter(None, (demand.working, demand.protection))
            ]

        with suppress(ConflictError, ValidationError):
            before = held()
            self.journal.replace(on_new_topology(self.network, Topology.model_validate(document)))
            assert held() == before
            # Both followers list the demands again after a `topology_changed`.
            self.mirror, self.applied = Mirror(self.now().values()), len(self.journal.events)
            self.replica = on_new_topology(self.replica, self.network.topology)
            self.journal.update_states()

    @invariant()
    def the_audit_passes(self):
        network, now = self.network, self.now()
        assert violations(network) == []
        at_risk = [key for key, demand in now.items() if demand.exposed]
        assert exposed(network.topology, now.values(), down_ids(network)) == at_risk
        found = broken_constraints(network.topology, now.values())
        assert {key: set(names) for key, names in found.items()} == {
            key: set(x.broken_constraints) for key, x in now.items() if x.broken_constraints
        }

    @precondition(lambda self: self.network.down_risks)
    @invariant()
    def each_failure_probability_is_that_of_failing_each_risk_next(self):
        network, layout, risked = self.network, self.network.layout, Counter()
        for risk in set(range(len(layout.risk_ids))) - network.outage.risks:
            then = network.situation.after(network.outage.and_separately(risk), network.ranked())
            for booking, state in then.hurt.items():
                if state == "down" and risk not in booking.end_risks:
                    risked[booking.id] += layout.probability[risk]
        up = {k: x.current_failure_probability for k, x in self.now().items() if x.state != "down"}
        assert up == pytest.approx({key: risked[key] for key in up})

    @precondition(lambda self: self.network.layout.has_rates)
    @invariant()
    def each_bound_is_the_one_that_the_audit_finds(self):
        topology, now = self.network.topology, self.now()
        found = bounds(topology, list(map(Plant(topology).entry, now.values())))
        assert found == pytest.approx(
            {key: now[key].availability_bound for key in found}, abs=1e-14
        )

    @invariant()
    def the_events_tell_all(self):
        for event in self.journal.events[self.applied :]:
            sent = Event.model_validate_json(event.to_json())
            assert json.loads(event.to_json()) == sent.model_dump(mode="json")
            assert sent.demand == event.demand
            self.mirror.apply(sent)
            apply(self.replica, Entry.from_json(event.to_json(), self.replica))
            reasons_seen[sent.reason] += 1
            reasons_seen["regenerated"] += bool(sent.demand and sent.demand.working.segments)
        self.applied = len(self.journal.events)
        self.mirror.assert_equals(self.now().values())
        assert (self.replica.pasts, self.replica.reports) == (
            self.network.pasts,
            self.network.reports,
        )
        for key, past in self.network.pasts.items():
            assert past.steps[-1].state == self.network.bookings[key].state
        assert same_masks(self.replica.occupancy, self.network.occupancy)
        assert self.replica.closed_links == self.network.closed_links

    def teardown(self):
        if hasattr(self, "journal"):
            network, restarted = self.network, Network(self.network.topology)
            for booking in network.ranked():
                put(restarted, at_rest(booking), booking.rank)
                assert restarted.bookings[booking.id].reservation == booking.reservation
            restarted.set_down_risks(network.down_risks)
            assert same_masks(network.occupancy, restarted.occupancy)
            for demand_id in list(network.bookings):
                network.remove(demand_id)
            assert same_masks(network.occupancy, empty_occupancy(network.layout))
            assert (network.hurt, network.channels_asked) == ({}, 0)
            assert (network.solver.store.holders.latest == END_OF_LIST).all()
            assert not network.avoiders


@pytest.mark.parametrize("first_seed", [1, 2, 3] if THOROUGH else [0])
def test_any_sequence_of_operations(monkeypatch, first_seed):
    monkeypatch.setattr(worker, "ROUND", worker.ROUND // 10)  # ample for networks this small
    effort = settings(
        max_examples=50,
        stateful_step_count=20,
        database=None,
        phases=[Phase.generate],  # each step is drawn from a seed, which shrinking cannot simplify
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(seed(first_seed)(lambda: LiveNetwork()), settings=effort)
    reasons = "changed rerouted restored reprotected promoted drained"
    assert set(reasons_seen) >= set(reasons.split())
    assert all(
        reasons_seen[each] for each in ("regenerated", "optimized", "planned", "cut in parts")
    )
    assert reasons_seen["moved"] + reasons_seen["unprotected"]
