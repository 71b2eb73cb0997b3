"""Child process: import the kernel and write its entry points as one module of LLVM IR.

python -m cellfmu.native.translate MODULE wide|narrow OUTPUT.ll
"""

import gc
import importlib
import re
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
from numba.core import cgutils, codegen
from numba.core.typing import npydecl

from numba_lanes.widths import choose_narrow


def stop_at_ir() -> list[str]:
    """Keep numba from linking and from making machine code. Returns the list in which its IR then gathers.

    Numba would link each function's callees into it anew, which takes a third of its time, and rewrite the IR
    for a generic processor. These are numba's internals, which is why its version is pinned.
    """
    texts: list[str] = []

    def skip(*_: object) -> None:
        pass

    def gather(library: Any, module: Any) -> None:
        texts.append(cgutils.normalize_ir_text(str(module)))

    for owner, method, replacement in (
        (codegen.JITCPUCodegen, "set_env", skip),
        (codegen.JITCodeLibrary, "add_ir_module", gather),
        (codegen.JITCodeLibrary, "finalize", skip),
        (codegen.JITCodeLibrary, "get_pointer_to_function", lambda *_: 1),  # an address that nothing calls
        # The kernel has no arrays, and the rules for them are slow to refuse other operands.
        (npydecl.NumpyRulesArrayOperator, "generic", skip),
        (npydecl.NumpyRulesInplaceArrayOperator, "generic", skip),
    ):
        setattr(owner, method, replacement)
    return texts


def linked_module(texts: Iterable[str], entry_points: Mapping[str, Any]) -> llvm.ModuleRef:
    """All the entry points under their C names, with everything else private to the module."""
    parts = [llvm.parse_assembly(text) for text in texts]
    while len(parts) > 1:  # in pairs, since each link walks over all that its target holds
        for target, source in zip(parts[::2], parts[1::2], strict=False):
            target.link_in(source)
        parts = parts[::2]
    (module,) = parts
    for name, function in entry_points.items():
        module.get_function(function.native_name).name = name
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and not value.name.startswith("llvm."):
            value.linkage = "external" if value.name in entry_points else "internal"
    return module


def portable_text(module: llvm.ModuleRef) -> str:
    """The IR without this machine's triple, and without numba's pins on code that nothing calls."""
    return re.sub(
        r"^(target (triple|datalayout)|@llvm\.(compiler\.)?used) = .*\n", "", str(module), flags=re.M
    )


def main(module_name: str, width: str, output: str) -> None:
    gc.disable()  # nearly all that numba allocates lives to the end
    texts = stop_at_ir()
    if width == "narrow":
        choose_narrow()
    entry_points = importlib.import_module(module_name).entry_points(width == "narrow")
    Path(output).write_text(portable_text(linked_module(texts, entry_points)), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
