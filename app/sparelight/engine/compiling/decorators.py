"""The ways in which a function is compiled.

Python calls *kernels*, and kernels call *parts*, never other kernels. Python may also call a part,
which then runs as it is written. Counting references to each of their many arrays would cost more
than the work itself, so only kernels that allocate get Numba's runtime.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.extending import overload

from sparelight.engine.compiling.interpreting import as_views
from sparelight.engine.compiling.kernels import Kernel
from sparelight.engine.compiling.settings import USES_INTERNALS

Function = TypeVar("Function", bound=Callable[..., Any])
Value = TypeVar("Value")


def kernel(function: Function) -> Function:
    """Make a kernel of a function that allocates nothing."""
    return cast(Function, Kernel(function, allocates=False, frees_gil=True))


def brief_kernel(function: Function) -> Function:
    """As `kernel`, for a function that is over in less time than it takes to hand over the GIL."""
    return cast(Function, Kernel(function, allocates=False, frees_gil=False))


def vectorised_kernel(function: Function) -> Function:
    """As `kernel`, for a function whose loops are long, such as over a whole row of slots.

    Most of our loops run only a few times. Vectorised, they made first fit three times slower.
    """
    return cast(Function, Kernel(function, allocates=False, frees_gil=True, vectorises=True))


def allocating_kernel(function: Function) -> Function:
    """As `kernel`, for a function that makes arrays."""
    return cast(Function, Kernel(function, allocates=True, frees_gil=True))


def inline(function: Function) -> Function:
    """Make a part that is compiled into each of its callers. It allocates nothing."""
    return _part(function, function, _INLINE)


def subroutine(function: Function) -> Function:
    """As `inline`, for a long function: a kernel gets one copy, however often it calls it."""
    return _part(function, function, _SUBROUTINE)


def allocating_subroutine(function: Function) -> Function:
    """As `subroutine`, for a function that makes arrays. Only allocating kernels may call it."""
    return _part(function, function, _SUBROUTINE | {"_nrt": True})


def compiled_as(twin: Callable[..., Any]) -> Callable[[Function], Function]:
    """As `inline`, for a function whose `twin` gives the same result and is compiled instead."""
    return lambda function: _part(function, twin, _INLINE)


def by_reference(value: Value) -> Value:
    """In a kernel, a named tuple that is cheap to pass on. `tuple_pointers` gives its limits."""
    return cast(Value, as_views(value))


def _part(function: Function, compiled: Callable[..., Any], options: dict[str, Any]) -> Function:
    # Numba compiles a part once for each set of options among its callers, so all get the same.
    options = {"_nrt": False, "error_model": "numpy"} | options
    overload(function, jit_options=options, strict=False)(lambda *_, **__: compiled)
    vars(function)["compiled_from"] = compiled, options  # read by `fingerprint`
    return function


_INLINE: dict[str, Any] = {"forceinline": True}
_SUBROUTINE: dict[str, Any] = {"forceinline": False}

if USES_INTERNALS:
    from sparelight.engine.compiling.internals import parts, tuple_pointers

    _INLINE = {"pipeline_class": parts.InlineCompiler}
    _SUBROUTINE = {"pipeline_class": parts.PartCompiler}
    tuple_pointers.implement(by_reference)
else:
    compiled_as(lambda value: value)(by_reference)
