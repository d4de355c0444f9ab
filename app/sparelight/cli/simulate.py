"""`sparelight simulate`"""

from sparelight.cli.options import with_option_group
from sparelight.cli.traffic.options import Scheduler, TrafficOptions

USUAL_ARRIVALS = 200_000


@with_option_group
def simulate(options: TrafficOptions, scheduler: Scheduler = None) -> None:
    """Measure blocking under Poisson traffic, with the service's engine in this process.

    Every combination of the listed loads, MCFPs, algorithms and candidate settings is one point.
    """
    from sparelight.cli.traffic.output import check_destinations, deliver
    from sparelight.cli.traffic.points import network_in_file, points_of
    from sparelight.cli.traffic.running import running, simulator_backend

    points = points_of(options, network_in_file(options), USUAL_ARRIVALS)
    check_destinations(options.out or [])
    with (
        simulator_backend(options.workers, scheduler) as backend,
        running(points, backend, fresh=options.fresh) as results,
    ):
        deliver(results, options)
