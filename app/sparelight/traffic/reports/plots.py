"""Draw blocking probabilities on a log axis, with their intervals."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sparelight.traffic.reports.report import setting, varied
from sparelight.traffic.statistics.results import Measures, Result

LOAD_AXIS = "Offered load (Erlangs)"
MCFP_AXIS = "Maximum conditional failure probability (MCFP)"


class Style(NamedTuple):
    color: str
    marker: str
    linestyle: str = "-"


# Okabe and Ito's colours, which most colour-blind readers can tell apart; markers differ as well.
_COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#444444")
STYLES = [
    Style(color, marker, line)
    for line in ("-", "--", ":")
    for color, marker in zip(_COLORS, "osD^PX*", strict=True)
]


def new_figure(panels: int = 1, *, share_y: bool = False) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(7.2 if panels == 1 else 5.2 * panels, 4.6), layout="constrained")
    row = list(figure.subplots(1, panels, sharey=share_y, squeeze=False)[0])
    for axes in row:
        axes.grid(color="#dddddd", linewidth=0.7)
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_axisbelow(True)
    return figure, row


def draw_blocking(
    axes: Axes, curve: Sequence[tuple[float, Measures]], label: str, style: Style
) -> None:
    """A point with no drops is a hollow triangle at its upper bound, off the line."""
    curve = sorted(curve, key=lambda entry: entry[0])
    seen = [(x, each) for x, each in curve if not each.upper_bound]
    below = [each.blocking_probability - each.ci_low for _, each in seen]
    above = [each.ci_high - each.blocking_probability for _, each in seen]
    xs, ys = [x for x, _ in seen], [each.blocking_probability for _, each in seen]
    axes.plot(xs, ys, label=label, markersize=5, linewidth=1.6, **style._asdict())
    if seen:
        axes.errorbar(
            xs,
            ys,
            [below, above],
            fmt="none",
            ecolor=style.color,
            elinewidth=1,
            capsize=3,
            alpha=0.55,
        )
    for x, each in curve:
        if each.upper_bound:
            axes.plot(x, each.ci_high, "v", color=style.color, fillstyle="none", markersize=8)


def finish_blocking(axes: Axes, drawn: Sequence[Measures]) -> None:
    """Set the log axis. An interval that reaches almost to 0 runs off the bottom."""
    lowest = min(each.blocking_probability or each.ci_high for each in drawn)
    floor = min((each.ci_low or lowest) for each in drawn)
    axes.set_yscale("log")
    axes.set_ylim(max(lowest / 6, floor / 2), min(1.2, 2 * max(each.ci_high for each in drawn)))
    axes.grid(which="minor", axis="y", color="#f1f1f1", linewidth=0.5)
    if any(each.upper_bound for each in drawn):
        label = "no drops: upper bound"
        axes.plot([], [], "v", color="#444444", fillstyle="none", markersize=8, label=label)


def blocking_axis(confidence: float) -> str:
    return f"Blocking probability, with {100 * confidence:g}% interval"


def add_legend(figure: Figure, columns: int | None = None) -> None:
    """One legend under all panels, where it cannot hide a curve; by default in one row."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        columns = columns or len(entries)
        figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False
        )


def save(figure: Figure, path: Path) -> None:
    with rc_context({"svg.hashsalt": "sparelight"}):  # the same results give the same file
        stamp = {".svg": "Date", ".pdf": "CreationDate"}.get(path.suffix.lower(), "Software")
        figure.savefig(path, dpi=150, metadata={stamp: None})


def plot_sweep(results: Sequence[Result], network: str) -> Figure:
    """Blocking against load or else MCFP; if neither was swept, the settings side by side."""
    names, has_mix = varied(results), any(result.classes for result in results)
    across = "load" if "load" in names else "mcfp" if "mcfp" in names and not has_mix else None
    across = "load" if results[0].target_blocking else across
    curves: dict[str, list[tuple[float, Measures]]] = defaultdict(list)
    for result in results:
        label = _describe(result, [name for name in names if name != across])
        parts: dict[str, Measures] = {"all" if result.classes else "": result}
        parts |= {f"class {each.mcfp:g}": each for each in result.classes}
        for part, measures in parts.items():
            x = getattr(result, across) if across else len(curves)
            curves[", ".join(filter(None, [label, part]))].append((x, measures))

    figure, (axes,) = new_figure()
    for (label, curve), style in zip(curves.items(), cycle(STYLES)):
        draw_blocking(axes, curve, label if across else "", style)
    for result in results:
        if result.load_low and result.load_high:
            axes.hlines(result.blocking_probability, result.load_low, result.load_high, "#888888")
    finish_blocking(axes, [each for curve in curves.values() for _, each in curve])
    if across:
        axes.set_xlabel(LOAD_AXIS if across == "load" else MCFP_AXIS)
    else:
        axes.set_xticks(range(len(curves)), list(curves), rotation=20, ha="right")
        axes.set_xlim(-0.5, len(curves) - 0.5)
    axes.set_ylabel(blocking_axis(results[0].confidence))
    fixed = [
        name
        for name in ("load", "mcfp", "availability", "algorithm", "candidates")
        if name not in names
    ]
    title = ", ".join(filter(None, [network, _describe(results[0], fixed)]))
    axes.set_title(title, parse_math=False, wrap=True)
    add_legend(figure, columns=3 if max(map(len, curves)) < 26 else 2)
    return figure


def _describe(result: Result, names: Sequence[str]) -> str:
    captions = {
        "load": "load ",
        "availability": "availability ",
        "mcfp": "mix " if result.classes else "MCFP ",
    }
    if result.availability and result.mcfp == 1:  # the MCFP does not bind
        names = [name for name in names if name != "mcfp"]
    values = ((name, setting(result, name)) for name in names)
    return ", ".join(captions.get(name, "") + value for name, value in values if value)
