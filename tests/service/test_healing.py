import random
from contextlib import suppress

import networkx as nx

from sparelight.engine.live.network import Network
from sparelight.errors import ConflictError
from sparelight.models import DemandRequest
from sparelight.networks import eon19
from sparelight.service import demands, healing, risks, views
from sparelight.service.journal import Journal
from sparelight.store.topologies import Head


def half_full():
    rng, journal = random.Random(1), Journal(Network(eon19()), Head(0, 0, 0, 0))
    while (channels := views.census(journal).channels)["free"] > sum(channels.values()) / 2:
        source, destination = rng.sample(journal.network.layout.node_names, 2)
        with suppress(ConflictError):
            wanted = DemandRequest(source=source, destination=destination, mcfp=0.03)
            demands.provision(journal, wanted)
    return journal


def test_nine_in_ten_are_whole_again_after_any_cut_that_leaves_two_routes():
    journal, links, shares = half_full(), eon19().links, {}
    for cut in links:
        if nx.has_bridges(nx.Graph((x.source, x.target) for x in links if x != cut)):
            continue
        with journal.trying(dry_run=True):
            risks.report(journal, cut.id, "down")
            healed = healing.heal(journal)
        hurt = {*healed.restored, *healed.reprotected, *(each.id for each in healed.failed)}
        shares[cut.id] = 1 - len(healed.failed) / len(hurt)
    print(len(journal.network.bookings), sorted(shares.items(), key=lambda x: x[1]))
    assert len(shares) > 25
    assert min(shares.values()) >= 0.9
