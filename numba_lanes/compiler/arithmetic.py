"""`Lanes` and `Single` as LLVM's vectors. Every primitive also takes plain floats.

A result has the precision of its most precise vector operand; a float counts for nothing in that.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, lower_cast, models, register_model

from numba_lanes import primitives, widths
from numba_lanes.layout import WIDTH

COUNT = widths.NARROW if widths.is_narrow else WIDTH  # of the lanes that the code works on
DOUBLE = ir.DoubleType()
FLOAT = ir.FloatType()
INT32 = ir.IntType(32)
INT64 = ir.IntType(64)
BIT = ir.IntType(1)
_SCALARS = (types.Float, types.Integer)


class LanesType(types.Type):
    def __init__(self, name: str, element: Any) -> None:
        self.vector = ir.VectorType(element, COUNT)
        super().__init__(name)

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, (LanesType, *_SCALARS)) else None

    def unify(self, context: Any, other: Any) -> Any:
        return _common(self, other) if isinstance(other, (LanesType, *_SCALARS)) else None


class MaskType(types.Type):
    def __init__(self, compared: LanesType) -> None:
        self.compared = compared
        super().__init__(f"Mask.{compared}")


lanes = LanesType("Lanes", DOUBLE)
singles = lanes if widths.is_narrow else LanesType("Single", FLOAT)
register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.vector))
register_model(MaskType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, ir.VectorType(BIT, COUNT))
)


def _common(*kinds: Any) -> Any:
    return lanes if lanes in kinds else singles if singles in kinds else types.float64


def define(
    function: Any, signature_for: Callable[..., Any], emit: Callable[..., Any], *accepted: Any
) -> None:
    """Give `function` a signature, if `signature_for(*argument_types)` has one, and instructions."""

    class Template(AbstractTemplate):
        def generic(self, arguments: Any, keywords: Any) -> Any:
            return signature_for(*arguments) if len(arguments) == len(accepted) else None

    infer_global(function)(Template)
    lower_builtin(function, *accepted)(emit)


def _like(value: Any, element: Any) -> Any:
    """The type with as many elements as `value`."""
    return ir.VectorType(element, COUNT) if isinstance(value.type, ir.VectorType) else element


@lower_cast(types.Float, LanesType)
@lower_cast(types.Integer, LanesType)
def _broadcast(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    value = context.cast(builder, value, source, types.float64 if target == lanes else types.float32)
    empty = ir.Constant(target.vector, ir.Undefined)
    first = builder.insert_element(empty, value, INT32(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(INT32, COUNT), None))


@lower_cast(LanesType, LanesType)
def _convert(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return (builder.fpext if target == lanes else builder.fptrunc)(value, target.vector)


def _from_values(build: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, values: build(builder, *values)


def _operator(function: Any, build: Callable[..., Any], compares: bool = False, arity: int = 2) -> None:
    def signature_for(*kinds: Any) -> Any:
        common = _common(*kinds)
        if common != types.float64 and all(isinstance(kind, (LanesType, *_SCALARS)) for kind in kinds):
            return (MaskType(common) if compares else common)(*[common] * arity)
        return None

    define(function, signature_for, _from_values(build), *[LanesType] * arity)


def _elementwise(function: Any, build: Callable[..., Any], arity: int = 1) -> None:
    def signature_for(*kinds: Any) -> Any:
        return _common(*kinds)(*[_common(*kinds)] * arity)

    define(function, signature_for, _from_values(build), *[types.Any] * arity)


def _call_llvm(builder: Any, name: str, result: Any, values: Sequence[Any], **flags: Any) -> Any:
    """An intrinsic, whose name ends in the type of its last argument."""
    last = values[-1].type
    suffix = f"v{COUNT}{last.element.intrinsic_name}" if isinstance(last, ir.VectorType) else "f64"
    kind = ir.FunctionType(result, [value.type for value in values])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{suffix}")
    return builder.call(function, values, **flags)


def _intrinsic(name: str) -> Callable[..., Any]:
    return lambda builder, *values: _call_llvm(builder, name, values[0].type, values)


def _instruction(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=["contract"])


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


def _choice(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, a, b), a, b)


def _reduction(function: Any, name: str, *start: Any) -> None:
    def build(builder: Any, x: Any) -> Any:
        return _call_llvm(builder, f"vector.reduce.{name}", DOUBLE, [*start, x], fastmath=("reassoc",))

    define(function, lambda _: types.float64(lanes), _from_values(build), LanesType)


def _select_signature(condition: Any, *kinds: Any) -> Any:
    common = _common(*kinds)
    if common == types.float64 and isinstance(condition, MaskType):
        common = condition.compared
    return common(condition, common, common)


def _all_lanes(builder: Any, condition: Any) -> Any:
    return condition if condition.type == BIT else _call_llvm(builder, "vector.reduce.and", BIT, [condition])


class _Format(NamedTuple):
    """A floating-point format of IEEE 754."""

    real: Any
    whole: Any
    mantissa: int  # bits
    bias: int


def _format(x: Any) -> _Format:
    is_single = getattr(x.type, "element", x.type) == FLOAT
    return _Format(FLOAT, INT32, 23, 127) if is_single else _Format(DOUBLE, INT64, 52, 1023)


def _constant(value: Any, element: Any, number: float) -> Any:
    kind = _like(value, element)
    return ir.Constant(kind, number if kind is element else [number] * COUNT)


def _power_of_two(builder: Any, exponent: Any) -> Any:
    # In 2^mantissa + n the whole number n is the low bits; shifted up they are the exponent field.
    real, whole, mantissa, bias = _format(exponent)
    biased = builder.fadd(exponent, _constant(exponent, real, 2.0**mantissa + bias))
    bits = builder.shl(builder.bitcast(biased, _like(exponent, whole)), _constant(exponent, whole, mantissa))
    return builder.bitcast(bits, exponent.type)


def _binary_exponent(builder: Any, x: Any) -> Any:
    real, whole, mantissa, bias = _format(x)
    field = builder.lshr(builder.bitcast(x, _like(x, whole)), _constant(x, whole, mantissa))
    biased = builder.or_(field, _constant(x, whole, bias + mantissa << mantissa))  # 2^mantissa + field
    return builder.fsub(builder.bitcast(biased, x.type), _constant(x, real, 2.0**mantissa + bias))


def _nearest_power_of_two(builder: Any, x: Any) -> Any:
    # The sum carries into the exponent from a mantissa of √2 on.
    _, whole, mantissa, bias = _format(x)
    carry = _constant(x, whole, int((2 - math.sqrt(2)) * 2**mantissa))
    bits = builder.add(builder.bitcast(x, _like(x, whole)), carry)
    return builder.bitcast(builder.and_(bits, _constant(x, whole, 2 * bias + 1 << mantissa)), x.type)


def _is_single(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return BIT(int(_format(values[0]).real == FLOAT))


for _name, _plain, _in_place in (
    ("fadd", operator.add, operator.iadd),
    ("fsub", operator.sub, operator.isub),
    ("fmul", operator.mul, operator.imul),
    ("fdiv", operator.truediv, operator.itruediv),
):
    _operator(_plain, _instruction(_name))
    _operator(_in_place, _instruction(_name))
for _symbol, _name in (("<", "lt"), ("<=", "le"), ("==", "eq"), (">", "gt"), (">=", "ge")):
    _operator(getattr(operator, _name), _comparison(_symbol), compares=True)
_operator(operator.neg, lambda builder, x: builder.fneg(x), arity=1)
_operator(abs, _intrinsic("fabs"), arity=1)

_elementwise(primitives.sqrt, _intrinsic("sqrt"))
_elementwise(primitives.minimum, _choice("<"), arity=2)
_elementwise(primitives.maximum, _choice(">"), arity=2)
_elementwise(
    primitives.truncate, lambda builder, x: builder.sitofp(builder.fptosi(x, _like(x, INT32)), x.type)
)
_elementwise(primitives.power_of_two, _power_of_two)
_elementwise(primitives.binary_exponent, _binary_exponent)
_elementwise(primitives.nearest_power_of_two, _nearest_power_of_two)
_elementwise(primitives.copy_sign, _intrinsic("copysign"), arity=2)
_reduction(primitives.lane_sum, "fadd", DOUBLE(-0.0))
_reduction(primitives.lane_min, "fmin")
_reduction(primitives.lane_max, "fmax")
define(primitives.as_lanes, lambda _: lanes(lanes), _from_values(lambda _, x: x), LanesType)
define(primitives.single, lambda _: singles(singles), _from_values(lambda _, x: x), LanesType)
define(primitives.is_single, lambda kind: types.boolean(_common(kind)), _is_single, types.Any)
define(primitives.select, _select_signature, _from_values(ir.IRBuilder.select), *[types.Any] * 3)
define(primitives.all_lanes, lambda mask: types.boolean(mask), _from_values(_all_lanes), types.Any)
