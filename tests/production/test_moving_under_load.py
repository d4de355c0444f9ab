"""Heals, drains and moves race with a crowd on two replicas, and both are killed midway."""

import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from threading import Event

from sparelight.client import Unreachable
from tests.mirror import Mirror
from tests.production.crowd import Crowd, small_network
from tests.servers import wait_for


def operate(clients, stop, acknowledged):
    rng, links = random.Random(1), [link.id for link in small_network().links]
    with suppress(Unreachable):
        while not stop.is_set():
            cut, closed = rng.sample(links, 2)
            rng.choice(clients).set_risk_state("net", cut, "down")
            acknowledged["restored"].update(rng.choice(clients).heal("net").restored)
            rng.choice(clients).set_risk_state("net", cut, "up")
            acknowledged["drained"].update(rng.choice(clients).drain("net", closed).moved)
            rng.choice(clients).set_maintenance("net", closed, False)


def test_no_acknowledged_move_is_lost_and_the_events_tell_all(start_server, new_database):
    url, stop = new_database(), Event()
    servers = [start_server(database_url=url) for _ in range(2)]
    clients = [server.client(retries=0) for server in servers]
    clients[0].put_topology("net", small_network(wavelengths=6))
    crowd = Crowd("net", 6, movable=True, algorithm="balanced")
    acknowledged = {"restored": Counter(), "drained": Counter()}
    with clients[0], clients[1], ThreadPoolExecutor(1) as pool, crowd.running(*servers):
        operator = pool.submit(operate, clients, stop, acknowledged)
        try:
            wait_for(lambda: min(map(len, [crowd.moved, *acknowledged.values()])) >= 3)
        finally:
            for server in servers:
                server.kill()
            stop.set()
    operator.result()

    with servers[0].start().client() as client:
        events, stored = list(client.events("net", after=0, follow=False)), client.demands("net")
        assert client.audit("net").violations == []
    mirror = Mirror()
    for event in events:
        mirror.apply(event)
    mirror.assert_equals(stored)
    assert {each.id for each in stored} ^ crowd.held.keys() <= crowd.in_doubt
    restored, drained, moved = (
        Counter(each.demand_id for each in events if each.reason == reason)
        for reason in ("restored", "drained", "moved")
    )
    assert acknowledged["restored"] <= restored
    assert crowd.moved <= moved
    # A demand can leave the drained link before its turn, by making room for another demand.
    assert acknowledged["drained"] + crowd.moved <= drained + moved
