"""`Lanes` as LLVM's vector of doubles. Every primitive also takes plain floats."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, lower_cast, models, register_model

from numba_lanes import primitives
from numba_lanes.layout import WIDTH

DOUBLE, INT32, INT64, BIT = ir.DoubleType(), ir.IntType(32), ir.IntType(64), ir.IntType(1)
VECTOR = ir.VectorType(DOUBLE, WIDTH)
_SCALARS = (types.Float, types.Integer)


class LanesType(types.Type):
    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, _SCALARS) else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if isinstance(other, _SCALARS) else None


class MaskType(types.Type):
    pass


lanes, mask = LanesType("Lanes"), MaskType("Mask")
register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, VECTOR))
register_model(MaskType)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, ir.VectorType(BIT, WIDTH))
)


def define(
    function: Any, signature_for: Callable[..., Any], emit: Callable[..., Any], *accepted: Any
) -> None:
    """Give `function` a signature, if `signature_for(*argument_types)` has one, and instructions."""

    class Template(AbstractTemplate):
        def generic(self, arguments: Any, keywords: Any) -> Any:
            return signature_for(*arguments) if len(arguments) == len(accepted) else None

    infer_global(function)(Template)
    lower_builtin(function, *accepted)(emit)


def splat(builder: Any, value: Any) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, WIDTH), ir.Undefined)
    first = builder.insert_element(empty, value, INT32(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(INT32, WIDTH), None))


def like(value: Any, element: Any) -> Any:
    """The type with as many elements as `value`."""
    return ir.VectorType(element, WIDTH) if isinstance(value.type, ir.VectorType) else element


def _constant(value: Any, element: Any, number: float) -> Any:
    kind = like(value, element)
    return ir.Constant(kind, number if kind is element else [number] * WIDTH)


@lower_cast(types.Float, LanesType)
@lower_cast(types.Integer, LanesType)
def _broadcast(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return splat(builder, context.cast(builder, value, source, types.float64))


def _from_values(build: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, values: build(builder, *values)


def _operator(function: Any, build: Callable[..., Any], result: Any = lanes, arity: int = 2) -> None:
    def signature_for(*kinds: Any) -> Any:
        if lanes in kinds and all(isinstance(kind, (LanesType, *_SCALARS)) for kind in kinds):
            return result(*[lanes] * arity)
        return None

    define(function, signature_for, _from_values(build), *[LanesType] * arity)


def _elementwise(function: Any, build: Callable[..., Any], arity: int = 1) -> None:
    def signature_for(*kinds: Any) -> Any:
        common = lanes if lanes in kinds else types.float64
        return common(*[common] * arity)

    define(function, signature_for, _from_values(build), *[types.Any] * arity)


def _call_llvm(builder: Any, name: str, result: Any, values: Sequence[Any], **flags: Any) -> Any:
    """An intrinsic, whose name ends in the type of its last argument."""
    last = values[-1].type
    suffix = f"v{WIDTH}{last.element.intrinsic_name}" if isinstance(last, ir.VectorType) else "f64"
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


def _select_signature(*kinds: Any) -> Any:
    common = lanes if kinds[0] == mask or lanes in kinds else types.float64
    return common(kinds[0], common, common)


def _all_lanes(builder: Any, condition: Any) -> Any:
    return _call_llvm(builder, "vector.reduce.and", BIT, [condition])


def _power_of_two(builder: Any, exponent: Any) -> Any:
    # In 2⁵² + n the whole number n is the low bits; shifted up they are the exponent field.
    biased = builder.fadd(exponent, _constant(exponent, DOUBLE, 2.0**52 + 1023))
    bits = builder.shl(builder.bitcast(biased, like(exponent, INT64)), _constant(exponent, INT64, 52))
    return builder.bitcast(bits, exponent.type)


def _binary_exponent(builder: Any, x: Any) -> Any:
    field = builder.lshr(builder.bitcast(x, like(x, INT64)), _constant(x, INT64, 52))
    biased = builder.bitcast(builder.or_(field, _constant(x, INT64, 0x433 << 52)), x.type)  # 2⁵² + field
    return builder.fsub(biased, _constant(x, DOUBLE, 2.0**52 + 1023))


def _nearest_power_of_two(builder: Any, x: Any) -> Any:
    # The sum carries into the exponent from a mantissa of √2 on.
    bits = builder.add(builder.bitcast(x, like(x, INT64)), _constant(x, INT64, 0x95F619980C433))
    return builder.bitcast(builder.and_(bits, _constant(x, INT64, 0x7FF << 52)), x.type)


def _rough_inverse_root(builder: Any, x: Any) -> Any:
    halved = builder.lshr(builder.bitcast(x, like(x, INT64)), _constant(x, INT64, 1))
    return builder.bitcast(builder.sub(_constant(x, INT64, primitives.INVERSE_ROOT_BITS), halved), x.type)


for _name, _plain, _in_place in (
    ("fadd", operator.add, operator.iadd),
    ("fsub", operator.sub, operator.isub),
    ("fmul", operator.mul, operator.imul),
    ("fdiv", operator.truediv, operator.itruediv),
):
    _operator(_plain, _instruction(_name))
    _operator(_in_place, _instruction(_name))
for _symbol, _name in (("<", "lt"), ("<=", "le"), ("==", "eq"), (">", "gt"), (">=", "ge")):
    _operator(getattr(operator, _name), _comparison(_symbol), result=mask)
_operator(operator.neg, lambda builder, x: builder.fneg(x), arity=1)
_operator(abs, _intrinsic("fabs"), arity=1)

_elementwise(primitives.sqrt, _intrinsic("sqrt"))
_elementwise(primitives.minimum, _choice("<"), arity=2)
_elementwise(primitives.maximum, _choice(">"), arity=2)
_elementwise(
    primitives.truncate, lambda builder, x: builder.sitofp(builder.fptosi(x, like(x, INT32)), x.type)
)
_elementwise(primitives.power_of_two, _power_of_two)
_elementwise(primitives.binary_exponent, _binary_exponent)
_elementwise(primitives.nearest_power_of_two, _nearest_power_of_two)
_elementwise(primitives.rough_inverse_root, _rough_inverse_root)
_elementwise(primitives.copy_sign, _intrinsic("copysign"), arity=2)
_reduction(primitives.lane_sum, "fadd", DOUBLE(-0.0))
_reduction(primitives.lane_min, "fmin")
_reduction(primitives.lane_max, "fmax")
define(primitives.as_lanes, lambda _: lanes(lanes), _from_values(lambda _, x: x), LanesType)
define(primitives.select, _select_signature, _from_values(ir.IRBuilder.select), *[types.Any] * 3)
define(primitives.all_lanes, lambda _: types.boolean(mask), _from_values(_all_lanes), MaskType)
