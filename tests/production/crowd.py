"""Controllers that request and release at random, and keep their own books of what was promised."""

import json
import random
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPConnection, HTTPException

from sparelight.models import Demand, Topology
from sparelight.models.demand import BLOCKING_CODES
from tests.servers import wait_for

NODES = "ABCDEF"
_LINKS = ["AB", "BC", "CD", "DE", "EF", "FA", "AD", "BE"]


def small_network(wavelengths=4):
    links = [{"id": ends, "source": ends[0], "target": ends[1]} for ends in _LINKS]
    duct = {"id": "duct", "links": ["AB", "AD"]}
    return Topology(wavelengths=wavelengths, links=links, risk_groups=[duct])


def connect(server):
    """Much lighter than the real client, so that the server is the busy side."""
    return HTTPConnection("127.0.0.1", int(server.settings["port"]), timeout=60)


def send(connection, method, path, body=None):
    connection.request(
        method, path, body and json.dumps(body), {"Content-Type": "application/json"}
    )


def receive(connection):
    response = connection.getresponse()
    return response.status, json.loads(response.read() or "null")


class Controller:
    """Sends one request at a time, and repeats it until it has a definite answer."""

    def __init__(self, number, topology, settings):
        self.number = number
        self.moved = Counter()
        self._settings = settings
        self.held = {}
        self.in_doubt = None
        self.outcomes = Counter(dict.fromkeys([200, 201, 204, 404, 409, 503, "unanswered"], 0))
        self._path = f"/v1/topologies/{topology}/demands"
        self._random = random.Random(number)

    def step(self, connection):
        """False if the request is left in doubt."""
        is_retry = self.in_doubt is not None
        demand_id, wanted = self.in_doubt = self.in_doubt or self._choose()
        try:
            if wanted:
                send(connection, "POST", self._path, wanted)
            else:
                send(connection, "DELETE", f"{self._path}/{demand_id}")
            status, reply = receive(connection)
        except (OSError, HTTPException):
            status, reply = "unanswered", None
        if status in (503, "unanswered"):
            self.outcomes[status] += 1
            return False
        if not wanted:
            assert status == 204 or (is_retry and reply["code"] == "unknown_demand"), reply
            del self.held[demand_id]
        elif status == 201 or (is_retry and status == 200):
            self.held[demand_id] = Demand.model_validate(reply)
            self.moved.update(self.held[demand_id].moved)
        else:
            assert reply.get("code") in BLOCKING_CODES, reply
        self.outcomes[status] += 1
        self.in_doubt = None
        return True

    def _choose(self):
        if self.held and self._random.random() < 0.3:
            return self._random.choice(list(self.held)), None
        demand_id = f"{self.number}-{self.outcomes.total()}"
        source, destination = self._random.sample(NODES, 2)
        ends = {"source": source, "destination": destination, **self._settings}
        return demand_id, {"id": demand_id, **ends, "mcfp": self._random.choice([0, 0, 0.12, 0.3])}


class Crowd:
    def __init__(self, topology, size=8, **settings):
        self.topology = topology
        self._controllers = [Controller(number, topology, settings) for number in range(size)]
        self._runs = []

    @property
    def held(self):
        return {key: demand for each in self._controllers for key, demand in each.held.items()}

    @property
    def in_doubt(self):
        return {each.in_doubt[0] for each in self._controllers if each.in_doubt}

    @property
    def moved(self):
        return sum((each.moved for each in self._controllers), Counter())

    def count(self, *outcomes):
        return sum(each.outcomes[outcome] for each in self._controllers for outcome in outcomes)

    @contextmanager
    def running(self, *servers):
        """The controllers spread over the servers, and move to the next when theirs fails."""
        stop = threading.Event()

        def run(controller):
            turn = controller.number
            while not stop.is_set():
                with closing(connect(servers[turn % len(servers)])) as connection:
                    while controller.step(connection) and not stop.is_set():
                        pass
                turn += 1
                stop.wait(0.05)

        with ThreadPoolExecutor(len(self._controllers)) as pool:
            self._runs = [pool.submit(run, each) for each in self._controllers]
            try:
                yield
            finally:
                stop.set()
        for each in self._runs:
            each.result()

    def wait_for(self, more, *outcomes):
        """Wait for `more` of these outcomes: by default, acknowledged changes."""
        outcomes = outcomes or (201, 204)
        target = self.count(*outcomes) + more
        wait_for(lambda: self.count(*outcomes) >= target or any(run.done() for run in self._runs))

    def check(self, server):
        """What is stored is what was acknowledged, and again once those in doubt are retried."""
        with server.client() as client, closing(connect(server)) as connection:
            self.compare(client.demands(self.topology))
            for each in self._controllers:
                assert not each.in_doubt or each.step(connection)
            self.compare(client.demands(self.topology))
            audit = client.audit(self.topology)  # of the rows, and of memory against the rows
        assert (audit.violations, audit.demands) == ([], len(self.held))

    def compare(self, stored):
        doubtful = self.in_doubt
        promised = {key: demand for key, demand in self.held.items() if key not in doubtful}
        assert {each.id: each for each in stored if each.id not in doubtful} == promised
