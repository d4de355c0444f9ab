import math
import random
from collections import defaultdict

import pytest

from sparelight.engine.live.state.failures import state_changes
from sparelight.engine.live.state.network import Network
from sparelight.engine.live.state.usage import link_spectrum, link_usage, occupied_channels
from sparelight.models import Topology
from sparelight.models.replies import ChannelCounts
from sparelight.networks import eon19
from tests.engine.networks import build, demands, fill, on, provision, refusal, set_down, violations


@pytest.fixture
def sharing():
    """Two demands whose protection paths share one channel on X-Y; a third could join them."""
    network = build("AB CD EF AX XY YB CX YD EX YF", wavelengths=1)
    provision(network, "AB", id="old")
    provision(network, "CD", id="new")
    return network


def test_the_risks_that_take_a_demand_down_sum_to_its_failure_probability():
    rng, document = random.Random(5), eon19().model_dump()
    for link in document["links"]:
        link.update(failure_weight=link["length_km"], fibers=rng.randint(1, 2), wavelengths=8)
    document["risk_groups"] = [
        {
            "id": f"duct{index}",
            "links": [link["id"] for link in rng.sample(document["links"], 3)],
            "failure_weight": 500,
        }
        for index in range(8)
    ]
    network = fill(Network(Topology(**document)), rng, 500)
    before, lost_to, switches = demands(network), defaultdict(list), 0
    for risk in network.topology.risks:
        for demand_id, state in set_down(network, risk.id).items():
            lost_to[demand_id] += [risk.failure_probability] * (state == "down")
            switches += state == "switched"
        assert violations(network) == []
        set_down(network)
        assert demands(network) == before
    assert switches > 100
    for demand in before:
        assert math.fsum(lost_to[demand.id]) == demand.failure_probability <= demand.mcfp + 1e-9


def test_asking_what_a_cut_would_do_changes_nothing(sharing):
    before = demands(sharing)
    assert state_changes(sharing, frozenset([0])) == {"old": "switched"}
    assert demands(sharing) == before


def test_a_switched_demand_keeps_its_channels_through_a_second_cut(sharing):
    assert set_down(sharing, "CD") == {"new": "switched"}
    assert sharing.demand("old").protection_available is False
    assert set_down(sharing, "CD", "AB") == {"old": "down"}
    assert list(set_down(sharing, "AB").items()) == [("new", "working"), ("old", "switched")]
    set_down(sharing)
    assert sharing.demand("old").protection_available is True


def test_of_two_demands_cut_at_once_the_older_switches(sharing):
    assert set_down(sharing, "CD", "AB") == {"old": "switched", "new": "down"}


def test_a_cut_on_the_protection_path_matters_only_once_switched(sharing):
    assert set_down(sharing, "AX") == {}
    assert sharing.demand("old").protection_available is False
    assert set_down(sharing, "AX", "AB") == {"old": "down"}


def test_releasing_a_switched_demand_lets_the_next_one_switch(sharing):
    set_down(sharing, "CD", "AB")
    sharing.remove("old")
    assert set_down(sharing, "CD", "AB") == {"new": "switched"}
    sharing.remove("new")
    assert occupied_channels(sharing.layout, sharing.occupancy.free) == set()


def test_a_new_demand_does_not_count_on_a_spare_channel_in_use(sharing):
    set_down(sharing, "AB", "CD")
    assert refusal(sharing, "EF").code == "no_protection_wavelength"
    set_down(sharing)
    assert provision(sharing, "EF").protection.shared_links == ["XY"]


def test_an_unprotected_demand_goes_down_and_keeps_its_channel():
    network = build("AB", wavelengths=1)
    provision(network, "AB", id="d", mcfp=1)
    assert set_down(network, "AB") == {"d": "down"}
    assert set_down(network) == {"d": "working"}
    assert refusal(network, "AB", mcfp=1, working=on("AB")).extra["demands"] == ["d"]


def test_a_link_shows_its_state_and_who_holds_and_uses_its_channels(sharing):
    set_down(sharing, "CD")
    cut, spare = (link_usage(sharing, sharing.layout.link(link)) for link in ("CD", "XY"))
    assert (cut.state, cut.forward) == ("down", ChannelCounts(working=1, spare=0, free=0))
    assert (spare.state, spare.forward) == ("up", ChannelCounts(working=0, spare=1, free=0))
    assert spare.reverse == ChannelCounts(working=0, spare=0, free=1)
    (channel,) = link_spectrum(sharing, sharing.layout.link("XY")).channels
    assert (channel.use, channel.demands, channel.carrying) == ("spare", ["old", "new"], "new")
