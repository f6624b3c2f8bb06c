"""A shorter way through numba's compiler.

It rests on names that numba does not promise to keep, and it only saves time. compiler.py does
without it if it cannot be imported, and it steps aside if a small trial fails.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import numba
from llvmlite import binding
from numba.core import codegen, compiler, compiler_machinery, ir, ir_utils, untyped_passes

# Passes for parts of Python that no kernel uses.
_NEEDLESS = {
    *("InlineClosureLikes", "WithLifting", "MakeFunctionToJitFunction", "LiteralUnroll"),
    *("LiteralPropagationSubPipelinePass", "NopythonRewrites"),
}


class _LeaveOut(compiler_machinery.FunctionPass):  # type: ignore[misc]
    """Make constants of the fields that a pointer leaves out. numba then drops the dead code."""

    _name = "bondsim_leave_out"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        names = {name for kind in state.args for name in getattr(kind, "left_out", ())}
        for block in state.func_ir.blocks.values():
            for statement in block.find_insts(ir.Assign):
                value = statement.value
                if isinstance(value, ir.Expr) and value.op == "getattr" and value.attr in names:
                    statement.value = ir.Const(False, value.loc)
        state.func_ir._definitions = ir_utils.build_definitions(state.func_ir.blocks)
        return True


compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)(_LeaveOut)


class _Inner(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The code of an inner function, which waits for an entry point.

    numba would optimise and emit it, and then again within each caller (its pull request 9566).
    """

    def __init__(self, *given: Any) -> None:
        super().__init__(*given)
        self.modules: list[Any] = []
        self.called: list[Any] = []

    def add_ir_module(self, module: Any) -> None:
        self.modules.append(module)
        # numba writes to the function's environment as soon as it is compiled, so that must exist.
        stub = self.create_ir_module(module.name)
        for value in module.global_values:
            if value.linkage == "common":
                stub.add_global(value)
        super().add_ir_module(stub)

    def add_linking_library(self, library: Any) -> None:
        self.called.append(library)

    def _optimize_final_module(self) -> None:
        pass


class _Entry(codegen.JITCodeLibrary):  # type: ignore[misc]
    """The code of an entry point, with that of each inner function once."""

    def __init__(self, *given: Any) -> None:
        super().__init__(*given)
        self._seen: set[Any] = set()
        self._inner: list[str] = []

    def add_linking_library(self, library: Any) -> None:
        if not isinstance(library, _Inner):
            super().add_linking_library(library)
        elif library not in self._seen:
            self._seen.add(library)
            for module in library.modules:
                self._inner += [own.name for own in module.functions if not own.is_declaration]
                self._final_module.link_in(binding.parse_assembly(str(module)))
            for called in library.called:
                self.add_linking_library(called)

    def _optimize_final_module(self) -> None:
        for name in self._inner:
            self._final_module.get_function(name).linkage = "internal"
        super()._optimize_final_module()


class _Shorter(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        state = self.state
        kind = _Inner if state.flags.no_cpython_wrapper else _Entry
        state.library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(state)
        passes.add_pass_after(_LeaveOut, untyped_passes.IRProcessing)
        passes.passes = [own for own in passes.passes if own[0].__name__ not in _NEEDLESS]
        passes.finalize()
        return [passes]


@cache
def works() -> bool:
    """Tell whether the shorter way compiles two small functions rightly."""
    try:
        inner = numba.njit(pipeline_class=_Shorter, no_cpython_wrapper=True, no_cfunc_wrapper=True)
        larger = inner(lambda pair: max(pair[0], pair[1]))
        twice = inner(lambda number: 2.0 * larger((number, 1.0)))
        return bool(numba.njit(pipeline_class=_Shorter)(lambda number: twice(number))(3.0) == 6.0)
    except Exception:
        return False


class Pipeline(_Shorter):
    """The shorter way if it works, or else numba's own."""

    def define_pipelines(self) -> list[Any]:
        own: list[Any] = (_Shorter if works() else compiler.Compiler).define_pipelines(self)
        return own
