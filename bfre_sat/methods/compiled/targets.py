"""The processors that machine code is made for."""

import os
import sys
from typing import Any, NamedTuple

import llvmlite.binding as llvm

# What the level x86-64-v3 adds to the x86-64 that every such processor has, in LLVM's names.
X86_64_V3 = "avx avx2 bmi bmi2 cx16 f16c fma lzcnt movbe popcnt sahf sse3 sse4.1 sse4.2 ssse3 xsave"
ARCHITECTURE = llvm.get_process_triple().partition("-")[0]


class Target(NamedTuple):
    cpu: str
    checks_bounds: bool = False

    @property
    def name(self) -> str:
        return f"{sys.platform}-{ARCHITECTURE}-{self.cpu}" + "-checked" * self.checks_bounds

    @property
    def speed_level(self) -> int:
        return 1 if self.checks_bounds else 3

    def machine(self) -> Any:
        """With the options that numba gives its own, on every system."""
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        relocation = {"x86": "static", "pow": "pic"}.get(ARCHITECTURE[:3], "default")
        return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
            cpu=self.cpu, opt=self.speed_level, reloc=relocation, jit=True
        )


def all_targets() -> list[Target]:
    """For this architecture, the least demanding first. Only x86-64 has optional vector units."""
    cpus = ("x86-64", "x86-64-v3") if ARCHITECTURE == "x86_64" else ("generic",)
    return [Target(cpu) for cpu in cpus]


def host_target() -> Target:
    try:
        features = llvm.get_host_cpu_features()
    except RuntimeError:  # LLVM cannot tell.
        features = {}
    has_v3 = all(features.get(name) for name in X86_64_V3.split())
    return Target(all_targets()[-1 if has_v3 else 0].cpu, os.getenv("NUMBA_BOUNDSCHECK") == "1")
