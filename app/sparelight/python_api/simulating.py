"""`sparelight.simulate`"""

from __future__ import annotations  # so that help() shows the short names of the types

from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from sparelight.models.imports import FileFormat
from sparelight.models.topology import Metric
from sparelight.python_api.keywords import File, Number, Numbers, Texts, Weights, naming_keywords
from sparelight.python_api.networks import Network, topology_of
from sparelight.python_api.warning import warn
from sparelight.tasks.reading import Coordinates, DecimalMark, ReverseLinks
from sparelight.tasks.settings import is_list
from sparelight.tasks.sweep.files import check_out, write_results
from sparelight.tasks.sweep.points import points_of
from sparelight.tasks.sweep.running import simulate_all
from sparelight.tasks.sweep.settings import SweepSettings
from sparelight.tasks.sweep.traces import save_trace
from sparelight.traffic.reports.report import SWEPT
from sparelight.traffic.traces import TraceInFile


@naming_keywords
def simulate(
    network: Network = "eon19",
    *,
    # The traffic
    load: Numbers | None = None,
    find_blocking: Number | None = None,
    mcfp: Numbers | None = None,
    availability: Numbers | None = None,
    mix: Weights | Iterable[Weights] | None = None,
    traffic_matrix: File | None = None,
    no_buffer: bool = False,
    gbps: Weights | None = None,
    truncate_holding: Number | None = None,
    seed: Number = 0,
    trace: File | None = None,
    trace_out: File | None = None,
    # The routing
    algorithm: Texts | None = None,
    policy: Callable[..., object] | None = None,
    candidates: Texts | None = None,
    metric: Metric | None = None,
    annealing: Texts | None = None,
    scheme: Texts | None = None,
    bidirectional: bool = False,
    allow_overlap: bool = False,
    movable: bool = False,
    # The length of each run
    arrivals: Number | None = None,
    precision: Number | None = None,
    time_limit: Number | None = None,
    confidence: Number = 0.98,
    warm_up: Number | None = None,
    replications: Number = 1,
    # Running and output
    workers: Number | None = None,
    compare: bool = False,
    by_pair: bool = False,
    by_link: bool = False,
    out: File | Iterable[File] | None = None,
    # Reading the network
    format: FileFormat | None = None,
    wavelengths: Number | None = None,
    weight_by_length: bool = False,
    reverse_links: ReverseLinks | None = None,
    coordinates: Coordinates | None = None,
    modes: File | None = None,
    regenerators: Number | None = None,
    cuts_per_1000km_year: Number | None = None,
    repair_hours: Number | None = None,
    equipment: File | None = None,
    transceiver: str | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    sheet: str | None = None,
    column: Texts | None = None,
) -> Any:
    """Measure blocking, as `sparelight simulate` does. The keywords are that command's options.

    It returns one result, or a list of results if a setting such as `load` is a list.
    `policy(demand, network)` chooses each demand's paths and slots in place of an algorithm.

    >>> results = simulate("eon19", load=[250, 350], mcfp=0, arrivals=5000)
    >>> [(each.load, round(each.blocking_probability, 1)) for each in results]
    [(250.0, 0.1), (350.0, 0.3)]
    """
    keywords = dict(locals())  # so far, the only locals are the parameters
    del keywords["network"]
    settings = SweepSettings(**keywords)

    topology = topology_of(network, settings)
    points = points_of(settings, topology)
    check_out(settings)
    save_trace(points, settings)
    if isinstance(replayed := points[0].trace, TraceInFile):
        warn(replayed.warnings)

    results = simulate_all(points, settings)
    title = Path(network).name if isinstance(network, str | PathLike) else topology.name
    write_results(results, settings, title or "")
    was_given_a_list = any(map(is_list, map(keywords.get, (*SWEPT, "mix"))))
    return results if len(results) > 1 or was_given_a_list else results[0]
