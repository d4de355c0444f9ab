"""`sparelight simulate`"""

from dataclasses import replace

from sparelight.cli.options import with_option_group
from sparelight.cli.traffic.options import ByLink, ByPair, Scheduler, TrafficOptions

USUAL_ARRIVALS = 200_000
MOST_NODES_BY_PAIR = 1_000


@with_option_group
def simulate(
    options: TrafficOptions,
    by_pair: ByPair = False,
    by_link: ByLink = False,
    scheduler: Scheduler = None,
) -> None:
    """Measure blocking under Poisson traffic, with the service's engine in this process.

    Every combination of the listed loads, MCFPs, algorithms and candidate settings is one point.
    """
    from sparelight.cli.traffic.output import check_destinations, deliver
    from sparelight.cli.traffic.points import network_in_file, points_of, refusal
    from sparelight.cli.traffic.running import running, simulator_backend

    topology = network_in_file(options)
    if by_pair and len(topology.nodes) > MOST_NODES_BY_PAIR:
        raise refusal("--by-pair", f"it is for networks of up to {MOST_NODES_BY_PAIR:,} nodes.")
    planned = points_of(options, topology, USUAL_ARRIVALS)
    points = [replace(point, by_pair=by_pair, by_link=by_link) for point in planned]
    check_destinations(options.out or [])
    with (
        simulator_backend(options.workers, scheduler) as backend,
        running(points, backend, fresh=options.fresh) as results,
    ):
        deliver(results, options)
