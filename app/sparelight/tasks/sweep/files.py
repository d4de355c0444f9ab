"""Write a sweep's results to the files of the setting `out`."""

from collections.abc import Sequence
from pathlib import Path

from sparelight.errors import quote
from sparelight.tasks.refusals import check_writable, writing
from sparelight.tasks.sweep.settings import SweepSettings
from sparelight.traffic.reports import report
from sparelight.traffic.statistics.results import Result

_SUFFIXES = (".json", ".csv", ".png", ".svg", ".pdf")


def check_out(settings: SweepSettings) -> None:
    """Refuse now a file that could not be written after the run."""
    for path in settings.out:
        if path.suffix.lower() not in _SUFFIXES:
            cause = f"{quote(str(path))} must end in one of {', '.join(_SUFFIXES)}."
            raise settings.refusal("out", cause)
        check_writable(path, settings.naming.of("out"))


def write_results(results: Sequence[Result], settings: SweepSettings, network: str) -> None:
    """Write the results to each file, in the format that its name asks for.

    `network` is the name that a plot shows in its title.
    """
    for path in settings.out:
        with writing(path, settings.naming.of("out")):
            _write(results, path, network)


def _write(results: Sequence[Result], path: Path, network: str) -> None:
    match path.suffix.lower():
        case ".json":
            path.write_text(report.as_json(results) + "\n", encoding="utf-8")
        case ".csv":
            path.write_bytes(report.as_csv(results))
            for kind in ("pairs", "links"):
                if getattr(results[0], kind):
                    beside = path.with_stem(f"{path.stem}-{kind}")
                    beside.write_bytes(report.places_as_csv(results, kind))
        case _:
            from sparelight.traffic.reports.plots import plot_sweep, save

            save(plot_sweep(results, network), path)
