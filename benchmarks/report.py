"""How every benchmark times its work, prints its findings, and fails if it misses a target."""

import sys
import time
from collections.abc import Callable

_missed: list[str] = []


def run(benchmark: Callable[[], object]) -> None:
    """Run a benchmark to its end, and then exit with status 1 if it missed any target."""
    _missed.clear()
    benchmark()
    if _missed:
        sys.exit("\n  ".join(["Missed:", *_missed]))


def cpu_seconds(work: Callable[[], object], *, repeats: int = 1) -> float:
    """The processor time that `work` takes: the least of `repeats` runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def note(what: str, figure: float, unit: str = "") -> None:
    """Print a figure that has no target."""
    print(f"{what:<60}{_show(figure, unit):>18}", flush=True)


def at_least(what: str, figure: float, target: float, unit: str = "") -> None:
    """Print a figure, which misses its target if it is lower."""
    _verdict(what, _show(figure, unit), f"at least {_show(target, unit)}", figure >= target)


def at_most(what: str, figure: float, target: float, unit: str = "") -> None:
    """Print a figure, which misses its target if it is higher."""
    _verdict(what, _show(figure, unit), f"at most {_show(target, unit)}", figure <= target)


def missed(what: str, target: str) -> None:
    """Print a miss that has no figure, such as a request that got no answer."""
    _verdict(what, "none", target, met=False)


def _verdict(what: str, figure: str, target: str, met: bool) -> None:
    print(f"{what:<60}{figure:>18}   target {target}: {'met' if met else 'MISSED'}", flush=True)
    if not met:
        _missed.append(f"{what.strip()}: {figure}, with a target of {target}")


def _show(figure: float, unit: str) -> str:
    number = f"{figure:,.0f}" if abs(figure) >= 100 else f"{figure:.3g}"
    return f"{number} {unit}".rstrip()
