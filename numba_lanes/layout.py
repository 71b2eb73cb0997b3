"""Records: named fields over a flat block of doubles, the same for the kernel and for numpy.

A field is annotated with one of

    float, int, bool           eight bytes; the last two are integers, except in a `HostRecord`
    Lanes                      WIDTH doubles, aligned
    Single                     WIDTH floats of single precision, aligned; for scratch memory only
    a NamedTuple of either     read and written as one value
    a Record                   in place
    Annotated[Row[X], n]       n of X in place; n = 0 lets the last field run on past the record's end
    Row[X], Annotated[a Record, POINTER]      an address, for scratch memory only
"""

from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Protocol, TypeVar, get_args, get_origin, get_type_hints

import numpy as np

from numba_lanes import widths

WIDTH = 16
LINE = 8  # doubles in a line of the cache
POINTER = "pointer"

T = TypeVar("T")

if TYPE_CHECKING:
    Lanes = float
    Single = float
else:

    class Lanes:
        """`WIDTH` doubles. A float stands for itself in every lane."""

    class Single:
        """The same in single precision: half the work. What is stored in such a field is rounded."""


class Row(Protocol[T]):
    """Elements side by side, without a length or bounds checks."""

    def __getitem__(self, index: int, /) -> T: ...
    def __setitem__(self, index: int, value: T, /) -> None: ...


class RecordClass(type):
    """Lets the compiler recognise a record's class as an argument."""


class Record(metaclass=RecordClass):
    pass


class HostRecord(Record):
    """One that others read and write as a plain array of doubles, its whole numbers too."""


@dataclass(frozen=True)
class Field:
    offset: int  # in doubles
    element: Any
    is_row: bool
    is_pointer: bool
    count: int
    stored: Any  # the element as it lies in memory


def is_lane_tuple(element: Any) -> bool:
    return issubclass(element, tuple)


@cache
def fields_of(record: type) -> dict[str, Field]:
    fields = {}
    offset = 0
    for name, hint in get_type_hints(record, include_extras=True).items():
        hint, note = get_args(hint) if get_origin(hint) is Annotated else (hint, None)
        is_row = get_origin(hint) is Row
        element = get_args(hint)[0] if is_row else hint
        is_pointer = note == POINTER or (is_row and note is None)
        if not is_pointer:
            offset += -offset % _alignment(element)
        stored = float if issubclass(record, HostRecord) else element
        fields[name] = Field(
            offset, element, is_row, is_pointer, note if isinstance(note, int) else 1, stored
        )
        offset = _end(fields[name])
    return fields


@cache
def size_of(element: Any, last_row_length: int = 0) -> int:
    """The size in doubles, padded so that elements of a row stay aligned."""
    if element in (float, int, bool):
        return 1
    if element is Lanes:
        return WIDTH
    if element is Single:  # in the narrow build they lie closer together, to fit the nearest cache
        return widths.NARROW if widths.is_narrow else WIDTH // 2
    if not fields_of(element):
        return 0
    *_, last = fields_of(element).values()
    end = _end(last) + (last_row_length and last_row_length * size_of(last.element))
    return end + -end % _alignment(element)


def _end(field: Field) -> int:
    return field.offset + (1 if field.is_pointer else field.count * size_of(field.element))


def _alignment(element: Any) -> int:
    if element in (float, int, bool, Lanes, Single):
        return min(size_of(element), LINE)
    return max(1 if f.is_pointer else _alignment(f.element) for f in fields_of(element).values())


@cache
def dtype_of(element: Any) -> np.dtype[Any]:
    """The numpy type through which Python fills or reads the same memory."""
    if element in (float, int, bool):
        return np.dtype(np.float64 if element is float else np.int64)
    if element in (Lanes, Single):
        return np.dtype((np.float64 if element is Lanes else np.float32, WIDTH))
    stored = {name: f for name, f in fields_of(element).items() if f.count and not f.is_pointer}
    return np.dtype(
        {
            "names": list(stored),
            "formats": [
                (dtype_of(f.stored), f.count) if f.is_row else dtype_of(f.stored) for f in stored.values()
            ],
            "offsets": [8 * f.offset for f in stored.values()],
            "itemsize": 8 * size_of(element),
        }
    )


class _View:
    """A record or a row of records. A field of a row is the array of that field."""

    __slots__ = ("_array",)
    _array: Any

    def __init__(self, array: Any) -> None:
        object.__setattr__(self, "_array", array)

    def __getitem__(self, key: Any) -> Any:
        part = self._array[key] if isinstance(key, str) else self._array[key, ...]
        if part.dtype.names:
            return _View(part)
        return part if part.ndim else part.item()

    def __setattr__(self, name: str, value: Any) -> None:
        self._array[name] = value

    __getattr__ = __getitem__


def view(record: type, doubles: Any, offset: float = 0) -> Any:
    """A record inside a numpy array of doubles, with its fields as attributes."""
    start = int(offset)
    if not size_of(record):
        return None
    return _View(doubles[start : start + size_of(record)].view(dtype_of(record)).reshape(()))
