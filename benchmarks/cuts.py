"""How the service answers a cut on `conus`, with 300 and with 3,000 protected 400G demands.

    python -m benchmarks.cuts [--only costs|waits|refusals]

The larger network has 20 fibres on each link and 480 regenerators at each node. Everything but the
plan goes over HTTP to a service on SQLite, and is timed by the caller's clock.
"""

import argparse
import random
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from tempfile import TemporaryDirectory

import sparelight
from benchmarks import report
from sparelight.client import Blocked
from sparelight.engine.warmup import warm_up
from sparelight.models import DemandRequest, ImportOptions, OptimizationRequest, Topology
from sparelight.networks import conus
from tests.servers import Server

SMALL, LARGE = 300, 3_000
TARGET_SECONDS = {
    "impact of the busiest link": 0.2,
    "risks by harm": 3,
    "optimize for 1 s": 3,
    "plan for 1 s": 15,
}
REPORT_SECONDS = 1
REFUSAL_SECONDS = 0.3
GRID_SIDE = 32


def network_for(size):
    document = conus().model_dump()
    if size == LARGE:
        for link in document["links"]:
            link["fibers"] = 20
        for node in document["nodes"]:
            node["regenerators"] = 480
    return Topology.model_validate(document)


def requests(size, **settings):
    rng, names = random.Random(1), [node.name for node in conus().nodes]
    ends = (rng.sample(names, 2) for _ in range(size))
    return [DemandRequest(source=a, destination=z, rate_gbps=400, **settings) for a, z in ends]


def timed(work):
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def busiest_link(client, name):
    return max(client.switching(name), key=lambda each: len(each.switched)).risk


def costs_at(client, size):
    """The seconds that each job takes alone."""
    name, wanted, seconds = f"costs-{size}", requests(size, movable=True), {}
    briefly = OptimizationRequest(seconds=1)
    client.put_topology(name, network_for(size))
    seconds["provision all"], _ = timed(lambda: client.provision_batch(name, wanted, partial=True))
    seconds["switching table"], cut = timed(lambda: busiest_link(client, name))
    seconds["impact of the busiest link"], _ = timed(lambda: client.impact(name, cut))
    seconds["risks by harm"], _ = timed(lambda: client.risks(name, by_harm=True))
    seconds["optimize for 1 s"], _ = timed(lambda: client.optimize(name, briefly, dry_run=True))
    seconds["report its cut"], _ = timed(lambda: client.set_risk_state(name, cut, "down"))
    seconds["heal"], healed = timed(lambda: client.heal(name))
    late = sum(each.code == "unfinished" for each in healed.failed)
    what = f"{size:,}: healed {len(healed.reprotected):,}, no room for {len(healed.failed) - late}"
    report.at_most(f"{what}; out of time", late, 0)
    network = network_for(size)
    seconds["plan for 1 s"], _ = timed(lambda: sparelight.plan(network, requests(size), seconds=1))
    return seconds


def costs(client):
    small, large = costs_at(client, SMALL), costs_at(client, LARGE)
    for job, seconds in large.items():
        what = f"{job}: {small[job]:.2g} s, growing {seconds / small[job]:.2g} times to"
        if job in TARGET_SECONDS:
            report.at_most(what, seconds, TARGET_SECONDS[job], "s")
        else:
            report.note(what, seconds, "s")
    report.at_most("heal against provision all", large["heal"] / large["provision all"], 1, "x")


def waits_during(client, name, what, job):
    """Report a link's cut and its repair in turn, and read and reserve, while a job runs."""
    link, waits = "Cleveland-Columbus", {"report": [], "read": [], "single request": []}
    turns = count()

    def report_a_change():
        client.set_risk_state(name, link, "up" if next(turns) % 2 else "down")

    def reserve_and_release():
        client.release(name, client.provision(name, requests(1)[0]).id)

    def keep_calling(kind, call, pause):
        while not running.done():
            waits[kind].append(timed(call)[0])
            time.sleep(pause)

    with ThreadPoolExecutor(4) as threads:
        running = threads.submit(timed, job)
        time.sleep(0.3)
        callers = [
            threads.submit(keep_calling, "report", report_a_change, 5),
            threads.submit(keep_calling, "read", lambda: client.links(name), 1),
            threads.submit(keep_calling, "single request", reserve_and_release, 1),
        ]
        report.note(what, running.result()[0], "s")
        for each in callers:
            each.result()
    client.set_risk_state(name, link, "up")
    report.at_most("  the slowest report meanwhile", max(waits["report"]), REPORT_SECONDS, "s")
    report.note("  the slowest read", max(waits["read"]), "s")
    report.note("  the slowest reservation with its release", max(waits["single request"]), "s")


def waits(client):
    name, wanted, edited = "waits", requests(LARGE), network_for(LARGE)
    client.put_topology(name, edited)
    waits_during(
        client, name, "A batch", lambda: client.provision_batch(name, wanted, partial=True)
    )
    waits_during(client, name, "Risks by harm", lambda: client.risks(name, by_harm=True))
    waits_during(client, name, "An audit", lambda: client.audit(name))
    edited.links[0].fibers += 1
    waits_during(client, name, "An edit", lambda: client.put_topology(name, edited))
    cut = busiest_link(client, name)
    waits_during(
        client, name, "A preview of a drain", lambda: client.drain(name, cut, dry_run=True)
    )
    client.set_risk_state(name, cut, "down")
    waits_during(client, name, "A heal", lambda: client.heal(name))
    report.at_most("Violations in the audit afterwards", len(client.audit(name).violations), 0)


def grid():
    """1,024 nodes in a square, 100 km apart, with the modes and the rates of `conus`."""
    pairs = [(x, x + 1) for x in range(GRID_SIDE**2) if (x + 1) % GRID_SIDE]
    pairs += [(x, x + GRID_SIDE) for x in range(GRID_SIDE**2 - GRID_SIDE)]
    rows = "".join(f"n{a},n{b},100\n" for a, b in pairs)
    return f"source,target,km\n{rows}".encode()


def refusals(client):
    slowest = 0.0
    for target in (0.9999, 0.99999, 0.999999):
        for wanted in requests(30, availability=target):
            started = time.perf_counter()
            try:
                client.provision("conus", wanted, dry_run=True)
            except Blocked:
                slowest = max(slowest, time.perf_counter() - started)
    report.at_most("The slowest refusal of a target on conus", slowest, REFUSAL_SECONDS, "s")

    rates = {"cuts_per_1000km_year": 2, "repair_hours": 12}
    client.import_topology("grid", grid(), ImportOptions(modes="coherent", regenerators=8, **rates))
    wanted = DemandRequest(source="n0", destination="n31", rate_gbps=400, availability=0.9999)
    wanted.availability = client.provision("grid", wanted, dry_run=True).availability_bound
    demand = client.provision("grid", wanted)
    client.set_risk_state("grid", demand.working.links[15], "down")
    seconds, healed = timed(lambda: client.heal("grid"))
    what = f"A heal on 1,024 nodes, with {len(healed.failed)} demand short of its target"
    report.at_most(what, seconds, 1, "s")


def main():
    parts = {"costs": costs, "waits": waits, "refusals": refusals}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    warm_up()
    with (
        TemporaryDirectory() as folder,
        Server(folder) as server,
        server.client(timeout=300) as client,
    ):
        for part in [parts[only]] if only else parts.values():
            part(client)


if __name__ == "__main__":
    report.run(main)
