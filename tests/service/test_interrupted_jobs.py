"""Whatever others do in the pauses of a long job, that job's one commit keeps every rule."""

import random
from collections import Counter
from contextlib import suppress

from sparelight.errors import ConflictError, InvalidError
from sparelight.models import Operation
from sparelight.models.batches import BatchEntry
from sparelight.service.ledger.journal import Journal
from sparelight.service.ledger.replaying import SetAside
from sparelight.service.ledger.turns import StartAgain, Turn
from sparelight.service.use_cases import batches, operations
from sparelight.service.use_cases.failures import healing, risks
from tests.engine.networks import random_request
from tests.service.test_state_machine import GRIDS, THOROUGH, LiveNetwork

seen = Counter()


class Interruptions(Turn):
    """At some of a job's pauses, the state machine takes a step of its own."""

    def __init__(self, machine, job, rng):
        self.machine, self.job, self.rng = machine, job, rng

    def give_way(self):
        if self.rng.random() < 0.75:
            return ()
        aside = SetAside(self.job)
        disturb(self.machine, self.rng)
        self.job.base = self.machine.journal.head
        lost = aside.take_up()
        seen.update(lost=len(lost), kept=len(self.job.events))
        return lost


def disturb(machine, rng):
    network, steps = machine.network, [lambda: machine.place_some(rng)]
    if network.bookings:
        steps += [lambda: machine.release(rng, True), lambda: machine.reroute(rng)]
    if len(network.down_risks) < 3:
        steps.append(lambda: machine.cut(rng, False))
    if network.down_risks:
        steps.append(lambda: machine.repair(rng, False))
    rng.choice(steps)()


def requests(machine, rng):
    ids = [f"b{next(machine.new_ids)}" for _ in range(8)]
    for place, key in enumerate(ids):
        apart = {"diverse_from": [ids[place - 1]]} if place and rng.random() < 0.2 else None
        yield random_request(rng, machine.network, id=key, constraints=apart, movable=True)


def batch(machine, job, rng):
    entries = list(map(BatchEntry, requests(machine, rng)))
    result = batches.provision_all(job, entries, partial=True, dry_run=False).result
    added = {event.demand_id for event in job.events if event.standing and not event.reason}
    assert {each.id for each in result.items} == added
    assert len(result.items) + len(result.failed) == len(entries)
    for each in result.items:
        stored = job.network.demand(each.id)
        assert (each.working, each.protection) == (stored.working, stored.protection)


def list_of_operations(machine, job, rng):
    wanted = [Operation(provision=each) for each in requests(machine, rng)]
    for key in rng.sample(list(job.network.bookings), min(3, len(job.network.bookings))):
        wanted.insert(rng.randrange(len(wanted)), Operation(release=key))
    done = operations.apply_all(job, wanted).done
    applied = {x.demand_id for x in job.events if x.type == "released" or x.standing}
    assert {each.id for each in done} <= applied
    for operation in wanted[len(done) :]:
        assert not operation.provision or operation.provision.id not in job.network.bookings


def heal(machine, job, rng):
    result, now = healing.heal(job), machine.now()
    hurt = {key for key, each in now.items() if each.exposed or each.state != "working"}
    assert {each.id for each in result.failed} == hurt
    assert {x.demand_id for x in job.events if x.reason == "restored"} <= {*result.restored}


def drain(machine, job, rng):
    link = rng.randrange(job.network.layout.link_count)
    result = risks.drain(job, job.network.layout.risk_ids[link])
    left = {x.id for x in job.network.ranked() if link in x.risks | x.protection_risks}
    assert {each.id for each in result.failed} == left
    assert left.isdisjoint(result.moved)


def run_interrupted(machine, long_job, rng):
    job = Journal(machine.network, machine.journal.head)
    job.turn = Interruptions(machine, job, rng)
    with suppress(StartAgain, ConflictError, InvalidError), job.trying():
        long_job(machine, job, rng)
    events = job.roll_back()
    with machine.move(may_move=lambda _: long_job is drain):
        machine.journal.redo(events)


def play(seed):
    rng, machine = random.Random(seed), LiveNetwork()
    machine.start(rng, GRIDS[seed % len(GRIDS)], groups=rng.randrange(3))
    for long_job in (batch, heal, list_of_operations, drain):
        if len(machine.network.down_risks) < 2:
            machine.cut(rng, False)
        run_interrupted(machine, long_job, rng)
        machine.the_audit_passes()
        machine.the_events_tell_all()
    machine.teardown()


def test_long_jobs_with_random_changes_in_their_pauses():
    for seed in range(120 if THOROUGH else 18):
        play(seed)
    assert seen["lost"] > 20
    assert seen["kept"] > 20
