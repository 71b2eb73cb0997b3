"""Child process: import the kernel and write its entry points as one module of LLVM IR.

python -m cellfmu.native.translate MODULE OUTPUT.ll
"""

import importlib
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen


def stop_at_ir() -> None:
    """Keep numba from making machine code, which nothing in this process runs.

    Besides taking time, that would rewrite the IR in place for a generic processor. These are numba's
    internals, which is why its version is pinned.
    """

    def skip(*_: object) -> None:
        pass

    def unusable_address(library: Any, name: str) -> int:
        library._ensure_finalized()
        return 1

    for owner, method, replacement in (
        (codegen.JITCPUCodegen, "_add_module", skip),
        (codegen.JITCPUCodegen, "set_env", skip),
        (codegen.JITCodeLibrary, "_finalize_specific", skip),
        (codegen.JITCodeLibrary, "get_pointer_to_function", unusable_address),
    ):
        setattr(owner, method, replacement)


def linked_module(entry_points: Mapping[str, Any]) -> llvm.ModuleRef:
    """All the entry points under their C names, with everything else private to the module."""
    module = llvm.parse_assembly("")
    for name, function in entry_points.items():
        part = llvm.parse_assembly(function.inspect_llvm())
        part.get_function(function.native_name).name = name
        module.link_in(part)
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and not value.name.startswith("llvm."):
            value.linkage = "external" if value.name in entry_points else "internal"
    return module


def portable_text(module: llvm.ModuleRef) -> str:
    """The IR without this machine's triple, and without numba's pins on code that nothing calls."""
    return re.sub(
        r"^(target (triple|datalayout)|@llvm\.(compiler\.)?used) = .*\n", "", str(module), flags=re.M
    )


def main(module_name: str, output: str) -> None:
    stop_at_ir()
    entry_points = importlib.import_module(module_name).ENTRY_POINTS
    Path(output).write_text(portable_text(linked_module(entry_points)), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
