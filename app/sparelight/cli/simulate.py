"""`sparelight simulate`"""

from sparelight.cli.options import with_option_group
from sparelight.cli.traffic.options import ByLink, ByPair, FindBlocking, Scheduler, TrafficOptions


@with_option_group
def simulate(
    options: TrafficOptions,
    find_blocking: FindBlocking = None,
    by_pair: ByPair = False,
    by_link: ByLink = False,
    scheduler: Scheduler = None,
) -> None:
    """Measure blocking under Poisson traffic, with the service's engine in this process.

    Every combination of the listed loads, MCFPs, algorithms and candidate settings is one point.
    """
    from sparelight.cli.traffic.output import check_destinations, deliver
    from sparelight.cli.traffic.points import network_in_file, points_to_simulate
    from sparelight.cli.traffic.running import running, simulator_backend
    from sparelight.cli.traffic.traces import save_trace

    points = points_to_simulate(options, network_in_file(options), find_blocking, by_pair, by_link)
    check_destinations(options.out or [])
    save_trace(points, options)
    with (
        simulator_backend(points, options.workers, scheduler) as backend,
        running(points, backend, fresh=options.fresh) as results,
    ):
        deliver(results, options)
