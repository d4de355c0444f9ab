"""Show the compiler's progress, for the commands and functions that wait for it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from sparelight.models.imports import counted

if TYPE_CHECKING:
    from sparelight.engine.warmup import OnProgress


@contextmanager
def showing_progress() -> Iterator["OnProgress"]:
    """A bar at a terminal, and in a log a line for each step. With nothing to compile, nothing."""
    console, shown = Console(file=sys.stderr, highlight=False, soft_wrap=True), None
    columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    task = bar.add_task("Compiling", visible=False)

    def show(done: int, total: int) -> None:
        nonlocal shown
        if shown is None:
            kernels = counted(total, "kernel")
            console.print(f"Compiling {kernels}. This happens once, and may take minutes.")
        elif bar.disable and done != shown:
            console.print(f"Compiled {done} of {total} kernels.")
        bar.update(task, completed=done, total=total, visible=True)
        shown = done

    if bar.disable:  # it would still print an empty line
        yield show
        return
    with bar:
        yield show
