"""The three ways in which a function is compiled.

Kernels pass named tuples of many arrays. Counting references to each array would cost more than
the work itself, so only functions that allocate are compiled with Numba's runtime.
"""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile, and cache on disk, a function that allocates nothing. Python may call it."""
    return _cached(function, _nrt=False)


def allocating_kernel(function: Function) -> Function:
    """As `kernel`, for a function that makes arrays."""
    return _cached(function, _nrt=True)


def inline(function: Function) -> Function:
    """Compile a function into each kernel that calls it. It allocates and returns no array."""
    compile_ = register_jitable(
        _nrt=False, forceinline=True, error_model="numpy", no_cfunc_wrapper=True
    )
    return cast(Function, compile_(function))


@cache
def cache_directory() -> Path:
    """Where compiled kernels are kept: a folder named after the source of all of them.

    Numba notices a change to a kernel's own file, but not to the files that it calls into.
    """
    engine = Path(__file__).parent
    sources = (path.read_bytes() for path in sorted(engine.rglob("*.py")))
    digest = hashlib.sha256(b"".join(text for text in sources if b"engine.jit import" in text))
    if numba.config.CACHE_DIR:
        root = Path(numba.config.CACHE_DIR)
    elif os.access(engine, os.W_OK):
        root = engine / "__pycache__"
    else:
        root = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "sparelight"
    return root / f"kernels-{digest.hexdigest()[:16]}"


def _cached(function: Function, **options: bool) -> Function:
    compile_ = numba.njit(
        cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options
    )
    # Numba reads the setting once, as it wraps the function.
    directory, previous = cache_directory(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(directory)
    try:
        return cast(Function, compile_(function))
    finally:
        numba.config.CACHE_DIR = previous
