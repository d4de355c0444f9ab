"""`sparelight.simulate`"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from sparelight.cli.traffic.options import ByLink, ByPair, FindBlocking, TrafficOptions
from sparelight.cli.traffic.output import check_destinations, write_files
from sparelight.cli.traffic.points import points_to_simulate
from sparelight.cli.traffic.refusals import refusal, refuse_with
from sparelight.cli.traffic.running import simulator_backend
from sparelight.cli.traffic.traces import save_trace
from sparelight.python_api.keywords import is_list, options_from, refusals_with_keywords
from sparelight.python_api.networks import Network, topology_of
from sparelight.traffic.reports.report import SWEPT, with_comparisons
from sparelight.traffic.sweeps.sweep import local_cores, sweep
from sparelight.traffic.traces import TraceInFile

_ONLY_FOR_THE_COMMAND = ("topology", "json", "fresh")
_NOT_FOR_A_POLICY = "algorithm", "annealing", "allow_overlap", "movable", "regenerators", "workers"


@dataclass(frozen=True)
class _Options(TrafficOptions):
    find_blocking: FindBlocking = None
    by_pair: ByPair = False
    by_link: ByLink = False


def simulate(
    network: Network = "eon19", *, policy: Callable[..., object] | None = None, **keywords: Any
) -> Any:
    """Measure blocking, as `sparelight simulate` does. The keywords are that command's options.

    It returns one result, or a list of results if a setting such as `load` is a list.
    `policy(demand, network)` chooses each demand's paths and slots in place of an algorithm.

    >>> results = simulate("eon19", load=[250, 350], mcfp=0, arrivals=5000)
    >>> [(each.load, round(each.blocking_probability, 1)) for each in results]
    [(250.0, 0.1), (350.0, 0.3)]
    """
    with refusals_with_keywords():
        options = options_from(_Options, keywords, _ONLY_FOR_THE_COMMAND)
        if policy is not None:
            if not callable(policy):
                raise refusal("policy", "it is a function of the demand and the network.")
            why = "which chooses among the candidates, for one demand at a time"
            refuse_with("policy", why, options, *_NOT_FOR_A_POLICY)
        topology = topology_of(network, options)
        planned = points_to_simulate(
            options, topology, options.find_blocking, options.by_pair, options.by_link
        )
        points = [replace(point, policy=policy) for point in planned]
        check_destinations(options.out or [])
        save_trace(points, options)
    if isinstance(trace := points[0].trace, TraceInFile):
        for sentence in trace.warnings:
            warnings.warn(sentence, stacklevel=2)

    with simulator_backend(points, 1 if policy else options.workers, None) as backend:
        finished = dict(
            sweep(
                dict(enumerate(points)),
                backend.runner,
                workers=backend.workers or local_cores(),
                stop=backend.stop,
                on_progress=lambda *_: None,
            )
        )
    results = [finished[number] for number in sorted(finished)]
    results = with_comparisons(results) if options.compare else results
    with refusals_with_keywords():
        title = Path(network).name if isinstance(network, str | PathLike) else topology.name
        write_files(results, options.out or [], title or "")
    is_sweep = len(results) > 1 or any(is_list(keywords.get(name)) for name in (*SWEPT, "mix"))
    return results if is_sweep else results[0]
