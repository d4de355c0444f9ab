"""Expand a sweep's settings into its points, or say which setting does not suit the network."""

import math
from itertools import product

from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.scope import require_rates, scope_of
from sparelight.errors import InvalidError
from sparelight.formats import read_file, read_traffic_matrix
from sparelight.models import Annealing, Topology
from sparelight.models.demand import Algorithm
from sparelight.tasks.sweep.parsing import MOST_POINTS, Mix
from sparelight.tasks.sweep.settings import SweepSettings
from sparelight.tasks.sweep.traces import recording_in, replaying, with_settings_of
from sparelight.traffic.experiment import DemandClass, Point, Stopping, TrafficMatrix

_USUAL_LOAD = 350.0
_USUAL_MCFP = 0.03
_SIMULATED_ARRIVALS = 200_000
_PRECISION_SECONDS = 60.0
_MOST_NODES_BY_PAIR = 1_000


def points_of(
    settings: SweepSettings, topology: Topology, usual_arrivals: int = _SIMULATED_ARRIVALS
) -> list[Point]:
    """Return every combination of the swept settings, with load varying fastest.

    A point ends after `usual_arrivals` if the settings give it no other end.
    """
    if settings.by_pair and len(topology.nodes) > _MOST_NODES_BY_PAIR:
        cause = f"it is for networks of up to {_MOST_NODES_BY_PAIR:,} nodes."
        raise settings.refusal("by_pair", cause)
    if settings.trace:
        recording = recording_in(settings.trace, topology, settings)
        settings = with_settings_of(recording, settings)
        points = replaying(_combinations(settings, topology, usual_arrivals), recording, settings)
    else:
        points = _combinations(settings, topology, usual_arrivals)
    _check_requests(points[0], settings)
    return points


def _combinations(settings: SweepSettings, topology: Topology, usual_arrivals: int) -> list[Point]:
    swept = (
        _networks(settings, topology),
        _routings(settings, topology),
        settings.scheme or (Point.scheme,),
        _mixes(settings),
        settings.availability or (None,),
        settings.load or (_USUAL_LOAD,),
    )
    if (count := math.prod(map(len, swept))) > MOST_POINTS:
        detail = f"This sweep has {count:,} points; the limit is {MOST_POINTS:,}."
        raise InvalidError("invalid_option", detail)

    stopping, matrix = _stopping(settings, usual_arrivals), _matrix(settings, topology)
    return [
        Point(
            topology=network,
            load=load,
            classes=classes,
            stopping=stopping,
            algorithm=algorithm,
            annealing=annealing,
            scheme=scheme,
            bidirectional=settings.bidirectional,
            allow_overlap=settings.allow_overlap,
            movable=settings.movable,
            buffer=not settings.no_buffer,
            matrix=matrix,
            seed=settings.seed,
            warm_up=Point.warm_up if settings.warm_up is None else settings.warm_up,
            rates=settings.gbps,
            longest_holding=settings.truncate_holding or math.inf,
            replications=settings.replications,
            by_pair=settings.by_pair,
            by_link=settings.by_link,
            availability=target,
            policy=settings.policy,
            target_blocking=settings.find_blocking,
        )
        for network, (algorithm, annealing), scheme, classes, target, load in product(*swept)
    ]


def _networks(settings: SweepSettings, topology: Topology) -> list[Topology]:
    """Return the topology once for each setting of its candidates."""
    fields = topology.model_dump(exclude={"warnings"})
    metric = {"metric": settings.metric or topology.candidates.metric}
    candidates = settings.candidates or (topology.candidates,)
    with settings.blaming("candidates"):
        return [Topology(**fields | {"candidates": dict(each) | metric}) for each in candidates]


def _routings(
    settings: SweepSettings, topology: Topology
) -> list[tuple[Algorithm, Annealing | None]]:
    """Return each algorithm once, and `sa` once for each schedule."""
    algorithms = settings.algorithm or (topology.default_algorithm,)
    if settings.annealing and "sa" not in algorithms:
        raise settings.refusal("annealing", "only the algorithm sa anneals.")
    routings: list[tuple[Algorithm, Annealing | None]] = []
    for algorithm in algorithms:
        if algorithm == "sa" and settings.annealing:
            routings += [(algorithm, schedule) for schedule in settings.annealing]
        else:
            routings.append((algorithm, None))
    return routings


def _mixes(settings: SweepSettings) -> list[Mix]:
    """Return the mixes to offer. A plain MCFP is a mix of one class."""
    mixes = [*((DemandClass(mcfp),) for mcfp in settings.mcfp), *settings.mix]
    if not mixes:
        return [(DemandClass(1.0 if settings.availability else _USUAL_MCFP),)]
    return list(dict.fromkeys(mixes))


def _stopping(settings: SweepSettings, usual_arrivals: int) -> Stopping:
    arrivals, seconds = settings.arrivals, settings.time_limit
    if not arrivals and not seconds:
        if settings.precision:
            seconds = _PRECISION_SECONDS
        else:
            arrivals = usual_arrivals
    return Stopping(arrivals, settings.precision, seconds, settings.confidence)


def _matrix(settings: SweepSettings, topology: Topology) -> TrafficMatrix | None:
    if settings.traffic_matrix is None:
        return None
    with settings.blaming("traffic_matrix"):
        names = [node.name for node in topology.nodes]
        return read_traffic_matrix(read_file(settings.traffic_matrix), names, settings.decimal)


def _check_requests(point: Point, settings: SweepSettings) -> None:
    """Refuse now what the engine would refuse of every arrival: a rate that no mode can carry."""
    layout = Layout(point.topology)
    with settings.blaming("availability"):
        require_rates(layout, point.request(0, 1, 0))
    giving_rates = "trace" if point.trace else "gbps"
    with settings.blaming(giving_rates if point.rates else "metric"):
        for rate in {0, max(0, len(point.rates) - 1)}:
            scope_of(layout, point.request(0, 1, rate), frozenset())
