"""The settings `trace`, which replays a file of arrivals, and `trace_out`, which saves one."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sparelight.formats import read_file
from sparelight.formats.syntax.bounds import MAX_ROWS
from sparelight.formats.trace import SETTINGS
from sparelight.models import Topology
from sparelight.tasks.naming import FLAGS
from sparelight.tasks.refusals import writing
from sparelight.tasks.sweep.settings import SweepSettings
from sparelight.traffic.experiment import Point
from sparelight.traffic.traces import Recording, read_recording, recorded, settings_of


def recording_in(path: Path, topology: Topology, settings: SweepSettings) -> Recording:
    """Read a trace's file."""
    with settings.blaming("trace"):
        return read_recording(read_file(path), topology, settings.trace_options())


def with_settings_of(recording: Recording, settings: SweepSettings) -> SweepSettings:
    """Return the settings, with the trace's own in place of those that were not given.

    Where a given one differs from the trace's, the trace gains a warning.
    """
    of_the_trace = SweepSettings(naming=settings.naming, **recording.settings)
    taken = {}
    for name, as_written in recording.settings.items():
        given, recorded_value = getattr(settings, name), getattr(of_the_trace, name)
        if not given:
            taken[name] = recorded_value
        elif given != recorded_value:
            warning = f"{FLAGS.of(name)} was used, in place of the trace's {as_written}."
            recording.trace.warnings.append(warning)
    return settings.model_copy(update=taken)


def replaying(
    points: Sequence[Point], recording: Recording, settings: SweepSettings
) -> list[Point]:
    """Return the same points, on the arrivals of a trace."""
    trace = recording.trace
    has = {
        "mcfp": bool(recording.classes),
        "seed": "seed" in trace.columns,
        "warm_up": trace.warm_up is not None,
    }
    settings.refuse_with("trace", "which has a column for it", *filter(has.get, has))

    first = replace(recording.replayed_at(points[0]), warm_up=settings.warm_up or 0.0)
    left = len(trace.columns["gap"]) - first.warm_up_arrivals
    if left < 1:
        cause = "the warm-up takes all its arrivals, so none would be counted."
        raise settings.refusal("trace", cause)
    if (settings.arrivals or left) > left:
        raise settings.refusal("arrivals", f"the trace has only {left:,} to count.")
    stopping = replace(
        first.stopping, arrivals=settings.arrivals or left, seconds=settings.time_limit
    )
    return [
        replace(recording.replayed_at(point), warm_up=first.warm_up, stopping=stopping)
        for point in points
    ]


def save_trace(points: Sequence[Point], settings: SweepSettings) -> None:
    """Write the file of `trace_out`, if there is one, and print a warning of what it lacks.

    This comes before the run, since no arrival depends on a decision.
    """
    if not (path := settings.trace_out):
        return
    if len({(point.load, point.classes) for point in points}) > 1:
        cause = "each load and MCFP has its own arrivals. Give one of each."
        raise settings.refusal("trace_out", cause)
    if path.suffix.lower() != ".csv":
        raise settings.refusal("trace_out", "the file's name must end in .csv.")
    count = points[0].warm_up_arrivals + (points[0].stopping.arrivals or 0)
    if count >= MAX_ROWS:
        cause = f"a trace holds under {MAX_ROWS:,} arrivals; with its warm-up this has {count:,}."
        raise settings.refusal("trace_out", cause)

    shared = settings_of(points[0])
    for name in SETTINGS:
        if len({settings_of(point).get(name) for point in points}) > 1:
            shared.pop(name, None)
            advice = f"give {FLAGS.of(name)} again when you replay this one"
            print(f"Warning: A trace has one {name}, so {advice}.", file=sys.stderr)
    with settings.blaming("trace_out"):
        data = recorded(points[0], count, shared)
    with writing(path, settings.naming.of("trace_out")):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
