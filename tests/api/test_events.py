import json

import httpx2

from tests.api.shorthand import LISBON_MOSCOW, between, body, network, problem


def stored_events(http, base, **headers):
    with http.sse(f"{base}/events?follow=false", headers=headers) as source:
        return [(int(message.id), message.event, json.loads(message.data)) for message in source]


def test_events_tell_a_demands_life_in_order(http, base_of):
    base = base_of(network("AB BC CA"))
    demand = body(http.post(f"{base}/demands", json=between("AB", id="line\u2028break")), 201)
    http.post(f"{base}/demands?dry_run=true", json=between("BC"))
    for risk, state in (("ab", "down"), ("bc", "down"), ("ab", "up")):
        http.put(f"{base}/risks/{risk}/state", json={"state": state})
    http.delete(f"{base}/demands/{demand['id']}")

    numbers, kinds, data = zip(*stored_events(http, base), strict=True)
    assert " ".join(kinds) == (
        "provisioned risk_down switched risk_down down risk_up reverted released"
    )
    assert numbers == tuple(range(numbers[0], numbers[0] + 8))
    assert data[0]["demand"] == demand
    assert (data[2]["demand_id"], data[2]["risk"]) == (demand["id"], "ab")


def test_resuming_has_no_gap_and_no_repeat(http, base):
    http.post(f"{base}/demands/batch", json=[between(["Paris", "Milan"], mcfp=1)] * 5)
    everything = stored_events(http, base, **{"Last-Event-ID": "0"})
    assert len(everything) == 5
    assert stored_events(http, base, **{"Last-Event-ID": str(everything[1][0])}) == everything[2:]


def test_new_stream_starts_now_and_ends_when_the_topology_goes(http, base):
    http.post(f"{base}/demands", json=LISBON_MOSCOW | {"id": "before"})
    with http.sse(f"{base}/events") as source:
        messages = iter(source)
        start = int(next(messages).id)
        http.post(f"{base}/demands", json=LISBON_MOSCOW | {"id": "after"})
        first = next(messages)
        assert (int(first.id), first.json()["demand_id"]) == (start + 1, "after")
        http.delete(f"{base}?force=true")
        [last] = messages
    assert (last.event, last.json()["code"]) == ("error", "unknown_topology")


def test_id_from_a_deleted_topology_is_gone(http, base):
    topology = body(http.get(base))
    http.post(f"{base}/demands", json=LISBON_MOSCOW)
    [(old, *_)] = stored_events(http, base)
    http.delete(f"{base}?force=true")
    http.put(base, json=topology)
    http.post(f"{base}/demands/batch", json=[LISBON_MOSCOW] * 3)
    problem(http.get(f"{base}/events?after={old}"), 410, "events_gone")
    problem(http.get(f"{base}/events?after={10**15}"), 410, "events_gone")


def test_reader_that_reads_nothing_holds_up_nobody(server, http, base_of):
    base = base_of(network("AB BC CA", wavelengths=1024))
    large = [between("AB", id=f"{number:0500}", algorithm="ff") for number in range(1000)]
    with server.http() as other, other.stream("GET", f"{base}/events") as stalled:
        body(http.post(f"{base}/demands/batch", json=large), 201)
        body(http.post(f"{base}/demands", json=between("CB", id="last")), 201)
        assert len(stored_events(http, base)) == 1001
        messages = (message for message in httpx2.EventSource(stalled) if message.data)
        assert [next(messages).json()["demand_id"] for _ in range(1001)][-1] == "last"
