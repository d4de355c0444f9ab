"""Hold each statement of the paper's Section 4 against our results."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from sparelight.traffic.reports import report
from sparelight.traffic.reproduction import paper
from sparelight.traffic.reproduction.paper import DPM, LB
from sparelight.traffic.reproduction.study import (
    BUSY_LOAD,
    FASTEST,
    LOADS,
    MCFP_LOAD,
    SLOWEST,
    Key,
    Study,
)
from sparelight.traffic.statistics.comparing import compare
from sparelight.traffic.statistics.results import Result

_HOPS_TOLERANCE = 0.1
_GAIN_TOLERANCE = 0.05


class Claim(NamedTuple):
    statement: str
    evidence: str
    holds: bool | None
    """None when our intervals are too wide to tell."""

    @property
    def verdict(self) -> str:
        return {True: "agrees", False: "differs", None: "cannot tell"}[self.holds]


def claims(study: Study) -> list[Claim]:
    return [*_blocking_claims(study), *_table_claims(study), *_path_claims(study)]


def blocks_less(comparisons: Sequence[tuple[Result, Result]]) -> bool | None:
    """True if the first of each pair is clearly lower; False if any is clearly higher."""
    verdicts = [_is_lower(*pair) for pair in comparisons]
    return False if False in verdicts else all(verdicts) or None


def _is_lower(one: Result, other: Result) -> bool | None:
    """By the interval of their ratio; with too few drops for that, by their own intervals."""
    paired = compare(one, other)
    if paired.ratio_low is not None and paired.ratio_high is not None:
        return True if paired.ratio_high < 1 else False if paired.ratio_low > 1 else None
    return True if one.ci_high < other.ci_low else False if one.ci_low > other.ci_high else None


def _blocking_claims(study: Study) -> Iterator[Claim]:
    def claim(statement: str, where: str, lower: Key, higher: Key) -> Claim:
        pair = study[lower], study[higher]
        evidence = f"{_with_interval(pair[0])} against {_with_interval(pair[1])}, {where}"
        if compare(*pair).ratio_low:
            evidence += f"; ratio {_ratio(*pair)}"
        return Claim(statement, evidence, blocks_less([pair]))

    usual, at = Key(DPM), f"at load {paper.LOAD:g}"
    yield claim("SPP-DiR blocks less than SPP", at, usual, Key(DPM, mcfp=0.0))
    yield claim("DPM blocks less than LB under SPP-DiR", at, usual, Key(LB))
    yield claim("DPM blocks less than LB under SPP", at, Key(DPM, mcfp=0.0), Key(LB, mcfp=0.0))
    yield claim("Few candidates block more", f"for 20x10 and 1x1 {at}", usual, Key("dpm:1x1"))
    for load in (paper.LOAD, BUSY_LOAD):
        slowest, fastest = (Key(DPM, load, schedule=each) for each in (SLOWEST, FASTEST))
        statement = "The slowest schedule blocks less than the fastest"
        yield claim(statement, f"with DPM at load {load:g}", slowest, fastest)

    best, others = study[Key(LB)], [study[Key(each)] for each in ("lb:20", "lb:100")]
    ratios = " and ".join(_ratio(best, each) for each in others)
    evidence = f"{report.blocking(best)}; k = 20 and 100 give {_listed(others)}; ratios {ratios}"
    yield Claim("LB blocks least with k = 60", evidence, blocks_less([(best, x) for x in others]))

    curve = [result for _, result in study.over_mcfp(DPM)]
    steps = blocks_less([(after, before) for before, after in pairwise(curve)])
    falls = steps is not False and blocks_less([(curve[-1], curve[0])])
    evidence = f"{_listed(curve)} at load {MCFP_LOAD:g}"
    if falls and any(a.blocking_probability < b.blocking_probability for a, b in pairwise(curve)):
        evidence += "; where it rises, the intervals overlap"
    yield Claim("Blocking falls as MCFP rises", evidence, falls)


def _table_claims(study: Study) -> Iterator[Claim]:
    for candidates in (DPM, LB):
        printed, ours = paper.USUAL_ROWS[candidates].blocking_probability, study[Key(candidates)]
        yield Claim(
            f"P_b is {report.scientific(printed)} with {candidates} at load {paper.LOAD:g}",
            _with_interval(ours),
            # An interval that spans a factor of four would agree with almost anything.
            ours.ci_low <= printed <= ours.ci_high and (ours.ci_high < 4 * ours.ci_low or None),
        )
    rows = [
        (row, study[Key(row.candidates, schedule=row.schedule)])
        for row in paper.TABLE_3 + paper.TABLE_4
    ]
    worst = max(
        abs((getattr(ours, name) or 0) / getattr(row, name) - 1)
        for row, ours in rows
        for name in ("working_hops", "protection_hops", "shared_hops")
    )
    yield Claim(
        f"H_w, H_p and H_s are as in Tables 3 and 4 (to {_HOPS_TOLERANCE:.0%})",
        f"at most {worst:.1%} apart",
        worst <= _HOPS_TOLERANCE,
    )


def _path_claims(study: Study) -> Iterator[Claim]:
    keys = [(load, mcfp) for mcfp, loads in LOADS.items() for load in loads]
    rivals = [(study[Key(DPM, *key)], study[Key(LB, *key)]) for key in keys]
    for path in ("working", "protection"):
        hops = [[getattr(each, f"{path}_hops") or 0 for each in pair] for pair in rivals]
        shorter = sum(dpm < lb for dpm, lb in hops)
        yield Claim(
            f"DPM has shorter {path} paths than LB at any load",
            f"shorter at {shorter} of {len(hops)} points",
            shorter == len(hops),
        )

    differentiated, full = (study[Key(DPM, mcfp=m)].shared_hops for m in (paper.MCFP, 0.0))
    gain = (differentiated or 0) / (full or 1) - 1
    yield Claim(
        f"SPP-DiR shares {paper.SHARING_GAIN:.0%} more links than SPP",
        f"{gain:.0%} more with DPM at load {paper.LOAD:g}",
        abs(gain - paper.SHARING_GAIN) <= _GAIN_TOLERANCE,
    )

    dpm, lb = (
        [result.excess_reliability or 0 for _, result in study.over_load(each, paper.MCFP)]
        for each in (DPM, LB)
    )
    yield Claim(
        f"Excess reliability is below {paper.MOST_EXCESS:.0%}",
        f"{min(dpm + lb):.1%} to {max(dpm + lb):.1%}",
        max(dpm + lb) < paper.MOST_EXCESS,
    )


def _with_interval(result: Result) -> str:
    return f"{report.blocking(result)} ({report.interval(result)})"


def _ratio(one: Result, other: Result) -> str:
    return report.ratio(compare(one, other))


def _listed(results: Sequence[Result]) -> str:
    return ", ".join(report.blocking(result) for result in results)
