"""Pickles that outlast the package's layout.

A new pickle names only `bfre_sat._restore` and a class's name. Those of release 0.1.0 name modules
that have since moved, and an import hook stands in for them.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, SupportsIndex

# The classes that pickles name, other than the public ones. No entry may ever be removed.
HOMES = {
    "Bounds": "model.bounds.Bounds",
    "CertificationError": "base.errors.CertificationError",
    "Explanation": "analysis.explain.Explanation",
    "Fault": "model.expressions.polynomials.Fault",
    "LabelledMatrix": "model.axis_labels.LabelledMatrix",
    "LabelledVector": "model.axis_labels.LabelledVector",
    "Labels": "model.labels.Labels",
    "LongRatios": "base.exact.limbs.LongRatios",
    "Matrix": "base.exact.numbers.Matrix",
    "NonlinearObjective": "model.nonlinear_objective.NonlinearObjective",
    "Numbers": "base.exact.numbers.Numbers",
    "Objective": "model.objective.Objective",
    "ProblemSnapshot": "results.snapshot.ProblemSnapshot",
    "Quadratic": "model.objective.Quadratic",
    "Ratios": "base.exact.ratios.Ratios",
    "Sensitivity": "results.sensitivity.Sensitivity",
    "Setting": "results.snapshot.ProblemSnapshot",
    "SideConstraint": "model.side_constraints.SideConstraint",
    "Statistics": "results.Statistics",
    "System": "model.system.System",
    "ToleranceTimeout": "analysis.diagnosis.tolerance.ToleranceTimeout",
    "Undefined": "model.expressions.values.Undefined",
}
FORMER_MODULES = """
    all_optima checking diagnosis diagnosis.conflicts diagnosis.dropping diagnosis.proofs
    diagnosis.tolerance errors exact exact.numbers exact.ratios exporting generating labels
    objective plotting problem progress reading reporting reporting.saving reporting.setting
    reporting.tabulating solution_set solution_set.cover solution_set.extremes solution_set.ranges
    solving system utility
"""


class PickledByName:
    """Each subclass of ours is public or in HOMES. Users' subclasses are pickled as usual."""

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        if not type(self).__module__.startswith("bfre_sat."):
            return super().__reduce_ex__(protocol)
        return _restore, (type(self).__name__, *getattr(self, "args", ())), self.__getstate__()


def _restore(name: str, *arguments: object) -> object:
    cls = _named(name)
    return cls.__new__(cls, *arguments)


def _named(name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    module, _, attribute = f"bfre_sat.{HOMES.get(name, name)}".rpartition(".")
    return getattr(import_module(module), attribute)


class _FormerModules:
    """A finder and loader of modules that hand each name on to its present home."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, rest = name.partition(".")
        is_former = package == "bfre_sat" and rest in FORMER_MODULES.split()
        return ModuleSpec(name, self, is_package=True) if is_former else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """The default one will do."""

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = _named


_restore.__module__ = "bfre_sat"
# First, since an upgrade in place can leave empty folders that would pass for namespace packages.
sys.meta_path.insert(0, _FormerModules())
