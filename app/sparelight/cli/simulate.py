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
    from sparelight.cli.traffic.networks import network_in_file
    from sparelight.cli.traffic.output import deliver
    from sparelight.cli.traffic.running import running, simulator_backend
    from sparelight.tasks.sweep.files import check_out
    from sparelight.tasks.sweep.points import points_of
    from sparelight.tasks.sweep.traces import save_trace

    settings = options.settings(find_blocking=find_blocking, by_pair=by_pair, by_link=by_link)
    points = points_of(settings, network_in_file(options.topology, settings))
    check_out(settings)
    save_trace(points, settings)
    with (
        simulator_backend(points, settings.workers, scheduler) as backend,
        running(points, backend, fresh=options.fresh) as results,
    ):
        deliver(results, settings, options)
