"""Write a study to a folder: one page to read, with its plots and the numbers behind them."""

from pathlib import Path

from sparelight.formats.syntax.table import write_csv
from sparelight.traffic.reports import plots, report
from sparelight.traffic.reproduction.claims import claims
from sparelight.traffic.reproduction.figures import figures
from sparelight.traffic.reproduction.study import PAPER_PRECISION, Study
from sparelight.traffic.reproduction.tables import markdown, tables

PAGE = "report.md"

_INTRODUCTION = """\
# Monti, Tacca and Fumagalli (2004), reproduced

Made by `{command}`, from {arrivals:,} arrivals at {points} points.

The network is `eon19`, a reconstruction of the paper's, so close figures are the most to expect.
Intervals are at {confidence:.0%} confidence. {precise} of the points reached the paper's precision
of {precision:.0%}; `points.csv` says which. A cell with two figures is **paper / ours**. RCT is
the time for one demand: the paper's on an Athlon XP 2200, ours on the machine that ran this."""


def write_study(study: Study, folder: Path, command: str) -> None:
    results = study.results
    sections = [
        _INTRODUCTION.format(
            command=command,
            arrivals=sum(result.arrivals for result in results),
            points=len(results),
            confidence=results[0].confidence,
            precise=sum(bool(result.precision_met) for result in results),
            precision=PAPER_PRECISION,
        ),
        "## Where we agree",
        markdown(
            [
                ["The paper says", "We measure", "Verdict"],
                *([each.statement, each.evidence, each.verdict] for each in claims(study)),
            ]
        ),
    ]
    for name, table in tables(study).items():
        (folder / f"{name}.csv").write_bytes(write_csv(table.numbers))
        sections += [f"## {table.title}", markdown(table.text)]
    for name, title, figure in figures(study):
        plots.save(figure, folder / f"{name}.png")
        sections += [f"## {title}", f"![{title}]({name}.png)"]
    (folder / "points.json").write_text(report.as_json(results) + "\n", encoding="utf-8")
    (folder / "points.csv").write_bytes(report.as_csv(results))
    (folder / PAGE).write_text("\n\n".join(sections) + "\n", encoding="utf-8")
