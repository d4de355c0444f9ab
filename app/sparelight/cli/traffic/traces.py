"""The options --trace and --trace-out."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from sparelight.cli.reading import refusals_with_flags
from sparelight.cli.traffic.options import TrafficOptions
from sparelight.cli.traffic.refusals import blaming, refusal, refuse_with, writing
from sparelight.cli.traffic.running import note
from sparelight.formats import read_file
from sparelight.formats.syntax.bounds import MAX_ROWS
from sparelight.formats.trace import FLAGS, SETTINGS
from sparelight.models import Topology
from sparelight.traffic.experiment import Point
from sparelight.traffic.traces import Recording, read_recording, recorded, settings_of

_FIXED_BY_A_TRACE = ("load", "mix", "traffic_matrix", "gbps", "truncate_holding", "replications")


def recording_in(options: TrafficOptions, topology: Topology) -> Recording:
    """Read the file of --trace."""
    assert options.trace
    refuse_with("--trace", "which gives the arrivals", options, *_FIXED_BY_A_TRACE, "trace_out")
    with blaming("--trace"), refusals_with_flags():
        return read_recording(read_file(options.trace), topology, options.for_the_trace())


def with_settings_of(recording: Recording, options: TrafficOptions) -> TrafficOptions:
    """Return the options, with the trace's settings in place of those that were not given."""
    taken: dict[str, Any] = {}
    for name, value in recording.settings.items():
        as_option = value if name in FLAGS else [str(value)]
        given = getattr(options, name)
        if not given:
            taken[name] = as_option
        elif given != as_option:
            flag = f"--{name.replace('_', '-')}"
            recording.trace.warnings.append(f"{flag} was used, in place of the trace's {value}.")
    return replace(options, **taken)


def replaying(
    points: Sequence[Point], recording: Recording, options: TrafficOptions
) -> list[Point]:
    """Return the same points, on the arrivals of a trace."""
    trace = recording.trace
    has = {
        "mcfp": bool(recording.classes),
        "seed": "seed" in trace.columns,
        "warm_up": trace.warm_up is not None,
    }
    refuse_with("--trace", "which has a column for it", options, *filter(has.get, has))

    first = replace(recording.replayed_at(points[0]), warm_up=options.warm_up or 0.0)
    left = len(trace.columns["gap"]) - first.warm_up_arrivals
    if left < 1:
        raise refusal("--trace", "the warm-up takes all its arrivals, so none would be counted.")
    if (options.arrivals or left) > left:
        raise refusal("--arrivals", f"the trace has only {left:,} to count.")
    seconds = first.stopping.seconds if options.time_limit else None
    stopping = replace(first.stopping, arrivals=options.arrivals or left, seconds=seconds)
    return [
        replace(recording.replayed_at(point), warm_up=first.warm_up, stopping=stopping)
        for point in points
    ]


def save_trace(points: Sequence[Point], options: TrafficOptions) -> None:
    """Write --trace-out. It comes before the run, since no arrival depends on a decision."""
    if not (path := options.trace_out):
        return
    unknown_length = ("precision", "time_limit", "replications")
    refuse_with("--trace-out", "which saves one run of known length", options, *unknown_length)
    if len({(point.load, point.classes) for point in points}) > 1:
        raise refusal("--trace-out", "each load and MCFP has its own arrivals. Give one of each.")
    if path.suffix.lower() != ".csv":
        raise refusal("--trace-out", "the file's name must end in .csv.")
    count = points[0].warm_up_arrivals + (points[0].stopping.arrivals or 0)
    if count >= MAX_ROWS:
        cause = f"a trace holds under {MAX_ROWS:,} arrivals; with its warm-up this has {count:,}."
        raise refusal("--trace-out", cause)
    settings = settings_of(points[0])
    for name in SETTINGS:
        if len({settings_of(point).get(name) for point in points}) > 1:
            settings.pop(name, None)
            note(
                f"Warning: A trace has one {name}, so give --{name} again when you replay this one."
            )
    with blaming("--trace-out"):
        data = recorded(points[0], count, settings)
    with writing(path, "--trace-out"):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
