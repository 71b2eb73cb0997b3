"""Records and rows as addresses of doubles.

A row of floats may overlay anything. Lanes may overlay only lanes and rows of floats, and singles nothing.
"""

import operator
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_constant
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.cpython import tupleobj
from numba.extending import lower_getattr_generic, lower_setattr_generic, models, register_model, typeof_impl

from numba_lanes import primitives
from numba_lanes.compiler.arithmetic import DOUBLE, INT32, INT64, define, lanes, singles
from numba_lanes.layout import Field, Lanes, RecordClass, Single, fields_of, is_lane_tuple, size_of

ADDRESS = DOUBLE.as_pointer()
_PLAIN: dict[Any, Any] = {
    float: types.float64,
    int: types.int64,
    bool: types.boolean,
    Lanes: lanes,
    Single: singles,
}


class _Describing(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"{type(self).__name__}.{element.__name__}")

    @property
    def key(self) -> Any:
        return self.element


class RecordType(_Describing):
    pass


class RowType(_Describing):
    pass


class RecordClassType(_Describing):
    pass


for _kind in (RecordType, RowType, RecordClassType):
    register_model(_kind)(lambda manager, kind: models.PrimitiveModel(manager, kind, ADDRESS))
typeof_impl.register(RecordClass)(lambda record, context: RecordClassType(record))
lower_constant(RecordClassType)(lambda context, builder, kind, record: ADDRESS(None))


def _type_of(element: Any) -> Any:
    if element in _PLAIN:
        return _PLAIN[element]
    if is_lane_tuple(element):
        first, *_ = fields_of(element).values()
        return types.NamedUniTuple(_PLAIN[first.element], len(element._fields), element)
    return RecordType(element)


def _type_of_field(field: Field) -> Any:
    return RowType(field.element) if field.is_row else _type_of(field.element)


def _moved(builder: Any, address: Any, doubles: Any) -> Any:
    offset = INT64(doubles) if isinstance(doubles, int) else doubles
    return builder.gep(builder.bitcast(address, ADDRESS), [offset], inbounds=True)


def _tagged(builder: Any, access: Any, kind: str | None) -> Any:
    """Tell LLVM that accesses of different kinds never overlap, so that it keeps scalars out of loops."""
    if kind is not None:
        node = builder.module.add_metadata
        of_kind = node([kind, node(["numba_lanes"]), INT64(0)])
        access.set_metadata("tbaa", node([of_kind, of_kind, INT64(0)]))
    return access


def _kind_of(element: Any, field: str | None) -> str | None:
    """`field` names the field of a record that is accessed; None stands for an item of a row."""
    if element is Lanes:
        return "lanes"
    if element is Single:
        return field or "singles"
    return field and "field"


def _memory_type(element: Any) -> Any:
    return _PLAIN[element].vector if element in (Lanes, Single) else DOUBLE if element is float else INT64


def _load(builder: Any, address: Any, element: Any, field: str | None = None) -> Any:
    if element in _PLAIN:
        value = builder.load(builder.bitcast(address, _memory_type(element).as_pointer()), align=8)
        _tagged(builder, value, _kind_of(element, field))
        return builder.icmp_unsigned("!=", value, INT64(0)) if element is bool else value
    if is_lane_tuple(element):
        parts = fields_of(element).values()
        return cgutils.pack_array(
            builder, [_load(builder, _moved(builder, address, f.offset), f.element, field) for f in parts]
        )
    return address


def _store(builder: Any, address: Any, element: Any, value: Any, field: str | None = None) -> None:
    if element in _PLAIN:
        value = builder.zext(value, INT64) if element is bool else value
        store = builder.store(value, builder.bitcast(address, value.type.as_pointer()), align=8)
        _tagged(builder, store, _kind_of(element, field))
    elif is_lane_tuple(element):
        for index, part in enumerate(fields_of(element).values()):
            item = builder.extract_value(value, index)
            _store(builder, _moved(builder, address, part.offset), part.element, item, field)
    else:
        raise TypeError(f"a {element.__name__} in place cannot be assigned; set its fields")


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = RecordType

    def generic_resolve(self, record: RecordType, name: str) -> Any:  # type: ignore[override]
        field = fields_of(record.element).get(name)
        return field and _type_of_field(field)


@lower_getattr_generic(RecordType)
def _get_field(context: Any, builder: Any, record: RecordType, base: Any, name: str) -> Any:
    field = fields_of(record.element)[name]
    address = _moved(builder, base, field.offset)
    if field.is_pointer:
        return _tagged(builder, builder.load(builder.bitcast(address, ADDRESS.as_pointer())), "field")
    if field.is_row:
        return address
    value = _load(builder, address, field.stored, f"{record}.{name}")
    return context.cast(builder, value, _type_of(field.stored), _type_of(field.element))


@lower_setattr_generic(RecordType)
def _set_field(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    field = fields_of(signature.args[0].element)[name]
    address = _moved(builder, values[0], field.offset)
    value = context.cast(builder, values[1], signature.args[1], _type_of_field(field))
    if field.is_pointer:
        _tagged(builder, builder.store(value, builder.bitcast(address, ADDRESS.as_pointer())), "field")
    else:
        value = context.cast(builder, value, _type_of(field.element), _type_of(field.stored))
        _store(builder, address, field.stored, value, f"{signature.args[0]}.{name}")


def _item_address(builder: Any, signature: Any, values: Any) -> Any:
    return _moved(builder, values[0], builder.mul(values[1], INT64(size_of(signature.args[0].element))))


def _get_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _load(builder, _item_address(builder, signature, values), signature.args[0].element)


def _set_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    _store(builder, _item_address(builder, signature, values), signature.args[0].element, values[2])
    return context.get_dummy_value()


def _get_item_signature(row: Any, index: Any) -> Any:
    return _type_of(row.element)(row, types.int64) if isinstance(row, RowType) else None


def _set_item_signature(row: Any, index: Any, value: Any) -> Any:
    return types.none(row, types.int64, _type_of(row.element)) if isinstance(row, RowType) else None


def _offset_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _moved(builder, values[-2], values[-1])


def _call_host(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = ir.FunctionType(ir.VoidType(), [ADDRESS]).as_pointer()
    builder.call(builder.load(builder.bitcast(values[0], kind.as_pointer())), values)
    return context.get_dummy_value()


def _prefetch(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    arguments = [builder.gep(values[0], [values[1]]), INT32(0), INT32(2), INT32(1)]  # read, to L2, data
    kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
    builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), arguments)
    return context.get_dummy_value()


def _write_through(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address = builder.bitcast(_item_address(builder, signature, values), lanes.vector.as_pointer())
    builder.store(values[2], address, align=64).set_metadata(
        "nontemporal", builder.module.add_metadata([INT32(1)])
    )
    return context.get_dummy_value()


define(primitives.write_through, _set_item_signature, _write_through, RowType, types.Integer, types.Any)
define(primitives.call_host, lambda record: types.none(record), _call_host, RecordType)
define(primitives.prefetch, lambda base, _: types.none(base, types.int64), _prefetch, *[types.Any] * 2)
define(operator.getitem, _get_item_signature, _get_item, RowType, types.Integer)
define(operator.setitem, _set_item_signature, _set_item, RowType, types.Integer, types.Any)
define(
    primitives.record_at,
    lambda record, base, _: RecordType(record.element)(record, base, types.int64),
    _offset_address,
    *[types.Any] * 3,
)
define(
    primitives.row_at,
    lambda record, base, _: RowType(record.element)(record, base, types.int64),
    _offset_address,
    *[types.Any] * 3,
)
for _function, _element in ((primitives.lanes_at, Lanes), (primitives.floats_at, float)):
    define(
        _function,
        lambda base, _, element=_element: RowType(element)(base, types.int64),
        _offset_address,
        *[types.Any] * 2,
    )


def _next_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    items, index = values
    item = builder.extract_value(items, 0)
    for position in range(1, len(signature.args[0])):
        is_this = builder.icmp_signed("==", index, index.type(position))
        item = builder.select(is_this, builder.extract_value(items, position), item)
    return item


# A loop over a tuple cannot leave its range, but numba's would keep a path that raises IndexError.
tupleobj.getitem_unituple = _next_item
