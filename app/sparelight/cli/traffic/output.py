"""Print a sweep's results and write its files."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from sparelight.cli.traffic.options import TrafficOptions
from sparelight.tasks.sweep.files import write_results
from sparelight.tasks.sweep.settings import SweepSettings
from sparelight.traffic.reports import report
from sparelight.traffic.statistics.results import Measures, Result

_PLACES_SHOWN = 10


def deliver(results: Sequence[Result], settings: SweepSettings, options: TrafficOptions) -> None:
    """Print the results, and write the files of --out."""
    if settings.compare:
        results = report.with_comparisons(results)
    if options.json:
        print(report.as_json(results))
    if not results:
        return
    if not options.json:
        _print(results, settings)
    write_results(results, settings, Path(options.topology).name)


def _print(results: Sequence[Result], settings: SweepSettings) -> None:
    # Wide enough for any table: a figure must never be cut short to fit the window.
    console = Console(width=400, markup=False, emoji=False, highlight=False)
    # By what was asked for, not by what varies: an interrupted sweep has only some of its points.
    names = [name for name in report.SWEPT if name in ("load", "mcfp") or getattr(settings, name)]
    if len(settings.scheme) == 1:  # one scheme needs no column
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
        *["against the first"] * settings.compare,
    )
    for result in results:
        swept = {name: report.setting(result, name) for name in names}
        mark = "*" if result.precision_met is False else " "
        load_range = [f"{result.load_low:g} to {result.load_high:g}"] if result.load_low else []
        table.add_row(
            *(swept | ({"mcfp": "mix"} if result.classes else {})).values(),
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
