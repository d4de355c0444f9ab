"""What becomes of a request whose caller has left."""

import threading

import pytest

from sparelight.client import ApiError, Unreachable
from sparelight.models import DemandRequest, OptimizationRequest
from tests.servers import wait_for

NEVER_ENDING = """
import time
from sparelight.service.use_cases.planning import optimizing

find_moves = optimizing.find_moves


def until_stopped(asked, start, effort):
    while asked.seconds == 60 and effort.has_time(1.0):
        time.sleep(0.01)
    return find_moves(asked, start, effort)


optimizing.find_moves = until_stopped
"""
SLOW_TO_PLACE = """
import time
from sparelight.service.use_cases import batches

provision = batches.provision
batches.provision = lambda *given, **options: time.sleep(1) or provision(*given, **options)
"""


def test_previews_that_are_left_free_their_places(start_server):
    server = start_server(setup=NEVER_ENDING)

    def leave():
        with server.client(timeout=1, retries=0) as hasty, pytest.raises(Unreachable) as left:
            hasty.optimize("eon19", OptimizationRequest(seconds=60), dry_run=True)
        details.append(left.value.detail)

    def has_a_place():
        try:
            return client.optimize("eon19", OptimizationRequest(seconds=0.1))
        except ApiError:
            return None

    details, callers = [], [threading.Thread(target=leave) for _ in range(2)]
    for step in (threading.Thread.start, threading.Thread.join):
        for caller in callers:
            step(caller)
    with server.client(retries=0) as client:
        wait_for(has_a_place, timeout=30)
    assert ["committed" in detail for detail in details] == [False, False]


def test_a_real_change_is_committed_and_the_time_out_says_that_it_may_be(start_server):
    server = start_server(setup=SLOW_TO_PLACE)
    wanted = [DemandRequest(id="late", source="Oslo", destination="Rome")]
    with server.client(timeout=0.5, retries=0) as hasty, pytest.raises(Unreachable) as left:
        hasty.provision_all("eon19", wanted)
    assert "may still be committed" in left.value.detail
    with server.client() as client:
        wait_for(lambda: list(client.demands("eon19")))
        assert client.provision_all("eon19", wanted) == list(client.demands("eon19"))
