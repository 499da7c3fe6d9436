"""A child process that compiles the entries that it is asked for."""

import gc
from typing import Any

import llvmlite.binding as llvm

from bfre_sat.base.child_process import Parent
from bfre_sat.methods.branch.precompile import sample_calls
from bfre_sat.methods.compiled.compiler.frontend import Frontend
from bfre_sat.methods.compiled.storage import require_source
from bfre_sat.methods.compiled.targets import Target


def serve(digest: str) -> None:
    """Answers a call's index and some targets with an object file for each target."""
    gc.disable()  # numba keeps nearly all that it makes, and the search for garbage is slow.
    # The calls come first, since making them imports the kernels that the front end looks up.
    parent, calls, frontend = Parent(), sample_calls(), None
    require_source(digest)
    requests = parent.listen()
    while True:
        index, targets = requests.get()
        frontend = frontend or Frontend(targets[0].checks_bounds)
        module = frontend.translate(*calls[index])
        parent.reply([_object_file(module.clone(), target) for target in targets])


def _object_file(module: Any, target: Target) -> bytes:
    machine = target.machine()
    tuning = llvm.create_pipeline_tuning_options(speed_level=target.speed_level)
    tuning.loop_vectorization, tuning.slp_vectorization = True, False
    builder = llvm.create_pass_builder(machine, tuning)
    builder.getModulePassManager().run(module, builder)
    for value in (*module.functions, *module.global_variables):
        # Only the C library is there when the code runs, and none of numba's helpers.
        assert not value.is_declaration or value.name.startswith(("llvm.", "sqrt")), value.name
        if value.linkage == llvm.Linkage.linkonce_odr:
            value.linkage = "internal"
    module.verify()
    return bytes(machine.emit_object(module))
