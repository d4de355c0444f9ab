"""Compile kernels in child processes, and change over to each as soon as it is ready.

The compiler takes minutes and most of a gigabyte, holds the GIL, and swallows `KeyboardInterrupt`.
In a child it disturbs nothing, and can be ended at any time. A child reads its list of kernels from
standard input, and ends when that is closed, so it never outlives its parent.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Literal

import numba
from filelock import Timeout

from sparelight.engine.compiling import cache
from sparelight.engine.compiling.kernels import Kernel, uncompiled

State = Literal["compiled", "compiling", "interpreted"]
_DONE = b"done\n"
_NICENESS = 10
_running: set["Compiler"] = set()


def state() -> State:
    """How this process runs its kernels. `interpreted` means that no compiler is at work."""
    if _running and uncompiled():
        return "compiling"
    # Another process may have compiled them meanwhile.
    return "compiled" if all(kernel.load() for kernel in uncompiled()) else "interpreted"


def slowness_note() -> str:
    """A sentence to add to a message about a time limit, if the kernels are to blame."""
    return {
        "compiled": "",
        "compiling": " The engine is still being compiled, and is much slower until that is done.",
        "interpreted": " The engine is not compiled, so it is much slower. The log says why.",
    }[state()]


class CompilerError(Exception):
    """The message says how the compiler ended."""


class Compiler:
    """One attempt to compile all the kernels that this process has called so far."""

    def __init__(self) -> None:
        self.kernels = [] if numba.config.DISABLE_JIT else uncompiled()
        self._children: list[subprocess.Popen[bytes]] = []
        self.is_stopped, self._starting = False, threading.Lock()
        if self.kernels:
            _running.add(self)

    @property
    def done(self) -> int:
        return sum(each.is_compiled for each in self.kernels)

    def run(self, processes: int, *, is_urgent: bool) -> None:
        """Return once all are compiled. Unless `is_urgent`, give way to all other work."""
        try:
            if cache.root() is None:  # a child would have nowhere to leave its work
                for kernel in self.kernels:
                    if not self.is_stopped:
                        kernel.compile()
            elif self.kernels:
                self._run_children(processes, 0 if is_urgent else _NICENESS)
        finally:
            self.stop()

    def stop(self) -> None:
        """End the children. The kernels that they have finished stay in the cache."""
        with self._starting:
            self.is_stopped = True
            for child in self._children:
                child.kill()
                child.wait()
        _running.discard(self)

    def _run_children(self, processes: int, niceness: int) -> None:
        # Neighbours in the list share parts, which a process compiles only once. So two processes
        # start at opposite ends.
        orders = [self.kernels, self.kernels[::-1]][:processes]
        with ThreadPoolExecutor(len(orders)) as threads:
            endings = list(threads.map(lambda order: self._run_child(order, niceness), orders))
        if not self.is_stopped and not all(kernel.load() for kernel in self.kernels):
            raise CompilerError(endings[0])

    def _run_child(self, kernels: Sequence[Kernel], niceness: int) -> str:
        """Return a phrase that says how the child ended."""
        with self._starting:
            if self.is_stopped:
                return "it was stopped"
            try:
                child = _start_child()
            except OSError as error:
                return f"it could not be started: {error}"
            self._children.append(child)
        assert child.stdin is not None
        assert child.stdout is not None
        last_line = b""
        with suppress(BrokenPipeError), child:
            child.stdin.write(pickle.dumps((niceness, [(x, x.signature) for x in kernels])))
            child.stdin.flush()
            for line in child.stdout:
                if line != _DONE:
                    last_line = line.strip() or last_line
                    continue
                for kernel in kernels:
                    kernel.load()
        if child.returncode < 0:
            return f"it was ended by signal {-child.returncode}"
        if child.returncode == 0:
            return "the installed code has changed since this process started"
        return f"it failed with {last_line.decode(errors='replace')!r}"


def _start_child() -> "subprocess.Popen[bytes]":
    root = cache.root()
    assert root is not None
    variables = {"PYTHONPATH": os.pathsep.join(sys.path), "NUMBA_CACHE_DIR": str(root.parent)}
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import compile_for_parent as run; run()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=os.environ | variables,
        start_new_session=True,  # Ctrl-C at a terminal is for the parent to handle
    )


def compile_for_parent() -> None:
    """The whole life of a child."""
    gc.disable()  # the compiler makes millions of objects, and would scan them over and over
    niceness, signatures = pickle.load(sys.stdin.buffer)
    if hasattr(os, "nice"):
        os.nice(niceness)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    waiting = []
    for kernel, signature in signatures:
        kernel.signature = signature
        try:
            kernel.compile(waits=False)
        except Timeout:  # another process has it in hand
            waiting.append(kernel)
        os.write(sys.stdout.fileno(), _DONE)
    for kernel in waiting:
        kernel.compile()
        os.write(sys.stdout.fileno(), _DONE)
    os._exit(0)


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)
