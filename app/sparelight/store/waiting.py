"""Tell the time that a thread waits for the database from the time that it works."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Stopwatch:
    """Runs while the thread that wears it is `waiting`. Any thread may read it."""

    def __init__(self) -> None:
        self.state: tuple[float, float | None] = 0.0, None
        """The seconds of the waits that are over, and the start of the one that is not."""

    def wear(self) -> None:
        _worn.set(self)

    def read(self) -> float:
        total, since = self.state
        return total if since is None else total + time.monotonic() - since


_worn: ContextVar[Stopwatch | None] = ContextVar("stopwatch", default=None)


@contextmanager
def waiting() -> Iterator[None]:
    watch = _worn.get()
    if watch is None or watch.state[1] is not None:
        yield
        return
    watch.state = watch.read(), time.monotonic()
    try:
        yield
    finally:
        watch.state = watch.read(), None
