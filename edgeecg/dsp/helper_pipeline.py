"""A numba pipeline for helpers, which only other compiled functions call.

numba optimises every function and turns it into machine code, and then does both again in each caller. For a
helper the first time is wasted, and it is half of the first run. This pipeline only hands on the helper's IR.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# It overrides a few of numba's private methods, so any other version gets the usual pipeline, which is slower
# to compile. Add a version here once the tests pass with it.
_TESTED_VERSIONS = ((0, 68),)


class _HelperLibrary(JITCodeLibrary):
    inline = True

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        self._for_callers = self._final_module.clone()
        for function in self._for_callers.functions:
            if not function.is_declaration and function.linkage.name == "external":
                function.linkage = "linkonce_odr"
                if not self.inline:
                    function.add_function_attribute("noinline")
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"  # LLVM emits no code for these

    def _get_module_for_linking(self) -> Any:
        self._ensure_finalized()
        return self._for_callers


class _InlinedHelper(Compiler):
    inline = True

    def define_pipelines(self) -> Any:
        self.state.library = _HelperLibrary(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.inline = self.inline
        return super().define_pipelines()


class _CalledHelper(_InlinedHelper):
    inline = False


def compile_helper(function: Callable[..., Any], inline: bool, **options: Any) -> Any:
    """Like `numba.njit`, for a helper that is copied into its callers, or else called by them."""
    if numba.version_info.short in _TESTED_VERSIONS:
        options["pipeline_class"] = _InlinedHelper if inline else _CalledHelper
    options |= {"no_cpython_wrapper": True, "forceinline": inline}
    helper: Any = numba.njit(function, **options)
    if helper is not function:  # numba is not switched off
        # Otherwise it is compiled afresh for each constant that it is called with.
        template_for = helper.get_call_template
        helper.get_call_template = lambda args, kws: template_for(
            tuple(map(numba.types.unliteral, args)), kws
        )
    return helper
