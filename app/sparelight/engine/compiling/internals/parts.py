"""Compile a function that only kernels call as far as LLVM's IR, and no further."""

from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm  # type: ignore[import-untyped]
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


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


class PartCompiler(Compiler):  # type: ignore[misc]
    library_class = _PartLibrary

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = self.library_class(self.state.targetctx.codegen(), function.__name__)
        return super().compile_extra(function)


class InlineCompiler(PartCompiler):
    library_class = _InlineLibrary
