"""Spares Numba the work that inlined kernels do not need, which halves the time to compile.

By itself it optimises each kernel and makes machine code for it, again at every level that inlines
it, and once more for each constant that it is called with. Both shortcuts use Numba's internals,
so they are taken only where those look as expected.
"""

from typing import Any

from llvmlite import binding as llvm
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_HOOKS = ("_optimize_final_module", "_get_module_for_linking", "_finalize_final_module")


class _OnlyForLinking(JITCodeLibrary):
    """Hands its callers the code as it is, and keeps only the globals for itself."""

    def _optimize_final_module(self) -> None:
        whole, self._finalized = self._final_module, True
        self._get_module_for_linking()  # which remembers its answer
        names = [one.name for one in whole.global_variables if "NumbaEnv" in one.name]
        self._final_module = llvm.parse_assembly(
            "".join(f'@"{name}" = common global i8* null\n' for name in names)
        )
        self._final_module.triple, self._final_module.data_layout = whole.triple, whole.data_layout
        self._finalized = False


class InlinedCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        if all(hasattr(JITCodeLibrary, hook) for hook in _HOOKS):
            self.state.library = _OnlyForLinking(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


def forget_constants(dispatcher: Any) -> None:
    """Has the kernel typed for any integer, not for the one that a caller happens to pass."""
    if template := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda arguments, keywords: template(
            tuple(map(types.unliteral, arguments)), keywords
        )
