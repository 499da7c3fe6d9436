"""Compiles the search while the package is built, so that no user waits for it."""

import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompileKernels(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        sys.path[:0] = [self.root, str(Path(self.root, "encoders"))]
        from bfre_sat.methods.compiled import storage, targets
        from bfre_sat.methods.compiled.compiler import compile_for

        self._scratch = tempfile.TemporaryDirectory()
        if version == "editable":
            wanted, folder = [targets.host_target()], storage.PACKAGE_FOLDER
            if storage.read(*wanted):
                return
        else:
            wanted, folder = targets.all_targets(), Path(self._scratch.name)
            build_data["force_include"][str(folder)] = "bfre_sat/methods/compiled/machine_code"
        self.app.display_waiting("Compiling the search, which takes up to a minute")
        try:
            for target, objects in zip(wanted, compile_for(wanted), strict=True):
                storage.write(target, objects, folder)
        except RuntimeError as error:
            # All but the tree works without it.
            self.app.display_warning(f"The search could not be compiled: {error}")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
