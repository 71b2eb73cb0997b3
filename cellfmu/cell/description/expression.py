"""Arithmetic in `x`, as BPX files write it. The text is parsed and interpreted, never executed."""

import ast
import operator
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cellfmu.cell.description.curves import Array
from cellfmu.errors import InputError, suggestion

LONGEST = 10_000  # characters
DEEPEST = 50  # operations inside one another; a chain such as a + b + c counts once

BPX_FUNCTIONS = frozenset({"exp", "tanh", "cosh"})  # those that every BPX reader knows
FUNCTIONS: dict[str, np.ufunc] = {
    "abs": np.abs,
    "arctan": np.arctan,
    "atan": np.arctan,
    "cosh": np.cosh,
    "exp": np.exp,
    "log": np.log,
    "log10": np.log10,
    "sinh": np.sinh,
    "sqrt": np.sqrt,
    "tanh": np.tanh,
}
_OPERATORS: dict[type, np.ufunc] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.UAdd: np.positive,
    ast.USub: np.negative,
}
_TOKEN = re.compile(
    r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|(?P<name>[A-Za-z_]\w*)|[-+*/() ]|(?P<other>.)", re.A
)
_HINTS = {
    **dict.fromkeys("−–", "use a plain hyphen as the minus sign"),
    "^": "write a power as **",
    ",": "write decimals with a point; a function takes one argument",
}

Step = float | np.ufunc | None  # push a number, apply a function, or push x


@dataclass(frozen=True)
class Expression:
    text: str
    _steps: tuple[Step, ...] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_steps", tuple(_postfix(_parse(self.text), depth=0)))

    @property
    def is_standard_bpx(self) -> bool:
        return _names(self.text) <= BPX_FUNCTIONS | {"x"}

    def __call__(self, x: Array, /) -> Array:
        x = np.asarray(x, dtype=np.float64)
        with np.errstate(all="ignore"):
            return np.full_like(x, self.evaluate(x))

    def evaluate(self, x: Any, apply: Callable[..., Any] = operator.call) -> Any:
        """`apply(ufunc, *operands)` does each operation, so that `x` may be another solver's symbol."""
        stack: list[Any] = []
        for step in self._steps:
            if isinstance(step, np.ufunc):
                stack[-step.nin :] = [apply(step, *stack[-step.nin :])]
            else:
                stack.append(x if step is None else step)
        return stack[0]


def _names(text: str) -> set[str]:
    return {token["name"] for token in _TOKEN.finditer(text) if token["name"]}


def _parse(text: str) -> ast.expr:
    if len(text) > LONGEST:
        raise InputError(
            f"the expression has {len(text):,} characters and the limit is {LONGEST:,}; use a table"
        )
    text = " ".join(text.split())
    known = {"x", *FUNCTIONS}
    for token in _TOKEN.finditer(text):
        if (name := token["name"]) and name not in known:
            raise InputError(f"unknown name '{name[:40]}' in the expression; {suggestion(name, known)}")
        if other := token["other"]:
            hint = _HINTS.get(other, "use numbers, x, + - * / **, brackets and functions")
            raise InputError(f"{other!r} is not allowed in an expression; {hint}")
    try:
        return ast.parse(text, mode="eval").body
    except SyntaxError as error:
        near = text[max((error.offset or len(text)) - 15, 0) :][:30]
        raise InputError(
            f"the expression is malformed near '{near}'; check its brackets and operators"
        ) from None
    except (RecursionError, MemoryError):
        raise InputError("the expression has too many operations in a row; use a table") from None


def _postfix(node: ast.expr, depth: int) -> Iterator[Step]:
    if depth > DEEPEST:
        raise InputError(f"the expression is nested more than {DEEPEST} deep; simplify it or use a table")
    chain = []
    while isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        chain.append(node)
        node = node.left
    match node:
        case ast.Constant(value=int() | float() as number):
            yield float(str(number))  # by way of text, a huge integer becomes inf instead of raising
        case ast.Name(id="x"):
            yield None
        case ast.UnaryOp(op=sign, operand=operand):
            yield from _postfix(operand, depth + 1)
            yield _OPERATORS[type(sign)]
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if name in FUNCTIONS:
            yield from _postfix(argument, depth + 1)
            yield FUNCTIONS[name]
        case _:
            raise InputError("the expression is malformed; write products with * and functions as exp(...)")
    for operation in reversed(chain):
        yield from _postfix(operation.right, depth + 1)
        yield _OPERATORS[type(operation.op)]
