"""The plots of the paper's Section 4. A star marks a value from its tables."""

from collections.abc import Iterator

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sparelight.traffic.reports import plots
from sparelight.traffic.reproduction import paper
from sparelight.traffic.reproduction.study import CURVES, MCFP_LOAD, MCFPS, Study
from sparelight.traffic.statistics.results import Result

_SCHEMES = {paper.MCFP: f"SPP-DiR (MCFP {paper.MCFP:g})", 0.0: "SPP (MCFP 0)"}
_STYLES = dict(zip(CURVES, plots.STYLES, strict=False))
_HOP_FIGURES = {
    "working_hops": ("Figure 4: working path length", "Mean working hops, $|H_w|$"),
    "protection_hops": ("Figure 5: protection path length", "Mean protection hops, $|H_p|$"),
    "shared_hops": ("Figure 6: shared protection links", "Mean shared hops, $|H_s|$"),
}


def figures(study: Study) -> Iterator[tuple[str, str, Figure]]:
    """Each figure with its file's name and its title."""
    yield "blocking", "SPP and SPP-DiR compared", _headline(study)
    yield "blocking-by-candidates", "Figure 3: blocking against load", _blocking(study)
    for name, (title, axis) in _HOP_FIGURES.items():
        yield name.replace("_", "-"), title, _hops(study, name, axis)
    yield "excess-reliability", "Figure 7a: excess reliability", _excess(study)
    yield "blocking-by-mcfp", "Figure 7b: blocking against MCFP", _trade_off(study)


def _headline(study: Study) -> Figure:
    figure, (axes,) = plots.new_figure()
    drawn: list[Result] = []
    for mcfp, scheme in _SCHEMES.items():
        for candidates in (paper.DPM, paper.LB):
            style, curve = _STYLES[candidates], study.over_load(candidates, mcfp)
            style = style._replace(linestyle="-" if mcfp else "--")
            plots.draw_blocking(axes, curve, f"{scheme}, {_name(candidates)}", style)
            drawn += [result for _, result in curve]
    _mark_paper(axes, "blocking_probability")
    _finish_blocking(axes, drawn, plots.LOAD_AXIS)
    axes.set_title("Blocking on eon19: full protection against one unprotected link")
    plots.add_legend(figure, columns=2)
    return figure


def _blocking(study: Study) -> Figure:
    figure, panels = plots.new_figure(2, share_y=True)
    drawn: list[Result] = []
    for axes, (mcfp, scheme) in zip(panels, _SCHEMES.items(), strict=True):
        for candidates in CURVES:
            curve = study.over_load(candidates, mcfp)
            plots.draw_blocking(axes, curve, _name(candidates), _STYLES[candidates])
            drawn += [result for _, result in curve]
        axes.set_title(scheme)
    _mark_paper(panels[0], "blocking_probability")
    for axes in panels:
        _finish_blocking(axes, drawn, plots.LOAD_AXIS)
    panels[1].set_ylabel("")
    plots.add_legend(figure)
    return figure


def _hops(study: Study, name: str, axis: str) -> Figure:
    figure, panels = plots.new_figure(2, share_y=True)
    for axes, (mcfp, scheme) in zip(panels, _SCHEMES.items(), strict=True):
        _draw_means(axes, study, mcfp, name)
        axes.set_title(scheme)
    _mark_paper(panels[0], name)
    panels[0].set_ylabel(axis)
    plots.add_legend(figure)
    return figure


def _excess(study: Study) -> Figure:
    figure, (axes,) = plots.new_figure()
    _draw_means(axes, study, paper.MCFP, "excess_reliability")
    axes.axhline(paper.MOST_EXCESS, color="#444444", linestyle=":", label="paper: below this")
    axes.set(ylabel="Mean excess reliability, over the MCFP", title=_SCHEMES[paper.MCFP])
    axes.set_ylim(0, max(1.15 * paper.MOST_EXCESS, axes.get_ylim()[1]))
    plots.add_legend(figure, columns=3)
    return figure


def _trade_off(study: Study) -> Figure:
    figure, (axes,) = plots.new_figure()
    curves = {candidates: study.over_mcfp(candidates) for candidates in CURVES}
    for candidates, curve in curves.items():
        plots.draw_blocking(axes, curve, _name(candidates), _STYLES[candidates])
    _finish_blocking(axes, [each for c in curves.values() for _, each in c], plots.MCFP_AXIS)
    axes.set(xticks=MCFPS, title=f"Blocking against MCFP at load {MCFP_LOAD:g}")
    plots.add_legend(figure, columns=4)
    return figure


def _draw_means(axes: Axes, study: Study, mcfp: float, name: str) -> None:
    for candidates in CURVES:
        curve = study.over_load(candidates, mcfp)
        loads, means = [load for load, _ in curve], [getattr(each, name) for _, each in curve]
        style = _STYLES[candidates]._asdict()
        axes.plot(loads, means, label=_name(candidates), markersize=5, linewidth=1.6, **style)
    axes.set_xlabel(plots.LOAD_AXIS)


def _mark_paper(axes: Axes, name: str) -> None:
    star = {"marker": "*", "markersize": 15, "fillstyle": "none", "markeredgewidth": 1.3}
    for candidates in (paper.DPM, paper.LB):
        value = getattr(paper.USUAL_ROWS[candidates], name)
        (line,) = axes.plot(paper.LOAD, value, color=_STYLES[candidates].color, linestyle="")
        line.update(star | {"label": f"paper, {_name(candidates)}", "zorder": 3})


def _finish_blocking(axes: Axes, drawn: list[Result], across: str) -> None:
    plots.finish_blocking(axes, drawn)
    axes.set(xlabel=across, ylabel=plots.blocking_axis(drawn[0].confidence))


def _name(candidates: str) -> str:
    method, _, size = candidates.partition(":")
    return f"{method.upper()} {size}"
