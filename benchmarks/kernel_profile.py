"""Where the kernel's time goes, and how much of the processor's vector peak it reaches (x86-64).

    python -m benchmarks.kernel_profile [SERIES PARALLEL [MODEL [CELL]]]

The kernel's LLVM IR is compiled twice more: once with the time-stamp counter read around each phase, and once
with every block adding its vector operations to a count. The peak is a loop of independent multiply-adds
in single precision, against which an operation in double precision counts twice.
"""

import ctypes
import re
import sys
import time
from typing import Any

import llvmlite.binding as llvm
import numpy as np

from benchmarks.harness import DRIVE_SOC, drive_cycle_currents
from cellfmu import Battery
from cellfmu.native.cache import open_entry
from cellfmu.native.kernel import BATTERY_KERNEL
from cellfmu.native.library import best_instruction_set
from cellfmu.native.machine_code import optimised_module, target_machine
from numba_lanes import WIDTH

# Kernel functions, by module and name. Time in a phase called from another counts for the inner one.
PHASES = {
    "Arrhenius laws, the effects of age, first guesses": ("step.prepare",),
    "Diffusion in the particles": ("particles.prepare_particles", "particles._advance_profiles"),
    "Kinetics, hysteresis and open-circuit curves": ("surfaces.linearise_reactions",),
    "Assemble the transport equations": ("step.linearise",),
    "Block-tridiagonal solve": ("sandwich.solve_fluxes",),
    "Take the solution and estimate its error": ("step.take_current", "step.improve_guesses"),
    "Aging": ("step._age",),
    "Book lithium and salt; capacity and heat": ("step.finish",),
    "Share the current and tally the cells": ("chunk.try_chunk",),
    "Thermal network": ("heat.exchange_heat", "heat.record_temperatures"),
    "The rest": ("stepping.step",),
}
OPERATIONS = {
    "arithmetic in single precision": rf"= f(add|sub|mul) [a-z ]*<{WIDTH} x float>",
    "arithmetic in double precision": rf"= f(add|sub|mul) [a-z ]*<{WIDTH} x double>",
    "division or root": rf"= fdiv [a-z ]*<{WIDTH} x|@llvm\.sqrt\.v{WIDTH}",
    "load or store": rf"(load|store) <{WIDTH} x",
    "other": rf"= (fcmp|select|fpext|fptrunc|shl|lshr|or|fneg) [a-z ]*<{WIDTH} x|@llvm\.fabs\.v{WIDTH}",
}
_REPEATS = 30  # of which the quickest counts
_COUNTERS = "\n@counts = global [64 x i64] zeroinitializer\n@phase = global i64 63\n@since = global i64 0\n"
_SWITCH = """
define internal i64 @switch_phase(i64 %next) alwaysinline {
  %now = call i64 @llvm.readcyclecounter()
  %since = load i64, ptr @since
  %phase = load i64, ptr @phase
  %slot = getelementptr i64, ptr @counts, i64 %phase
  %sum = load i64, ptr %slot
  %spent = sub i64 %now, %since
  %new = add i64 %sum, %spent
  store i64 %new, ptr %slot
  store i64 %now, ptr @since
  store i64 %next, ptr @phase
  ret i64 %phase
}
declare i64 @llvm.readcyclecounter()
"""


def timed(text: str) -> str:
    def with_switches(function: re.Match[str]) -> str:
        head, body = function[1], function[2]
        for slot, names in enumerate(PHASES.values()):
            if any("".join(f"{len(part)}{part}" for part in name.split(".")) + "B" in head for name in names):
                body = re.sub(
                    r"^  ret ", "  call i64 @switch_phase(i64 %phase.outside)\n  ret ", body, flags=re.M
                )
                body = body.replace(":\n", f":\n  %phase.outside = call i64 @switch_phase(i64 {slot})\n", 1)
        return f"{head}\n{body}\n}}"

    return re.sub(r"^(define [^\n]*)\n(.*?)\n}", with_switches, text, flags=re.M | re.S) + _COUNTERS + _SWITCH


def counted(text: str) -> str:
    lines, block = [], []
    for line in text.splitlines():
        if re.match(r"  (br|ret|switch) ", line):
            for slot, pattern in enumerate(OPERATIONS.values()):
                if count := sum(bool(re.search(pattern, each)) for each in block):
                    name, place = f"%count.{len(lines)}", f"ptr getelementptr (i64, ptr @counts, i64 {slot})"
                    lines += [
                        f"  {name} = load i64, {place}",
                        f"  {name}.n = add i64 {name}, {count}",
                        f"  store i64 {name}.n, {place}",
                    ]
            block = []
        elif line.startswith("  "):
            block.append(line)
        lines.append(line)
    return re.sub(r" memory\([^)]*\)", "", "\n".join(lines)) + _COUNTERS


def _machine() -> llvm.TargetMachine:
    return target_machine(best_instruction_set(BATTERY_KERNEL))


def _loaded(module: llvm.ModuleRef) -> llvm.ExecutionEngine:
    engine = llvm.create_mcjit_compiler(module, _machine())
    engine.finalize_object()
    return engine


def _drive(battery: Battery, parallel: int, engine: llvm.ExecutionEngine | None = None) -> tuple[float, Any]:
    """CPU seconds per step of the benchmarks' US06 current, and the counters per step."""
    currents = parallel * drive_cycle_currents(battery._model.design.cell)
    instance = battery._instance
    step, counts = instance._library.cellfmu_step, np.zeros(64)
    if engine is not None:
        kind = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 3, ctypes.c_double)
        step = kind(engine.get_function_address("cellfmu_step"))
        counts = np.ctypeslib.as_array(
            (ctypes.c_int64 * 64).from_address(engine.get_global_value_address("counts"))
        )
    instance.initialize()
    counts[:], started = 0, time.process_time()
    for current in currents:
        instance["current"] = current
        step(*instance._blocks, 1.0)
    return (time.process_time() - started) / len(currents), counts / len(currents)


def peak_flops() -> float:
    """In single precision."""
    chains = range(12 if best_instruction_set(BATTERY_KERNEL).name == "avx512" else 6)
    vector = f"<{WIDTH} x float>"
    text = "\n".join(
        [
            "define void @spin(ptr %memory, i64 %rounds) {\nstart:",
            f"%x = load {vector}, ptr %memory, align 8",
            *(f"%first{k} = load volatile {vector}, ptr %memory, align 8" for k in chains),
            "br label %loop\nloop:\n%round = phi i64 [0, %start], [%next, %loop]",
            *(f"%a{k} = phi {vector} [%first{k}, %start], [%b{k}, %loop]" for k in chains),
            *(
                f"%b{k} = call {vector} @llvm.fmuladd.v{WIDTH}f32({vector} %a{k}, {vector} %x, {vector} %x)"
                for k in chains
            ),
            "%next = add i64 %round, 1\n%more = icmp ult i64 %next, %rounds",
            "br i1 %more, label %loop, label %end\nend:",
            *(f"store volatile {vector} %b{k}, ptr %memory, align 8" for k in chains),
            f"ret void\n}}\ndeclare {vector} @llvm.fmuladd.v{WIDTH}f32({vector}, {vector}, {vector})",
        ]
    )
    engine, rounds, memory = _loaded(llvm.parse_assembly(text)), 10_000_000, np.full(WIDTH, 0.5, np.float32)
    spin = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int64)(engine.get_function_address("spin"))
    started = time.process_time()
    spin(memory.ctypes.data, rounds)
    return 2 * WIDTH * len(chains) * rounds / (time.process_time() - started)


def main(series: str = "96", parallel: str = "4", model: str = "dfn", cell: str = "lg_m50") -> None:
    battery = Battery(cell, int(series), int(parallel), model=model, initial_soc=DRIVE_SOC)
    cells = int(series) * int(parallel)
    text = (open_entry(BATTERY_KERNEL.key) / "wide.ll").read_text("utf-8")
    seconds = min(_drive(battery, int(parallel))[0] for _ in range(_REPEATS)) / cells
    _, ticks = _drive(battery, int(parallel), _loaded(optimised_module(timed(text), _machine())))
    print(f"{seconds * 1e9:.0f} ns per cell-step\n\n| Phase | Share of the time |\n|---|---|")
    for name, spent in zip(PHASES, ticks, strict=False):
        print(f"| {name} | {100 * spent / ticks[: len(PHASES)].sum():.0f} % |")

    optimised = str(optimised_module(text, _machine()))
    _, counts = _drive(battery, int(parallel), _loaded(llvm.parse_assembly(counted(optimised))))
    counts = counts * WIDTH / cells
    print("\n| Operation | Per cell-step |\n|---|---|")
    for name, count in zip(OPERATIONS, counts, strict=False):
        print(f"| {name} | {count:,.0f} |")
    reached, peak = (counts[0] + 2 * counts[1]) / seconds, max(peak_flops() for _ in range(_REPEATS))
    print(f"\n{reached / 1e9:.1f} of {peak / 1e9:.1f} GFLOP/s: {100 * reached / peak:.0f} % of the peak")


if __name__ == "__main__":
    main(*sys.argv[1:])
