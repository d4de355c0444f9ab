"""The ways in which a function is compiled.

Python calls *kernels*, and kernels call the rest. Counting references to each of their many arrays
would cost more than the work itself, so only kernels that allocate get Numba's runtime.
"""

import hashlib
import os
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding as llvm  # type: ignore[import-untyped]
import numba
from numba.core.caching import UserProvidedCacheLocator
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile, and cache on disk, a function that allocates nothing. Python may call it."""
    return _cached(function, _nrt=False)


def allocating_kernel(function: Function) -> Function:
    """As `kernel`, for a function that makes arrays."""
    return _cached(function, _nrt=True)


def inline(function: Function) -> Function:
    """Compile a function into each of its callers. It allocates and returns no array."""
    return _part(function, _InlineCompiler)


def subroutine(function: Function) -> Function:
    """As `inline`, for a long function: a kernel gets one copy, however often it calls it."""
    return _part(function, _PartCompiler)


@cache
def cache_directory() -> Path:
    """Where compiled kernels are kept: a folder named after the source of all of them.

    Numba notices a change to a kernel's own file, but not to the files that it calls into.
    """
    engine = Path(__file__).parent
    sources = (path.read_bytes() for path in sorted(engine.rglob("*.py")))
    compiled = (text for text in sources if b"engine.jit import" in text or b"from numba" in text)
    digest = hashlib.sha256(b"".join(compiled))
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        root = Path(chosen)
    elif os.access(engine, os.W_OK):
        root = engine / "__pycache__"
    else:
        root = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "sparelight"
    return root / f"kernels-{digest.hexdigest()[:16]}"


class _Locator(UserProvidedCacheLocator):  # type: ignore[misc]
    """Leaves the source's own path out of the cache's, so that an installation can be moved."""

    def get_cache_path(self) -> str:
        return str(cache_directory() / Path(self._py_file).parent.name)


def _cached(function: Function, **options: bool) -> Function:
    compile_ = partial(
        numba.njit,
        nogil=True,
        error_model="numpy",
        no_cfunc_wrapper=True,
        pipeline_class=_KernelCompiler,
        **options,
    )
    config = numba.config  # Numba reads these settings once, as it wraps the function
    previous = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = str(cache_directory()), f"{__name__}._Locator"
    try:
        return cast(Function, compile_(cache=True)(function))
    except RuntimeError:  # the folder cannot be written, so each start compiles anew
        return cast(Function, compile_(cache=False)(function))
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = previous


def _part(function: Function, compiler: type[Compiler]) -> Function:
    # Numba compiles a part once for each set of options among its callers, so all get the same.
    compile_ = register_jitable(_nrt=False, error_model="numpy", pipeline_class=compiler)
    return cast(Function, compile_(function))


class _KernelCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        """Our loops run a few times each. Vectorised, they made first fit three times slower."""
        previous, numba.config.LOOP_VECTORIZE = numba.config.LOOP_VECTORIZE, False
        try:
            return super().compile_extra(function)
        finally:
            numba.config.LOOP_VECTORIZE = previous


class _PartLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Code that only ever runs as part of a kernel, where it is optimised with the rest.

    Numba would optimise it and make machine code of it here, and again at each level of callers.
    """

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for shared, own in zip(
            self._shared_module.functions, self._final_module.functions, strict=True
        ):
            if not own.is_declaration and own.linkage.name == "external":
                shared.linkage, own.linkage = "linkonce_odr", "available_externally"
        passes = llvm.create_new_module_pass_manager()
        passes.add_global_dead_code_eliminate_pass()
        passes.run(self._final_module, self._codegen._pass_builder())


class _InlineLibrary(_PartLibrary):
    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if not function.is_declaration:
                function.attributes.add("alwaysinline")
        super().add_ir_module(module)


class _PartCompiler(Compiler):  # type: ignore[misc]
    library_class = _PartLibrary

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = self.library_class(self.state.targetctx.codegen(), function.__name__)
        return super().compile_extra(function)


class _InlineCompiler(_PartCompiler):
    library_class = _InlineLibrary
