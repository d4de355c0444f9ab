import logging
import socket
import time

import pytest

from sparelight.cli.traffic.running import simulator_backend
from sparelight.errors import InvalidError, UnavailableError
from sparelight.traffic.measuring.measure import AbandonedError, ignore
from sparelight.traffic.simulation.simulator import simulate
from tests.traffic.networks import point, untimed

distributed = pytest.importorskip("distributed")
from sparelight.traffic.sweeps import cluster as module  # noqa: E402
from sparelight.traffic.sweeps.cluster import Cluster  # noqa: E402


@pytest.fixture(scope="module")
def scheduler():
    """A scheduler, and two workers in processes of their own."""
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as local:
        yield local.scheduler_address


def test_a_sweep_on_a_cluster_gives_the_local_results(scheduler, points):
    options = [
        "--load",
        "15,25",
        "--algorithm",
        "sa,ff",
        "--arrivals",
        "2000",
        "--replications",
        "2",
    ]
    local, remote = (
        points("simulate", *options),
        points("simulate", *options, "--scheduler", scheduler),
    )
    assert len(remote) == 4
    assert remote == local


def test_workers_report_progress_and_stop_when_the_sweep_is_left(scheduler):
    def abandon_once_under_way(share):
        if share:
            raise AbandonedError

    for _ in range(2):  # if these went on, no worker would be free below
        with pytest.raises(AbandonedError), Cluster(scheduler) as cluster:
            cluster.simulate(point(arrivals=10**12), abandon_once_under_way)

    def give_up_after_a_minute(_, started=time.monotonic()):  # noqa: B008
        assert time.monotonic() - started < 60

    with Cluster(scheduler) as cluster:
        result = cluster.simulate(point(), give_up_after_a_minute)
    assert untimed(result) == untimed(simulate(point()))


def test_a_worker_with_other_code_is_refused(scheduler, monkeypatch):
    monkeypatch.setattr(module, "code_digest", lambda: "another release")
    with Cluster(scheduler) as cluster, pytest.raises(InvalidError, match="another release"):
        cluster.simulate(point(), ignore)


@pytest.mark.parametrize("address", ["", "127.0.0.1", "http://127.0.0.1:port"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(InvalidError, match="is not like tcp://"):
        Cluster(address)


def test_dask_s_own_log_of_a_failure_is_not_printed():
    logger = logging.getLogger("distributed.client")
    logger.setLevel(logging.WARNING)  # as Dask does on import
    with pytest.raises(InvalidError), simulator_backend([], None, "no address"):
        pass
    assert not logger.isEnabledFor(logging.ERROR)


def test_a_scheduler_that_is_down_is_named(monkeypatch):
    monkeypatch.setattr(module, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        with pytest.raises(UnavailableError, match=address):
            Cluster(address)
