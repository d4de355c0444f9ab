"""Print a sweep's results and write its files."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from sparelight.cli.traffic.options import TrafficOptions
from sparelight.cli.traffic.refusals import refusal, writing
from sparelight.errors import quote
from sparelight.traffic.reports import report
from sparelight.traffic.statistics.results import Measures, Result

_SUFFIXES = (".json", ".csv", ".png", ".svg", ".pdf")
_PLACES_SHOWN = 10


def check_destinations(paths: Sequence[Path]) -> None:
    """Refuse now what would otherwise fail after the run."""
    for path in paths:
        if path.suffix.lower() not in _SUFFIXES:
            raise refusal("--out", f"{quote(str(path))} must end in one of {', '.join(_SUFFIXES)}.")
        check_writable(path)


def check_writable(path: Path) -> None:
    """Refuse a file that cannot be written, and leave it as it was."""
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        existed = os.path.lexists(path)
        path.open("ab").close()
        if not existed:
            path.unlink()


def deliver(results: Sequence[Result], options: TrafficOptions) -> None:
    """Print the results, and write the files of --out."""
    if options.compare:
        results = report.with_comparisons(results)
    if options.json:
        print(report.as_json(results))
    if not results:
        return
    if not options.json:
        _print(results, options)
    write_files(results, options.out or [], Path(options.topology).name)


def write_files(results: Sequence[Result], paths: Sequence[Path], network: str) -> None:
    """Write the results to each file, in the format that its name asks for."""
    for path in paths:
        with writing(path):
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


def _print(results: Sequence[Result], options: TrafficOptions) -> None:
    # Wide enough for any table: a figure must never be cut short to fit the window.
    console = Console(width=400, markup=False, emoji=False, highlight=False)
    # By what was asked for, not by what varies: an interrupted sweep has only some of its points.
    names = [name for name in report.SWEPT if name in ("load", "mcfp") or getattr(options, name)]
    if len(",".join(options.scheme or []).split(",")) == 1:  # one scheme needs no column
        names = [name for name in names if name != "scheme"]
    in_gbps = ["Gb/s blocked"] if results[0].gbps else []
    level = f"{100 * results[0].confidence:g}% interval"
    table = _table(
        *names,
        *[f"{level} of load"] * (results[0].target_blocking is not None),
        "arrivals",
        "blocking",
        level,
        "Hw",
        "Hp",
        "Hs",
        "excess",
        *in_gbps,
        *["against the first"] * options.compare,
    )
    for result in results:
        settings = {name: report.setting(result, name) for name in names}
        mark = "*" if result.precision_met is False else " "
        load_range = [f"{result.load_low:g} to {result.load_high:g}"] if result.load_low else []
        table.add_row(
            *(settings | ({"mcfp": "mix"} if result.classes else {})).values(),
            *load_range,
            *_cells(result, mark),
            *([report.ratio(result.comparison)] if result.comparison else []),
        )
        for each in result.classes:
            share = dict.fromkeys(names, "") | {"mcfp": f"{each.mcfp:g} ({each.share:.0%})"}
            table.add_row(*share.values(), *[""] * len(load_range), *_cells(each, " "), style="dim")
    console.print(table)
    console.print(
        "Hw, Hp, Hs: mean working, protection and shared hops. excess: unused share of MCFP."
    )
    if results[0].real_time:
        console.print()
        console.print(_latencies(results, names))
    for remark in _remarks(results):
        console.print(remark)
    for result in results:
        label = ", ".join(f"{name} {report.setting(result, name) or '-'}" for name in names)
        for title, places in _places(result):
            console.print(f"\n{title}, at {label}:")
            console.print(places)


def _places(result: Result) -> Iterator[tuple[str, Table]]:
    if result.pairs:
        table = _table("from", "to", "arrivals", "did not fit", "blocked")
        for pair in result.pairs[:_PLACES_SHOWN]:
            counts = (f"{each:,}" for each in (pair.arrivals, pair.stuck, pair.blocked))
            table.add_row(pair.source, pair.destination, *counts)
        yield "The node pairs that most often did not fit", table
    if result.links:
        table = _table("link", "toward", "channels", "working", "spare", "full")
        for link in result.links[:_PLACES_SHOWN]:
            means = f"{link.working:.1f}", f"{link.spare:.1f}", f"{link.full:.0%}"
            table.add_row(link.link, link.target, f"{link.channels:,}", *means)
        yield "The fullest links", table


def _table(*headings: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in headings:
        table.add_column("MCFP" if heading == "mcfp" else heading, justify="right")
    return table


def _cells(measures: Measures, mark: str) -> list[str]:
    hops = (measures.working_hops, measures.protection_hops, measures.shared_hops)
    in_gbps = measures.bitrate_blocking_probability
    return [
        f"{measures.arrivals:,}",
        mark.strip() + report.blocking(measures),
        report.interval(measures),
        *(report.fixed(each, 2) for each in hops),
        report.fixed(measures.excess_reliability),
        *([] if in_gbps is None else [report.scientific(in_gbps)]),
    ]


def _latencies(results: Sequence[Result], names: Sequence[str]) -> Table:
    table = _table(
        *names, "arrivals/s", "errors", "request", "p50 ms", "p90 ms", "p99 ms", "max ms"
    )
    for result in results:
        if timing := result.real_time:
            first = [report.setting(result, name) for name in names]
            first += [f"{timing.achieved_rate:.1f} of {timing.rate:g}", str(timing.errors)]
            for kind, ms in (("provision", timing.provision_ms), ("release", timing.release_ms)):
                figures = (ms.p50, ms.p90, ms.p99, ms.max) if ms else (None,) * 4
                table.add_row(*first, kind, *(report.fixed(each, 1) for each in figures))
                first = [""] * len(first)
    return table


def _remarks(results: Sequence[Result]) -> Iterator[str]:
    if any(result.precision_met is False for result in results):
        yield "* Stopped before reaching the precision. Raise --time-limit or --arrivals."
    if any(each.upper_bound for result in results for each in (result, *result.classes)):
        yield "< Nothing was blocked, so this is an upper bound. More arrivals would lower it."
    if not all(result.warmed_up for result in results):
        yield "The time limit cut a warm-up short, so blocking is understated. Raise --time-limit."
    if target := results[0].target_blocking:
        yield f"Each load was found for a blocking of {target:g}, and then measured once more."
    if results[0].movable:
        most = max(result.moves / max(1, result.arrivals) for result in results)
        yield f"Up to {report.scientific(most, 1)} protection paths moved for each arrival."
    if share := max(result.unplaceable / max(1, result.arrivals) for result in results):
        yield (
            f"Up to {share:.1%} of arrivals have no route that meets their MCFP, even on an empty "
            "network. They count as blocked."
        )
