"""Leave a kernel that only other kernels call as LLVM's code, for its callers to finish.

Numba optimises each function and makes its machine code, and does both again in every caller,
which takes a copy. So a kernel five calls deep costs five times over, and only the last is run.

This module imports numba, so import it only when it is needed.
"""

from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_EXPORTED = Linkage.external, Linkage.linkonce_odr


class CalleeCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _ForLinking(self.state.targetctx.codegen(), "callee")
        self.state.library.enable_object_caching()


class _ForLinking(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Set the callers' copy aside instead, and leave no function to make machine code of."""
        self._shared_module = self._final_module.clone()
        _relink(self._shared_module, Linkage.linkonce_odr)
        _relink(self._final_module, Linkage.available_externally)


def _relink(module: Any, linkage: Linkage) -> None:
    for function in module.functions:
        if not function.is_declaration and function.linkage in _EXPORTED:
            function.linkage = linkage
