"""Child process: optimise the kernel's IR for one instruction set and write an ELF object.

python -m cellfmu.native.machine_code INPUT.ll INSTRUCTION_SET OUTPUT.o
"""

import re
import sys
from pathlib import Path

import llvmlite.binding as llvm

from cellfmu.native.targets import INSTRUCTION_SETS, InstructionSet

ALLOWED_IMPORTS = {"memcpy", "memmove", "memset"}  # memory.c

# The same code runs on Windows, which has no red zone and grows the stack one page at a time.
_ATTRIBUTES = 'nounwind noredzone "probe-stack"="inline-asm" "no-builtins"'
_OPTIONS = (
    "-inline-threshold=1500",
    "-unswitch-threshold=400",  # takes the tests of what a cell has out of the loops
    "-unroll-runtime=false",  # the loops are short; it only adds code
)


def target_machine(instruction_set: InstructionSet) -> llvm.TargetMachine:
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    target = llvm.Target.from_triple(f"{instruction_set.architecture}-unknown-linux-gnu")
    return target.create_target_machine(
        cpu=instruction_set.cpu, features=instruction_set.features, opt=3, reloc="pic", codemodel="small"
    )


def _tidy(module: llvm.ModuleRef, builder: llvm.PassBuilder) -> None:
    """A few quick passes shrink numba's IR to a third, which saves the optimiser more than they take."""
    passes = llvm.create_new_module_pass_manager()
    passes.add_global_dead_code_eliminate_pass()
    passes.add_sroa_pass()
    passes.add_simplify_cfg_pass()
    passes.add_ipsccp_pass()
    passes.add_instruction_combine_pass()
    passes.add_simplify_cfg_pass()
    passes.run(module, builder)


def optimised_module(text: str, machine: llvm.TargetMachine) -> llvm.ModuleRef:
    module = llvm.parse_assembly(re.sub(r"^(define .*) \{$", rf"\1 {_ATTRIBUTES} {{", text, flags=re.M))
    module.triple = machine.triple
    module.data_layout = str(machine.target_data)
    for option in _OPTIONS:
        llvm.set_option("cellfmu", option)
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    options.loop_vectorization = options.slp_vectorization = False  # the kernel's vectors are explicit
    _tidy(module, llvm.create_pass_builder(machine, options))
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
    module.verify()
    return module


def forbidden_imports(module: llvm.ModuleRef) -> list[str]:
    """What the IR still needs from outside. Calls that instruction selection adds are caught on linking."""
    names = {value.name for value in (*module.functions, *module.global_variables) if value.is_declaration}
    return sorted(name for name in names - ALLOWED_IMPORTS if not name.startswith("llvm."))


def main(source: str, instruction_set: str, output: str) -> None:
    machine = target_machine(INSTRUCTION_SETS[instruction_set])
    module = optimised_module(Path(source).read_text(encoding="utf-8"), machine)
    if names := forbidden_imports(module):
        raisers = re.findall(r'^@"?\.const\.pickledata.*? c"(.*)"', str(module), flags=re.M)
        hints = [" ".join(re.findall(r"[A-Za-z_ ]{4,}", re.sub(r"\\..", "|", text))) for text in raisers]
        sys.exit(
            f"undefined symbols: {', '.join(names)}; the kernel may not allocate, raise or call libm"
            + "".join(f"\n  it can raise: {hint}" for hint in hints)
        )
    Path(output).write_bytes(machine.emit_object(module))


if __name__ == "__main__":
    main(*sys.argv[1:])
