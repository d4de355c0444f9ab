import pytest

from sparelight.traffic.reports.plots import plot_sweep
from sparelight.traffic.simulation.simulator import simulate
from tests.traffic.networks import point


def plotted(*settings):
    results = [simulate(point(arrivals=500, **each)) for each in settings]
    figure = plot_sweep(results, "mesh $1.json")
    figure.draw_without_rendering()
    return results, figure.axes[0]


def test_blocking_is_drawn_against_load_with_its_interval_on_a_log_axis():
    (idle, busy), axes = plotted({"load": 0.1}, {"load": 30.0})
    assert axes.get_yscale() == "log"
    drawn = {
        line.get_marker(): line.get_xydata().tolist()
        for line in axes.lines
        if len(line.get_xdata())
    }
    assert drawn["o"] == [[30, busy.blocking_probability]]
    assert drawn["v"] == [[0.1, idle.ci_high]]
    (bar,) = axes.collections[0].get_segments()
    assert bar[:, 1] == pytest.approx([busy.ci_low, busy.ci_high])


def test_with_one_load_mcfp_goes_across_and_each_algorithm_is_a_curve():
    _, axes = plotted(*({"mcfp": m, "algorithm": a} for m in (0.0, 0.15) for a in ("sa", "ff")))
    assert "MCFP" in axes.get_xlabel()
    assert axes.get_legend_handles_labels()[1][:2] == ["sa", "ff"]


def test_with_nothing_numeric_swept_the_settings_stand_side_by_side():
    _, axes = plotted({"algorithm": "sa"}, {"algorithm": "ff"})
    assert [label.get_text() for label in axes.get_xticklabels()] == ["sa", "ff"]
