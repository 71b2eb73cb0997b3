"""Reading tables. Each lane's two numbers come by loads and shuffles, which beat two gather instructions."""

from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from numba_lanes import primitives, widths
from numba_lanes.compiler.arithmetic import COUNT, FLOAT, INT32, INT64, LanesType, define, singles
from numba_lanes.compiler.memory import RowType

_INDEX = ir.IntType(16)


def _ordered_load(builder: Any, address: Any, kind: Any) -> Any:
    """Volatile, for which llvmlite has no flag: loaded all at once, the indices overflow the registers."""
    address = builder.bitcast(address, kind.as_pointer())
    load = builder.load(address, align=2)
    if not widths.is_narrow:
        load.descr = lambda text: text.append(
            f"load volatile {kind}, ptr {address.get_reference()}, align 2\n"
        )
    return load


def _bits(builder: Any, rounded: Any) -> Any:
    return builder.bitcast(rounded, ir.VectorType(INT32 if rounded.type.element == FLOAT else INT64, COUNT))


def _index(builder: Any, rounded: Any, lane: int) -> Any:
    whole = builder.extract_element(_bits(builder, rounded), INT32(lane))
    return builder.zext(builder.trunc(whole, _INDEX), INT64)


def _index_reader(builder: Any, rounded: Any) -> Callable[[int], Any]:
    """From many lanes the indices go through memory, to spare the vector ports."""
    if widths.is_narrow:
        return lambda lane: _index(builder, rounded, lane)
    bits = _bits(builder, rounded)
    spill = cgutils.alloca_once(builder, bits.type.element, COUNT)
    builder.store(bits, builder.bitcast(spill, bits.type.as_pointer()), align=4)
    return lambda lane: builder.zext(_ordered_load(builder, builder.gep(spill, [INT32(lane)]), _INDEX), INT64)


def _shuffle(builder: Any, a: Any, b: Any, order: Sequence[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(INT32, len(order)), list(order)))


def _joined(builder: Any, parts: list[Any]) -> Any:
    while len(parts) > 1:
        order = range(2 * parts[0].type.count)
        parts = [_shuffle(builder, a, b, order) for a, b in zip(parts[::2], parts[1::2], strict=True)]
    return parts[0]


def _gather_pairs(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """The pairs fill two vectors in such an order that the last shuffles stay within each 16 bytes."""
    row, rounded = values
    pair, run = ir.VectorType(rounded.type.element, 2), 2 if rounded.type.element == FLOAT else 1
    index = _index_reader(builder, rounded)
    pairs = [
        _ordered_load(builder, builder.gep(row, [index(lane)], inbounds=True), pair) for lane in range(COUNT)
    ]
    order, half = sorted(range(COUNT), key=lambda lane: lane // run % 2), COUNT // 2
    first, second = (_joined(builder, [pairs[k] for k in order[at : at + half]]) for at in (0, half))
    lefts = [2 * order.index(lane) for lane in range(COUNT)]
    sides = [_shuffle(builder, first, second, [left + side for left in lefts]) for side in (0, 1)]
    return cgutils.pack_array(builder, sides)


def _single_at(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address = builder.gep(builder.bitcast(values[0], FLOAT.as_pointer()), [values[1]], inbounds=True)
    return context.cast(builder, builder.load(address), types.float32, singles)


define(primitives.single_at, lambda row, _: singles(row, types.int64), _single_at, RowType, types.Integer)
define(
    primitives.first_index,
    lambda rounded: types.int64(rounded),
    lambda context, builder, signature, values: _index(builder, values[0], 0),
    LanesType,
)
define(
    primitives.gather_pairs,
    lambda row, rounded: types.UniTuple(rounded, 2)(row, rounded),
    _gather_pairs,
    RowType,
    LanesType,
)
