"""Turn the traffic options into points, or say which option is wrong."""

import math
import re
from collections.abc import Sized
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import cast, get_args

from sparelight.cli.reading import print_reading, refusals_with_flags
from sparelight.cli.traffic.options import TrafficOptions
from sparelight.cli.traffic.refusals import blaming, refusal, refuse_with
from sparelight.cli.traffic.traces import recording_in, replaying, with_settings_of
from sparelight.client import ApiError, Client
from sparelight.engine.routes.layout import Layout
from sparelight.engine.routes.scope import require_rates, scope_of
from sparelight.errors import InvalidError, quote, unknown
from sparelight.formats import load_topology, read_file, read_topology, read_traffic_matrix
from sparelight.models import Annealing, ImportedTopology, Topology
from sparelight.models.base import TOPOLOGY_NAME
from sparelight.models.demand import Algorithm, Scheme
from sparelight.networks import BUILT_IN
from sparelight.traffic.experiment import (
    DemandClass,
    Point,
    Rate,
    Stopping,
    TrafficMatrix,
    parse_annealing,
    parse_candidates,
)

_MOST_POINTS = 10_000
_MOST_RATES = 10_000
_PRECISION_SECONDS = 60.0
_SIMULATED_ARRIVALS = 200_000
_MOST_NODES_BY_PAIR = 1_000


def network_in_file(options: TrafficOptions) -> Topology:
    """Read the network of --topology, and print how it was read."""
    reading, equipment = options.for_reading(), options.gnpy_equipment()
    with blaming("--topology"), refusals_with_flags():
        return _warned(load_topology(options.topology, reading, equipment))


def network_for_service(options: TrafficOptions, client: Client) -> Topology:
    """A name means what it does to `simulate`; failing that, a topology that the service stores."""
    name = options.topology
    if not re.fullmatch(TOPOLOGY_NAME, name) or name in BUILT_IN or Path(name).is_file():
        return network_in_file(options)
    reading = options.for_reading(), options.gnpy_equipment()
    try:
        return _warned(read_topology(client.export_topology(name), *reading))
    except ApiError as error:
        if error.code != "unknown_topology":
            raise
    known = [*BUILT_IN, *(each.name for each in client.topologies())]
    raise refusal("--topology", unknown("file, built-in or stored topology", name, known))


def _warned(topology: ImportedTopology) -> Topology:
    if topology.columns or topology.warnings:
        print_reading(topology, topology.warnings)
    return topology


def points_to_simulate(
    options: TrafficOptions,
    topology: Topology,
    find_blocking: str | None,
    by_pair: bool,
    by_link: bool,
) -> list[Point]:
    """As `points_of`, with the options that only the simulator has."""
    if by_pair and len(topology.nodes) > _MOST_NODES_BY_PAIR:
        raise refusal("--by-pair", f"it is for networks of up to {_MOST_NODES_BY_PAIR:,} nodes.")
    target = None
    if find_blocking is not None:
        target = number("--find-blocking", find_blocking, 1e-6, 0.9)
        fixed = ("load", "trace", "trace_out", "replications", "compare")
        refuse_with("--find-blocking", "which tries one load after another", options, *fixed)
    return [
        replace(point, by_pair=by_pair, by_link=by_link, target_blocking=target)
        for point in points_of(options, topology, _SIMULATED_ARRIVALS)
    ]


def points_of(options: TrafficOptions, topology: Topology, usual_arrivals: int) -> list[Point]:
    """Return every combination of the swept options, with load varying fastest."""
    recording = recording_in(options, topology) if options.trace else None
    if recording:
        options = with_settings_of(recording, options)
    networks, routings = _networks(options, topology), _routings(options, topology)
    _refuse_decimal_comma("--mcfp", options.mcfp)
    _refuse_decimal_comma("--mix", options.mix)
    levels = [number("--mcfp", text, 0, 1) for text in _items("--mcfp", options.mcfp)]
    mixes: list[tuple[DemandClass, ...]] = [(DemandClass(level),) for level in levels]
    mixes += [_mix(text) for text in options.mix or []]
    mixes = list(dict.fromkeys(mixes)) or [(DemandClass(1.0 if options.availability else 0.03),)]
    targets: list[float | None] = list(map(_target, _items("--availability", options.availability)))
    targets = targets or [None]
    given = (load for text in _items("--load", options.load) for load in _loads(text))
    loads = list(dict.fromkeys(given)) or [350.0]
    schemes = _choices("--scheme", options.scheme, get_args(Scheme)) or ["shared"]
    swept = networks, routings, schemes, mixes, targets, loads
    if (count := math.prod(len(cast(Sized, each)) for each in swept)) > _MOST_POINTS:
        detail = f"This sweep has {count:,} points; the limit is {_MOST_POINTS:,}."
        raise InvalidError("invalid_option", detail)

    stopping, matrix = _stopping(options, usual_arrivals), _matrix(options, topology)
    rates, longest_holding = _rates(options.gbps), math.inf
    if options.truncate_holding is not None:
        longest_holding = number("--truncate-holding", options.truncate_holding, 0.01, 1e6)
    warm_up = Point.warm_up if options.warm_up is None else options.warm_up
    points = [
        Point(
            topology=network,
            load=load,
            classes=classes,
            stopping=stopping,
            algorithm=algorithm,
            annealing=annealing,
            scheme=cast(Scheme, scheme),
            bidirectional=options.bidirectional,
            allow_overlap=options.allow_overlap,
            movable=options.movable,
            buffer=not options.no_buffer,
            matrix=matrix,
            seed=options.seed,
            warm_up=number("--warm-up", warm_up, 0, 1e6),
            rates=rates,
            longest_holding=longest_holding,
            replications=options.replications,
            availability=target,
        )
        for network, (algorithm, annealing), scheme, classes, target, load in product(*swept)
    ]
    if recording:
        points = replaying(points, recording, options)
    _check_requests(points[0])
    return points


def _check_requests(point: Point) -> None:
    """Refuse now what the engine would refuse of every arrival: a rate that no mode can carry."""
    layout = Layout(point.topology)
    with blaming("--availability"):
        require_rates(layout, point.request(0, 1, 0))
    giving_rates = "--trace" if point.trace else "--gbps"
    with blaming(giving_rates if point.rates else "--metric"):
        for rate in {0, max(0, len(point.rates) - 1)}:
            scope_of(layout, point.request(0, 1, rate), frozenset())


def _target(text: str) -> float:
    if (target := number("--availability", text, 0, 1)) in (0, 1):
        raise refusal("--availability", "an availability is above 0 and below 1, such as 0.9999.")
    return target


def _rates(text: str | None) -> tuple[Rate, ...]:
    """In rising order."""
    if text is None:
        return ()
    if ".." not in text:
        weights = _weighted("--gbps", text, "rate", 0.001, 1e6)
        return tuple(Rate(gbps, weights[gbps]) for gbps in sorted(weights))
    first, last = (number("--gbps", end, 1, 1e6) for end in text.split("..", 1))
    if first % 1 or last % 1 or not 0 <= last - first < _MOST_RATES:
        cause = f"is not a rising range of at most {_MOST_RATES:,} whole numbers, like 25..100."
        raise refusal("--gbps", f"{quote(text)} {cause}")
    return tuple(Rate(first + step) for step in range(int(last - first) + 1))


def number(option: str, given: str | float, least: float, most: float) -> float:
    """A number within bounds. `5%` is 0.05."""
    text = given.strip() if isinstance(given, str) else f"{given:.17g}"
    try:
        value = float(text[:-1] + "e-2" if text.endswith("%") else text)
    except ValueError:
        value = math.nan
    if not least <= value <= most:
        shown = quote(text if isinstance(given, str) else f"{given:g}")
        hint = f" For a percentage, write {text}%." if most <= 1 < value < 100 else ""
        if re.fullmatch(r"\d+,\d+%?", text):
            hint = f" The decimal mark is a point: write {text.replace(',', '.')}."
        raise refusal(option, f"{shown} is not a number from {least:g} to {most:g}.{hint}")
    return value + 0.0  # not -0.0


def _refuse_decimal_comma(option: str, given: list[str] | None) -> None:
    """`0,1` is a list of two. `0,03` and `0,5` can only be one number with the wrong mark."""
    for text in given or []:
        if found := re.search(r"(?<![\d.:])0,(\d\d+|[2-9])(?![\d.%eE])", text):
            advice = f"a comma separates values. For one number, write 0.{found[1]}."
            raise refusal(option, f"in {quote(text)}, {advice}")


def _loads(text: str) -> list[float]:
    """One load, or those of a range. The last is included if a step lands on it."""
    if ":" not in text:
        return [number("--load", text, 1e-6, 1e6)]
    if text.count(":") != 2:
        raise refusal("--load", f"{quote(text)} is not a range like 200:400:50 (first:last:step).")
    first, last, step = (number("--load", part, 1e-6, 1e6) for part in text.split(":"))
    if last < first:
        raise refusal("--load", f"the range {quote(text)} must run upwards (first:last:step).")
    if (steps := math.floor((last - first) / step + 1e-9)) >= _MOST_POINTS:
        raise refusal("--load", f"the range {quote(text)} has more than {_MOST_POINTS:,} loads.")
    return [float(f"{first + index * step:.12g}") for index in range(steps + 1)]


def _items(option: str, given: list[str] | None) -> list[str]:
    items = [item.strip().lower() for text in given or [] for item in text.split(",")]
    if "" in items:
        raise refusal(option, "the list has an empty entry.")
    return list(dict.fromkeys(items))


def _choices(option: str, given: list[str] | None, known: tuple[str, ...]) -> list[str]:
    for name in (chosen := _items(option, given)):
        if name not in known:
            cause = unknown(option.removeprefix("--"), name, known)
            raise refusal(option, f"{cause} Choose from {', '.join(known)}.")
    return chosen


def _networks(options: TrafficOptions, topology: Topology) -> list[Topology]:
    fields = topology.model_dump(exclude={"warnings"})
    labels = _items("--candidates", options.candidates)
    with blaming("--candidates"):
        distinct = {repr(each): each for each in map(parse_candidates, labels)}.values()
        settings = list(distinct) or [topology.candidates]
        metric = {"metric": options.metric or topology.candidates.metric}
        return [Topology(**fields | {"candidates": dict(each) | metric}) for each in settings]


def _routings(
    options: TrafficOptions, topology: Topology
) -> list[tuple[Algorithm, Annealing | None]]:
    algorithms = _choices("--algorithm", options.algorithm, get_args(Algorithm))
    algorithms = algorithms or [topology.default_algorithm]
    labels = _items("--annealing", options.annealing)
    with blaming("--annealing"):
        schedules = [parse_annealing(label) for label in labels]
    if schedules and "sa" not in algorithms:
        raise refusal("--annealing", "only the algorithm sa anneals.")
    return [
        (cast(Algorithm, name), schedule)
        for name in algorithms
        for schedule in (schedules if name == "sa" and schedules else [None])
    ]


def _weighted(option: str, text: str, what: str, least: float, most: float) -> dict[float, float]:
    """Values with their weights, from text like `0:1,0.03:3`."""
    weights: dict[float, float] = {}
    for item in text.split(","):
        given, colon, weight = item.partition(":")
        if (value := number(option, given, least, most)) in weights:
            raise refusal(option, f"{what} {value:g} is listed twice.")
        weights[value] = number(option, weight, 1e-9, 1e9) if colon else 1.0
    return weights


def _mix(text: str) -> tuple[DemandClass, ...]:
    weights = _weighted("--mix", text, "MCFP", 0, 1)
    total = math.fsum(weights.values())
    return tuple(DemandClass(mcfp, weights[mcfp] / total) for mcfp in sorted(weights))


def _stopping(options: TrafficOptions, usual_arrivals: int) -> Stopping:
    arrivals, precision, seconds = options.arrivals, None, None
    if options.precision is not None:
        precision = number("--precision", options.precision, 1e-4, 0.9)
    if options.time_limit is not None:
        seconds = number("--time-limit", options.time_limit, 0.01, 1e9)
    if not arrivals and not seconds:
        arrivals, seconds = (None, _PRECISION_SECONDS) if precision else (usual_arrivals, None)
    confidence = number("--confidence", options.confidence, 0.5, 0.9999)
    return Stopping(arrivals, precision, seconds, confidence)


def _matrix(options: TrafficOptions, topology: Topology) -> TrafficMatrix | None:
    if options.traffic_matrix is None:
        return None
    with blaming("--traffic-matrix"), refusals_with_flags():
        names = [node.name for node in topology.nodes]
        return read_traffic_matrix(read_file(options.traffic_matrix), names, options.decimal)
