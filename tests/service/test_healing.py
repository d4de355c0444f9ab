import random
from contextlib import suppress

import networkx as nx

from sparelight.engine.live.state.network import Network
from sparelight.errors import ConflictError
from sparelight.models import DemandRequest
from sparelight.networks import eon19
from sparelight.service.ledger.journal import Journal
from sparelight.service.ledger.turns import Turn
from sparelight.service.use_cases import demands
from sparelight.service.use_cases.failures import healing, risks
from sparelight.store.topologies import Head
from tests.engine.networks import on
from tests.service.scenes import Scene


def loaded(topology, count, mcfps=(0.03,)):
    rng, journal = random.Random(1), Journal(Network(topology), Head(0, 0, 0, 0))
    while len(journal.network.bookings) < count:
        source, destination = rng.sample(journal.network.layout.node_names, 2)
        wanted = DemandRequest(source=source, destination=destination, mcfp=rng.choice(mcfps))
        with suppress(ConflictError):
            demands.provision(journal, wanted)
    return journal


def cuts_that_leave_two_routes(topology):
    def without(cut):
        return nx.Graph((link.source, link.target) for link in topology.links if link != cut)

    return [link.id for link in topology.links if not nx.has_bridges(without(link))]


def share_made_whole(journal, cut):
    with journal.trying(dry_run=True):
        risks.report(journal, cut, "down")
        healed = healing.heal(journal)
    hurt = {*healed.restored, *healed.reprotected, *(each.id for each in healed.failed)}
    return 1 - len(healed.failed) / len(hurt)


def test_nine_in_ten_are_whole_again_after_any_cut_that_leaves_two_routes():
    journal, cuts = loaded(eon19(), 200), cuts_that_leave_two_routes(eon19())
    assert len(cuts) > 25
    assert min(share_made_whole(journal, cut) for cut in cuts) >= 0.9


def test_a_heal_that_runs_out_of_time_says_whom_it_left():
    journal = loaded(eon19(), 20)
    hurt = risks.report(journal, "Lisbon-London", "down").changed
    failed = healing.heal(journal, seconds=0).failed
    assert {each.id for each in failed if each.code == "unfinished"} > {each.id for each in hurt}


def test_the_try_that_leaves_fewer_demands_down_is_kept():
    """On its shortest route alone, `long` takes the room of two demands. With a partner, of one."""
    links = "ST SA AM MB BT AX XY YZ ZT SU UV VW WB AM2 MB2 UV2"
    scene = Scene(links, wavelengths=1, groups={"duct": "ST AM2 MB2 UV2"})
    scene.add("long", "ST", mcfp=0.12, working=on("ST"))
    for link in ("AM2", "MB2", "UV2"):
        scene.add(link, link, mcfp=1, working=on(link), constraints={"max_hops": 1})
    scene.report("duct", "down")
    assert [each.id for each in scene.heal().failed] == ["UV2"]


def test_a_drain_says_what_the_work_will_do_with_other_maintenance_and_cuts():
    scene = Scene("AB AC CB CD")
    scene.add("x", "AB")
    scene.add("dark", "AD", mcfp=1)
    scene.report("CD", "down")
    first = scene.do(risks.drain, "AB")
    assert (first.switched, first.lost) == (["x"], [])
    second = scene.do(risks.drain, "AC")
    assert (second.switched, second.lost, second.down) == ([], ["x"], ["dark"])


class FewTurns(Turn):
    """Time runs out after a number of demands."""

    def __init__(self, count):
        self.left = count

    @property
    def must_stop(self):
        return self.left <= 0

    def give_way(self):
        self.left -= 1
        return ()


def test_each_short_heal_carries_on_past_the_demands_that_cannot_be_helped():
    scene = Scene("XA AB BC CA", groups={"duct": "XA AB"})
    scene.add("hopeless", "XA", mcfp=1)
    scene.add("lucky", "AB", mcfp=1)
    scene.report("duct", "down")
    restored = []
    for _ in range(2):
        scene.journal.turn = FewTurns(1)
        restored.append(scene.heal().restored)
    assert restored == [[], ["lucky"]]
