"""A kernel runs as machine code once that is in the cache, and until then as plain Python.

Calling a kernel never starts the compiler. `compiler` does that, for the kernels that have been
called and are still `uncompiled`.
"""

import functools
import inspect
import shutil
import threading
import warnings
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from filelock import FileLock

from sparelight.engine.compiling import cache
from sparelight.engine.compiling.fingerprint import fingerprint
from sparelight.engine.compiling.interpreting import as_views
from sparelight.engine.compiling.settings import numba_settings

_SOURCE = "source.py"
_called: list["Kernel"] = []
_using_numba = threading.RLock()


def uncompiled() -> list["Kernel"]:
    """The kernels that this process has called and still interprets, in order of first use."""
    return [each for each in _called if not each.is_compiled]


class Kernel:
    """Its arguments must always have the same types, whatever the network and the request."""

    def __init__(
        self,
        function: Callable[..., Any],
        *,
        allocates: bool,
        frees_gil: bool,
        vectorises: bool = False,
    ) -> None:
        functools.update_wrapper(self, function)
        self.function, self._vectorises = function, vectorises
        self._options = {"_nrt": allocates, "nogil": frees_gil}
        self.name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        self.signature: tuple[Any, ...] | None = None
        """The Numba types of its arguments, which are known from the first call."""
        self.is_compiled = False
        self._run: Callable[..., Any] = self._load_or_interpret

    def __call__(self, *arguments: Any) -> Any:
        try:
            return self._run(*arguments)
        except TypeError as error:
            if not str(error).startswith("No matching definition"):
                raise
        # This is a fault of the caller's, and fails the tests. A user gets a slow, right answer.
        warnings.warn(f"The kernel {self.name} was given arguments of new types.", stacklevel=2)
        return self.interpret(*arguments)

    def __reduce__(self) -> str:
        """Pickle it by name, like a function."""
        return self.function.__name__

    def interpret(self, *arguments: Any) -> Any:
        return self.function(*map(as_views, arguments))

    def load(self) -> bool:
        """Change over to the machine code if it is in the cache, and say whether it is in use."""
        if self.is_compiled or numba.config.DISABLE_JIT:
            return self.is_compiled
        if self._folder and cache.is_whole(self._folder):
            self._change_over()
        return self.is_compiled

    def compile(self, *, waits: bool = True) -> None:
        """Compile it in this process, and keep the result in the cache.

        If another process is compiling it, wait for that, or with `waits` false raise `Timeout`.
        """
        if self._folder is None:
            self._change_over()
            return
        with FileLock(f"{self._folder}.lock", blocking=waits):
            if self.load():
                return
            shutil.rmtree(self._folder, ignore_errors=True)
            self._folder.mkdir()
            (self._folder / _SOURCE).write_text(inspect.getsource(self.function), "utf-8")
            self._change_over()
            cache.seal(self._folder)

    def _load_or_interpret(self, *arguments: Any) -> Any:
        if self.signature is None:
            self.signature = tuple(map(numba.typeof, arguments))
            _called.append(self)
        return self._run(*arguments) if self.load() else self.interpret(*arguments)

    @functools.cached_property
    def _folder(self) -> Path | None:
        assert self.signature is not None
        options, root = (self._options, self._vectorises), cache.root()
        return root and root / f"{self.name}-{fingerprint(self.function, self.signature, options)}"

    def _change_over(self) -> None:
        """Have Numba load the machine code from the kernel's folder, or else compile it there."""
        settings = {"CACHE_DIR": "", "LOOP_VECTORIZE": self._vectorises}
        with _using_numba, numba_settings(**settings):
            if self.is_compiled:
                return
            compile_ = numba.njit(
                error_model="numpy",
                no_cfunc_wrapper=True,
                cache=bool(self._folder),
                **self._options,
            )
            dispatcher = compile_(self._as_if_in_its_folder())
            dispatcher.compile(self.signature)
            dispatcher.disable_compile()
            self._run, self.is_compiled = dispatcher, True

    def _as_if_in_its_folder(self) -> Callable[..., Any]:
        """Numba keeps machine code beside the function's source, for as long as that is unchanged.

        So it is told that the source is the copy in the kernel's folder, which never changes.
        """
        if self._folder is None:
            return self.function
        source = str(self._folder / _SOURCE)
        code = self.function.__code__.replace(co_filename=source, co_firstlineno=1)
        return FunctionType(code, self.function.__globals__)
