"""How many hurt demands a heal makes whole, and its time against provisioning as many.

    python -m benchmarks.healing [KDL_GML]

Both run as use cases in memory, during the same cut, with no candidates cached. The provisioning
is of the very demands that the heal moved, released first.
"""

import random
import sys
from contextlib import suppress
from pathlib import Path
from statistics import mean

from benchmarks import report
from benchmarks.scale import KDL
from sparelight.engine.routes.matrix_cache import MatrixCache
from sparelight.engine.warmup import warm_up
from sparelight.errors import ConflictError
from sparelight.formats import read_topology
from sparelight.models import DemandRequest, ImportOptions
from sparelight.networks import eon19
from sparelight.service.use_cases import demands
from sparelight.service.use_cases.failures import healing, risks
from tests.service.test_healing import cuts_that_leave_two_routes, loaded, share_made_whole


def seconds(journal, cut):
    """Of the heal, and of provisioning the demands that it moved; and how many those are."""
    network = journal.network

    def timed(work):
        network.solver.matrices = MatrixCache(network.layout)
        return report.cpu_seconds(work)

    def provision():
        for wanted in again:
            with suppress(ConflictError):
                demands.provision(journal, wanted)

    with journal.trying(dry_run=True):
        risks.report(journal, cut, "down")
        first = len(journal.events)
        healing_took = timed(lambda: healing.heal(journal))
        moved = {event.demand_id: event.demand for event in journal.events[first:] if event.reason}
        again = [
            DemandRequest(**each.model_dump(include={"source", "destination", "mcfp"}))
            for each in moved.values()
        ]
        for demand_id in moved:
            demands.release(journal, demand_id)
        return healing_took, timed(provision), len(moved)


def compare(name, journal, cuts):
    heal, provision, moved = map(sum, zip(*(seconds(journal, cut) for cut in cuts), strict=True))
    report.note(f"{name}: demands moved by a mean heal", moved / len(cuts))
    report.note("  its time", 1000 * heal / len(cuts), "ms")
    report.at_most("  against provisioning them", heal / provision, 3, "x")


def main():
    warm_up()
    for count in (200, 400):
        journal, cuts = loaded(eon19(), count), cuts_that_leave_two_routes(eon19())
        compare(f"eon19 with {count} demands", journal, [link.id for link in eon19().links])
        shares = [100 * share_made_whole(journal, cut) for cut in cuts]
        report.note(
            f"  whole again, mean of {len(cuts)} cuts with two routes left", mean(shares), "%"
        )
        report.note("  after the worst of them", min(shares), "%")

    gml = Path(sys.argv[1]) if sys.argv[1:] else KDL
    kdl = read_topology(gml.read_bytes(), ImportOptions(wavelengths=400))
    journal = loaded(kdl, 1000, mcfps=(0, 0.01, 0.03))
    used = sorted(
        {link for x in journal.network.bookings.values() for link in x.links_of(x.working)}
    )
    compare("Kdl with 1,000 demands", journal, random.Random(1).sample(used, 12))


if __name__ == "__main__":
    report.run(main)
