"""A hash of all that a kernel's machine code depends on, which names its place in the cache.

Numba itself notices any change to a kernel's own file, even to a comment, and none to the parts and
constants that come from other files. So this follows the names in the kernel's bytecode, to every
part that it calls and every constant that is frozen into it.
"""

import ast
import hashlib
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_name  # type: ignore[import-untyped]

from sparelight.engine.compiling.settings import USES_INTERNALS

_INTERNALS = Path(__file__).with_name("internals")


def fingerprint(function: Callable[..., Any], signature: tuple[Any, ...], options: object) -> str:
    """For a kernel that is compiled with these options, for arguments of these Numba types."""
    facts = [_platform(), repr(options), *map(_describe_type, signature)]
    seen, waiting = {function}, [function]
    while waiting:
        for fact in _facts_about(waiting.pop()):
            if not isinstance(fact, FunctionType):
                facts.append(fact)
            elif fact not in seen:
                seen.add(fact)
                waiting.append(fact)
    return hashlib.sha256("\n".join(facts).encode()).hexdigest()[:16]


def _facts_about(function: Any) -> Iterator[str | FunctionType]:
    """Yield the function's code and the constants that it names, and the parts that it calls."""
    function, options = getattr(function, "compiled_from", (function, None))
    yield f"{function.__module__}.{function.__qualname__} {options}"
    yield from _facts_about_code(function.__code__, function)


def _facts_about_code(code: CodeType, function: FunctionType) -> Iterator[str | FunctionType]:
    yield f"{code.co_code.hex()} {code.co_names} {code.co_argcount}"
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _facts_about_code(constant, function)
        elif constant is None or constant is not function.__doc__:
            yield repr(constant)
    # A name is either a global, or an attribute of one of our modules, as in `records.run_at`.
    scopes = [function.__globals__]
    for name in code.co_names:
        value = function.__globals__.get(name)
        if isinstance(value, ModuleType) and value.__name__.startswith("sparelight."):
            scopes.append(vars(value))
    for scope in scopes:
        for name in code.co_names:
            if name in scope and not isinstance(scope[name], ModuleType):
                yield from _facts_about_global(name, scope[name])


def _facts_about_global(name: str, value: Any) -> Iterator[str | FunctionType]:
    if isinstance(value, np.generic):  # its `repr` depends on NumPy's print options
        yield f"{name} = {value.item()!r} {type(value)}"
    elif not callable(value):
        yield f"{name} = {value!r} {type(value)}"
    elif isinstance(value, type):
        yield f"{name} = {value} {getattr(value, '_fields', '')}"
    elif hasattr(value, "compiled_from"):
        yield f"{name} = {value.__module__}.{value.__qualname__}"
        yield value
    elif hasattr(value, "__wrapped__"):  # an intrinsic
        yield value.__wrapped__


def _describe_type(numba_type: Any) -> str:
    """Numba's own name for a named tuple leaves out the names of its fields."""
    if not isinstance(numba_type, numba.types.BaseNamedTuple):
        return str(numba_type)
    fields = zip(numba_type.fields, map(_describe_type, numba_type.types), strict=True)
    return f"{numba_type.instance_class}{dict(fields)}"


@cache
def _platform() -> str:
    processor = numba.config.CPU_NAME or get_host_cpu_name()
    versions = sys.implementation.cache_tag, numba.__version__
    sources = sorted(_INTERNALS.glob("*.py")) if USES_INTERNALS else []
    internals = [ast.dump(ast.parse(path.read_bytes())) for path in sources]
    return repr((processor, versions, numba.config.BOUNDSCHECK, internals))
