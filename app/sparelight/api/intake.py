"""Bound the memory that request bodies take. Parsing one can take twenty times its size."""

import asyncio
import ctypes
import gc
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from sparelight.errors import SparelightError, UnavailableError

T = TypeVar("T")

LARGE_BYTES = 2**20
_WAIT_SECONDS = 60.0
_QUICK_SECONDS = 0.2


class Intake:
    def __init__(self) -> None:
        self._turn = asyncio.Lock()
        self._heavy = ThreadPoolExecutor(1, thread_name_prefix="heavy-parser")
        self._light = ThreadPoolExecutor(1, thread_name_prefix="light-parser")

    async def admit_large(self) -> None:
        """Wait for the turn, and keep it until this request ends. The body waits in TCP."""
        try:
            await asyncio.wait_for(self._turn.acquire(), _WAIT_SECONDS)
        except TimeoutError:
            detail = "The service is busy with other large requests. Send this one again shortly."
            raise UnavailableError("busy", detail) from None
        request = asyncio.current_task()  # the server starts one for each
        assert request is not None
        request.add_done_callback(lambda _: self._turn.release())

    async def parse(self, parse: Callable[[], T], *, heavy: bool) -> T:
        """Heavy parsers run one at a time, and do not hold up the light ones."""
        threads = self._heavy if heavy else self._light
        return await asyncio.get_running_loop().run_in_executor(threads, _tidily, parse)


def _tidily(parse: Callable[[], T]) -> T:
    """Free what a parser has built, before the next one starts."""
    started = time.thread_time()
    try:
        return parse()
    except SparelightError as refusal:
        refusal.__traceback__ = refusal.__context__ = None  # their frames hold the parsed file
        raise
    finally:
        if time.thread_time() - started > _QUICK_SECONDS:  # collecting pauses every thread
            gc.collect()
            if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "malloc_trim"):
                libc.malloc_trim(0)  # glibc keeps freed memory for the thread that used it
