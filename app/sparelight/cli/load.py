"""`sparelight load`"""

import math
from dataclasses import replace
from typing import Annotated

from typer import Option

from sparelight.cli.options import count_between, setting, with_option_group
from sparelight.cli.traffic.options import TrafficOptions
from sparelight.tasks.parsing import amount
from sparelight.tasks.refusals import blaming, refusal

USUAL_ARRIVALS = 3_000
USUAL_REAL_SECONDS = 10
USUAL_CONNECTIONS = 16
_REAL_TIME = "Real time"


@with_option_group
def load(
    options: TrafficOptions,
    url: Annotated[str, Option(help="The service, such as http://127.0.0.1:8000.")],
    token: Annotated[str | None, setting("token", "The service's read-write token.")] = None,
    one_by_one: Annotated[
        bool, Option("--one-by-one", help="Send each request alone, not in lists of operations.")
    ] = False,
    rate: Annotated[
        float | None,
        Option(
            help="Send this many arrivals a second, with no buffer, and time the answers.",
            show_default="a virtual clock",
            rich_help_panel=_REAL_TIME,
        ),
    ] = None,
    connections: Annotated[
        int | None,
        Option(
            help="The most requests under way at once.",
            show_default=str(USUAL_CONNECTIONS),
            rich_help_panel=_REAL_TIME,
            **count_between(1, 1024),
        ),
    ] = None,
) -> None:
    """Measure blocking under Poisson traffic, against a running service.

    Each point has its own copy of the topology, which is removed afterwards, so live demands are
    never touched. --topology may also name a topology that the service stores.
    """
    from sparelight.cli.traffic.networks import network_for_service
    from sparelight.cli.traffic.output import deliver
    from sparelight.cli.traffic.running import Backend, running
    from sparelight.tasks.sweep.files import check_out
    from sparelight.tasks.sweep.points import points_of
    from sparelight.tasks.sweep.traces import save_trace
    from sparelight.traffic.over_http.load import LoadGenerator
    from sparelight.traffic.over_http.real_time import Pace

    pace, usual_arrivals, workers = None, USUAL_ARRIVALS, options.workers
    if rate is not None:
        if options.replications > 1:
            raise refusal("--replications", "runs side by side would add to each other's latency.")
        with blaming("--rate"):
            pace = Pace(amount(str(rate), 0.01, 1e6), connections or USUAL_CONNECTIONS)
        options = replace(options, no_buffer=True)
        usual_arrivals = math.ceil(USUAL_REAL_SECONDS * rate)
        workers = workers or 1  # points side by side would add to each other's latency
    elif connections:
        raise refusal("--connections", "it needs --rate; a virtual clock uses one connection.")

    settings = options.settings()
    with LoadGenerator(url, token, pace, one_by_one=one_by_one) as generator:
        topology = network_for_service(options.topology, settings, generator.client)
        points = points_of(settings, topology, usual_arrivals)
        check_out(settings)
        save_trace(points, settings)
        backend = Backend(generator.run, generator.identity(), workers, generator.stop)
        with running(points, backend, fresh=options.fresh) as results:
            deliver(results, settings, options)
