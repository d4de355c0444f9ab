"""The main plot's figures; and Tables 2, 3 and 4, with the paper's value beside each of ours."""

from collections.abc import Sequence
from typing import NamedTuple

from sparelight.traffic.reports import report
from sparelight.traffic.reproduction import paper
from sparelight.traffic.reproduction.study import LOADS, Key, Study, candidate_statistics
from sparelight.traffic.statistics.comparing import compare

_HOPS = ("working_hops", "protection_hops", "shared_hops")


class Table(NamedTuple):
    """The first row of each form holds the headings."""

    title: str
    text: list[list[str]]
    numbers: list[list[object]]


def tables(study: Study) -> dict[str, Table]:
    at = f"at load {paper.LOAD:g} and MCFP {paper.MCFP:g}"
    return {
        "blocking": _blocking_table(study),
        "table2": _candidates_table(),
        "table3": _annealing_table(f"Table 3: LB {at}", paper.TABLE_3, study),
        "table4": _annealing_table(f"Table 4: DPM {at}", paper.TABLE_4, study),
    }


def markdown(rows: Sequence[Sequence[str]]) -> str:
    ruled = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "\n".join(f"| {' | '.join(row)} |" for row in ruled)


def _blocking_table(study: Study) -> Table:
    text = [["MCFP", "Load", "DPM 20x10", "LB 60", "DPM over LB"]]
    numbers: list[list[object]] = [
        ["mcfp", "load", "dpm", "lb", "ratio", "ratio_low", "ratio_high"]
    ]
    for mcfp, load in sorted((level, load) for level in LOADS for load in LOADS[level]):
        dpm, lb = (study[Key(each, load, mcfp)] for each in (paper.DPM, paper.LB))
        paired = compare(dpm, lb)
        cells = (f"{report.blocking(each)} ({report.interval(each)})" for each in (dpm, lb))
        text.append([f"{mcfp:g}", f"{load:g}", *cells, report.ratio(paired)])
        ratios = paired.ratio, paired.ratio_low, paired.ratio_high
        numbers.append([mcfp, load, dpm.blocking_probability, lb.blocking_probability, *ratios])
    return Table("Blocking against load", text, numbers)


def _candidates_table() -> Table:
    fields = paper.CandidateStatistics._fields
    text = [["Candidates", "N_W", "N_P", "N_pp", "H_cw", "H_cp"]]
    numbers: list[list[object]] = [["candidates", *_with_papers(fields)]]
    for candidates, printed in paper.TABLE_2.items():
        pairs = list(zip(printed, candidate_statistics(candidates), strict=True))
        digits = zip(pairs, (0, 3, 1, 3, 3), strict=True)
        text.append([candidates, *(_beside(*pair, places) for pair, places in digits)])
        numbers.append([candidates, *(value for pair in pairs for value in pair)])
    return Table("Table 2: candidate paths", text, numbers)


def _annealing_table(title: str, rows: Sequence[paper.Row], study: Study) -> Table:
    text = [["Candidates", "Rep:T0:Tf:a", "P_b", "Our interval", "H_w", "H_p", "H_s", "RCT (ms)"]]
    compared = ("blocking_probability", *_HOPS, "seconds_per_demand")
    own = ("ci_low", "ci_high", "arrivals")
    numbers: list[list[object]] = [["candidates", "annealing", *_with_papers(compared), *own]]
    for row in rows:
        ours = study[Key(row.candidates, schedule=row.schedule)]
        hops = [(getattr(row, name), getattr(ours, name)) for name in _HOPS]
        seconds = ours.seconds / ours.arrivals
        text.append(
            [
                row.candidates,
                row.schedule,
                f"{report.scientific(row.blocking_probability)} / {report.blocking(ours)}",
                report.interval(ours),
                *(_beside(*pair, 3) for pair in hops),
                f"{1000 * row.seconds:.3g} / {1000 * seconds:.2g}",
            ]
        )
        pairs = [
            (row.blocking_probability, ours.blocking_probability),
            *hops,
            (row.seconds, seconds),
        ]
        values = [value for pair in pairs for value in pair]
        numbers.append([*row[:2], *values, *(getattr(ours, name) for name in own)])
    return Table(title, text, numbers)


def _with_papers(names: Sequence[str]) -> list[str]:
    return [prefix + name for name in names for prefix in ("paper_", "")]


def _beside(printed: float, ours: float | None, digits: int) -> str:
    return f"{report.fixed(printed, digits)} / {report.fixed(ours, digits)}"
