"""From the kernels' Python to LLVM modules, by numba's type inference and lowering.

Left alone, numba optimises each function together with all that it calls and makes machine code of
it, so that an inner kernel is compiled again at every level. Here it only hands over its IR.
"""

from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core import codegen, cpu
from numba.core.registry import CPUDispatcher
from numba.core.types import unliteral
from numba.extending import overload

from bfre_sat.methods.compiled import kernels
from bfre_sat.methods.compiled.compiler.intrinsics import INTRINSICS
from bfre_sat.methods.compiled.compiler.struct_types import numba_type

# Kernels allocate nothing, so they need no reference counts. Infinities keep their meaning.
OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "nsz"},
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """Compiles once for all constant arguments, where numba would compile once for each."""

    def get_call_template(self, types: Any, keywords: Any) -> Any:
        return super().get_call_template(tuple(map(unliteral, types)), keywords)


class Frontend:
    """It changes numba and the kernels' modules for good, so a process makes only one."""

    def __init__(self, checks_bounds: bool) -> None:
        self._options = OPTIONS | {"boundscheck": checks_bounds}
        self._module = llvm.parse_assembly("")  # every function so far
        self._module.triple = llvm.get_process_triple()
        _install_kernels(self._options)
        library = codegen.JITCodeLibrary
        library.add_ir_module = lambda _, ir: self._module.link_in(llvm.parse_assembly(str(ir)))
        library.finalize = lambda library: setattr(library, "_finalized", True)
        # numba files each function under its executable, which must be a distinct builtin.
        cpu.CPUContext.get_executable = lambda *_: [].copy

    def translate(self, entry: kernels.Entry, arguments: tuple[Any, ...]) -> Any:
        """A module with the entry under its symbol. LLVM may drop whatever else it has."""
        kinds = entry.kinds(arguments)
        types = tuple(map(numba_type, kinds))
        dispatcher = _Kernel(entry.function, targetoptions=self._options | {"nopython": True})
        dispatcher.compile(types)
        result, module = dispatcher.overloads[types], self._module.clone()
        assert result.signature.return_type == numba.none
        for value in (*module.functions, *module.global_variables):
            if value.name == result.fndesc.mangled_name:
                value.name = entry.symbol(kinds)
            elif not value.is_declaration:
                # LLVM would inline all internal ones into a function that is slow to optimise.
                value.linkage = "linkonce_odr"
        return module


def _install_kernels(options: dict[str, Any]) -> None:
    """Put numba's form of each kernel and intrinsic in its place, wherever a kernel can see it."""
    compiled = {id(stub): intrinsic for stub, intrinsic in INTRINSICS.items()}
    for function in kernels.KERNELS:
        compiled[id(function)] = _Kernel(function, targetoptions=options | {"nopython": True})
    for generic, struct, body in kernels.IMPLEMENTATIONS:
        _overload(generic, struct, body, options)
    for function in (*kernels.KERNELS, *(body for *_, body in kernels.IMPLEMENTATIONS)):
        names = function.__globals__
        names.update({name: compiled.get(id(value), value) for name, value in names.items()})


def _overload(
    generic: kernels.Function, struct: type, body: kernels.Function, options: dict[str, Any]
) -> None:
    def choose(*types: Any) -> kernels.Function | None:
        return body if types[0].layout.class_name == struct.__name__ else None

    overload(generic, jit_options=options, strict=False)(choose)
