"""Turn the traffic options into points, or say which option is wrong."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import cast, get_args

from pydantic import ValidationError

from sparelight.cli.traffic.options import TrafficOptions
from sparelight.cli.traffic.running import note
from sparelight.client import ApiError, Client
from sparelight.errors import InvalidError, SparelightError, invalid_fields, quote, unknown
from sparelight.formats import load_topology, read_file, read_topology, read_traffic_matrix
from sparelight.models import Annealing, ImportedTopology, Topology
from sparelight.models.base import TOPOLOGY_NAME
from sparelight.models.demand import Algorithm
from sparelight.networks import BUILT_IN
from sparelight.traffic.experiment import (
    DemandClass,
    Point,
    Stopping,
    TrafficMatrix,
    parse_annealing,
    parse_candidates,
)

_MOST_POINTS = 10_000
_PRECISION_SECONDS = 60.0


def refusal(option: str, cause: str) -> InvalidError:
    return InvalidError("invalid_option", f"{option}: {cause}")


def network_in_file(options: TrafficOptions) -> Topology:
    reading = options.for_reading()
    with blaming("--topology"):
        return _warned(load_topology(options.topology, reading))


def network_for_service(options: TrafficOptions, client: Client) -> Topology:
    """A name means what it does to `simulate`; failing that, a topology that the service stores."""
    name = options.topology
    if not re.fullmatch(TOPOLOGY_NAME, name) or name in BUILT_IN or Path(name).is_file():
        return network_in_file(options)
    try:
        return _warned(read_topology(client.export_topology(name), options.for_reading()))
    except ApiError as error:
        if error.code != "unknown_topology":
            raise
    known = [*BUILT_IN, *(each.name for each in client.topologies())]
    raise refusal("--topology", unknown("file, built-in or stored topology", name, known))


def _warned(topology: ImportedTopology) -> Topology:
    for warning in topology.warnings:
        note(f"Warning: {warning}")
    return topology


def points_of(options: TrafficOptions, topology: Topology, usual_arrivals: int) -> list[Point]:
    """Every combination of the swept options, with load varying fastest."""
    networks, routings = _networks(options, topology), _routings(options)
    _refuse_decimal_comma("--mcfp", options.mcfp)
    _refuse_decimal_comma("--mix", options.mix)
    levels = [number("--mcfp", text, 0, 1) for text in _items("--mcfp", options.mcfp)]
    mixes: list[tuple[DemandClass, ...]] = [(DemandClass(level),) for level in levels]
    mixes += [_mix(text) for text in options.mix or []]
    mixes = list(dict.fromkeys(mixes)) or [(DemandClass(0.03),)]
    given = (load for text in _items("--load", options.load) for load in _loads(text))
    loads = list(dict.fromkeys(given)) or [350.0]
    if (count := len(networks) * len(routings) * len(mixes) * len(loads)) > _MOST_POINTS:
        detail = f"This sweep has {count:,} points; the limit is {_MOST_POINTS:,}."
        raise InvalidError("invalid_option", detail)

    stopping, matrix = _stopping(options, usual_arrivals), _matrix(options, topology)
    return [
        Point(
            topology=network,
            load=load,
            classes=classes,
            stopping=stopping,
            algorithm=algorithm,
            annealing=annealing,
            scheme=options.scheme,
            bidirectional=options.bidirectional,
            allow_overlap=options.allow_overlap,
            buffer=not options.no_buffer,
            matrix=matrix,
            seed=options.seed,
            warm_up=number("--warm-up", options.warm_up, 0, 1e6),
        )
        for network, (algorithm, annealing), classes, load in product(
            networks, routings, mixes, loads
        )
    ]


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


@contextmanager
def blaming(option: str) -> Iterator[None]:
    """Name the option in whatever refusal its value leads to."""
    try:
        yield
    except ValidationError as error:
        raise refusal(option, invalid_fields(error.errors()).detail) from None
    except SparelightError as error:
        raise refusal(option, error.detail) from None


def _networks(options: TrafficOptions, topology: Topology) -> list[Topology]:
    fields = topology.model_dump(exclude={"warnings"})
    labels = _items("--candidates", options.candidates)
    with blaming("--candidates"):
        distinct = {repr(each): each for each in map(parse_candidates, labels)}.values()
        settings = list(distinct) or [topology.candidates]
        return [Topology(**fields | {"candidates": each}) for each in settings]


def _routings(options: TrafficOptions) -> list[tuple[Algorithm, Annealing | None]]:
    algorithms = _items("--algorithm", options.algorithm) or ["sa"]
    for name in algorithms:
        if name not in (known := get_args(Algorithm)):
            cause = f"{unknown('algorithm', name, known)} Choose from {', '.join(known)}."
            raise refusal("--algorithm", cause)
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


def _mix(text: str) -> tuple[DemandClass, ...]:
    weights: dict[float, float] = {}
    for item in text.split(","):
        level, colon, weight = item.partition(":")
        if (mcfp := number("--mix", level, 0, 1)) in weights:
            raise refusal("--mix", f"MCFP {mcfp:g} is listed twice.")
        weights[mcfp] = number("--mix", weight, 1e-9, 1e9) if colon else 1.0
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
    with blaming("--traffic-matrix"):
        names = [node.name for node in topology.nodes]
        return read_traffic_matrix(read_file(options.traffic_matrix), names)
