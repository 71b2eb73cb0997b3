"""The instruction sets and operating systems that binaries are made for."""

import os
import platform
import sys
import sysconfig
from dataclasses import dataclass

from cellfmu.errors import InputError, suggestion


@dataclass(frozen=True)
class InstructionSet:
    name: str
    architecture: str
    cpu: str  # LLVM's name for it
    features: str = ""


# Within an architecture, plainest first. cpu.c tests for their features, under the same names.
INSTRUCTION_SETS = {
    instruction_set.name: instruction_set
    for instruction_set in (
        InstructionSet("sse2", "x86_64", "x86-64"),
        InstructionSet("avx2", "x86_64", "x86-64-v3"),
        InstructionSet("avx512", "x86_64", "x86-64-v4", "-prefer-256-bit"),
        # Register x18 belongs to the operating system on macOS.
        InstructionSet("neon", "aarch64", "generic", "+neon,+reserve-x18"),
    )
}


@dataclass(frozen=True)
class Target:
    system: str  # linux, windows or macos
    architecture: str

    @property
    def zig_triple(self) -> str:
        oldest = {"linux": "linux-gnu.2.17", "windows": "windows-gnu", "macos": "macos.11.0"}
        return f"{self.architecture}-{oldest[self.system]}"

    @property
    def library_suffix(self) -> str:
        return {"linux": ".so", "windows": ".dll", "macos": ".dylib"}[self.system]


def host_target() -> Target:
    """What this Python process can load."""
    system = {"linux": "linux", "win32": "windows", "darwin": "macos"}.get(sys.platform)
    # On Windows, platform.machine() names the hardware even when the process is emulated.
    machine = sysconfig.get_platform() if system == "windows" else platform.machine()
    architecture = {"x86_64": "x86_64", "win-amd64": "x86_64", "aarch64": "aarch64", "arm64": "aarch64"}
    if system is None or machine not in architecture:
        raise InputError(
            f"cellfmu cannot run on {sys.platform} {machine}; use a 64-bit Python on Windows, Linux or macOS"
        )
    return Target(system, architecture[machine])


def instruction_sets(architecture: str) -> list[InstructionSet]:
    """Those that a binary holds: all of the architecture's, unless CELLFMU_ISA names one of them."""
    chosen = os.environ.get("CELLFMU_ISA", "").strip().lower()
    if chosen and chosen not in INSTRUCTION_SETS:
        raise InputError(f"CELLFMU_ISA = '{chosen}' is unknown; {suggestion(chosen, INSTRUCTION_SETS)}")
    candidates = [entry for entry in INSTRUCTION_SETS.values() if entry.architecture == architecture]
    return [entry for entry in candidates if entry.name == chosen] or candidates
