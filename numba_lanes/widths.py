"""The kernel's LLVM IR at another width. Of all that it holds, only the gather depends on the width.

Narrow code works on the first lanes of the same memory, and leaves the others alone. For one or two cells it
is the quicker: its divisions and look-ups are shorter, and more of the processor's ports take it.
"""

import re
from collections.abc import Sequence
from typing import Any

from llvmlite import ir

from numba_lanes.layout import WIDTH

NARROW = 2
GATHER = "gather_pairs"
DOUBLE, INT32, INT64 = ir.DoubleType(), ir.IntType(32), ir.IntType(64)


def narrowed(text: str) -> str:
    """`text` must not be optimised yet, since that spreads the width into offsets and shuffles."""
    text = re.sub(rf"\.v{WIDTH}(?=f64|i1)", f".v{NARROW}", text.replace(f"<{WIDTH} x ", f"<{NARROW} x "))
    gather = str(define_gather(ir.Module(), NARROW))
    return re.sub(rf"^define [^\n]*@{GATHER}\(.*?^}}", lambda _: gather, text, flags=re.M | re.S)


def _volatile_load(builder: Any, address: Any) -> Any:
    load = builder.load(address)  # llvmlite has no flag for it
    load.descr = lambda text: text.append(f"load volatile {load.type}, ptr {address.get_reference()}\n")
    return load


def define_gather(module: Any, width: int) -> Any:
    """One load of two doubles for each lane, and shuffles: cheaper than two gather instructions."""
    vector, pair = ir.VectorType(DOUBLE, width), ir.VectorType(DOUBLE, 2)
    function = ir.Function(
        module, ir.FunctionType(ir.ArrayType(vector, 2), [DOUBLE.as_pointer(), vector]), GATHER
    )
    function.linkage = "linkonce_odr"
    builder, (row, rounded) = ir.IRBuilder(function.append_basic_block()), function.args

    whole = builder.trunc(builder.bitcast(rounded, ir.VectorType(INT64, width)), ir.VectorType(INT32, width))
    indices = builder.alloca(INT32, width)
    builder.store(whole, builder.bitcast(indices, whole.type.as_pointer()), align=4)

    def load(lane: int) -> Any:
        # From many lanes the indices go through memory, which spares the vector ports.
        index = (
            _volatile_load(builder, builder.gep(indices, [INT32(lane)]))
            if width > NARROW
            else builder.extract_element(whole, INT32(lane))
        )
        address = builder.gep(row, [builder.zext(index, INT64)], inbounds=True)
        return builder.load(builder.bitcast(address, pair.as_pointer()), align=8)

    def shuffle(a: Any, b: Any, order: Sequence[int]) -> Any:
        return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(INT32, len(order)), list(order)))

    halves = []
    for parity in range(2):
        parts = [load(lane) for lane in range(parity, width, 2)]
        while len(parts) > 1:
            order = range(2 * parts[0].type.count)
            parts = [shuffle(a, b, order) for a, b in zip(parts[::2], parts[1::2], strict=True)]
        halves.append(parts[0])
    both = function.return_value.type(ir.Undefined)
    for side in range(2):
        order_of_side = [lane - lane % 2 + side + lane % 2 * width for lane in range(width)]
        both = builder.insert_value(both, shuffle(halves[0], halves[1], order_of_side), side)
    builder.ret(both)
    return function
