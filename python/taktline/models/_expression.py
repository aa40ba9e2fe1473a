"""Arithmetic over the variables of a Markov model. It is kept as text, and never run by Python."""

import ast
import keyword
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Annotated, Any, NoReturn

import numpy as np
from pydantic import PlainValidator

from .._errors import InputError
from .._values import broken, is_number, number
from .._wording import shown

FUNCTIONS = {"minimum": range(2, 1000), "maximum": range(2, 1000), "where": range(3, 4)}
_LONGEST, _DEEPEST, _MOST_NESTED = 20_000, 400, 100

_NODES = (
    *(ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare, ast.Call, ast.Name, ast.Constant, ast.Load),
    *(ast.Add, ast.Sub, ast.Mult, ast.Div, ast.FloorDiv, ast.Mod, ast.Pow, ast.USub, ast.UAdd),
    *(ast.And, ast.Or, ast.Not, ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq),
)
_OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(9)


def _operator(symbol: str, level: int, swapped: bool = False) -> Callable[[Any, Any], Any]:
    def apply(self: "Expression", other: Any) -> "Expression":
        left, right = (other, self) if swapped else (self, other)
        chains = level not in (_COMPARISON, _POWER)
        return Expression(
            f"{_text(left, level + (not chains))} {symbol} {_text(right, level + 1)}", level
        )

    return apply


class Expression:
    """A formula over the variables of a `MarkovModel`.

    Make one from `Variable`s and numbers with + - * / // % **, comparisons, `minimum`, `maximum`
    and `where`, and with & | ~ for logic. What is true counts as 1, and what is false as 0. These
    operators call the constructor for you.

    Args:
        text: The formula as a model file spells it.
        level: How tightly its outermost operator binds, which decides where it needs brackets. By
            default it gets none.
    """

    __array_ufunc__ = None  # NumPy's numbers then leave the operators to this class

    def __init__(self, text: str, level: int = _ATOM) -> None:
        self._source, self._level = text, level

    __add__, __radd__ = _operator("+", _SUM), _operator("+", _SUM, True)
    __sub__, __rsub__ = _operator("-", _SUM), _operator("-", _SUM, True)
    __mul__, __rmul__ = _operator("*", _PRODUCT), _operator("*", _PRODUCT, True)
    __truediv__, __rtruediv__ = _operator("/", _PRODUCT), _operator("/", _PRODUCT, True)
    __floordiv__, __rfloordiv__ = _operator("//", _PRODUCT), _operator("//", _PRODUCT, True)
    __mod__, __rmod__ = _operator("%", _PRODUCT), _operator("%", _PRODUCT, True)
    __pow__, __rpow__ = _operator("**", _POWER), _operator("**", _POWER, True)
    __and__, __rand__ = _operator("and", _AND), _operator("and", _AND, True)
    __or__, __ror__ = _operator("or", _OR), _operator("or", _OR, True)
    __lt__, __le__ = _operator("<", _COMPARISON), _operator("<=", _COMPARISON)
    __gt__, __ge__ = _operator(">", _COMPARISON), _operator(">=", _COMPARISON)
    __eq__, __ne__ = _operator("==", _COMPARISON), _operator("!=", _COMPARISON)

    def __neg__(self) -> "Expression":
        return Expression(f"-{_text(self, _SIGN)}", _SIGN)

    def __invert__(self) -> "Expression":
        return Expression(f"not {_text(self, _NOT)}", _NOT)

    def __hash__(self) -> int:
        return id(self)

    def __bool__(self) -> NoReturn:
        raise InputError(
            f"{shown(self._source)} has no value yet, so Python cannot test it; write "
            "(a < b) & (b < c) in place of `and` or a < b < c, and use minimum, maximum and where"
        )

    def __repr__(self) -> str:
        return self._source


def _text(value: Any, level: int = 0) -> str:
    """In brackets unless it binds at least as tightly as `level`."""
    if isinstance(value, Expression):
        return value._source if value._level >= level else f"({value._source})"
    if isinstance(value, bool | np.bool_):
        return str(int(value))
    try:
        digits = repr(number(value)).removesuffix(".0")
    except ValueError as error:
        raise InputError(f"a term of an expression {error}") from None
    return f"({digits})" if value < 0 and level > _SUM else digits


def minimum(*values: Expression | float) -> Expression:
    """An expression for the least of some values, such as the busy servers `minimum(n, 2)`.

    Args:
        *values: Two or more expressions or numbers.
    """
    return Expression(f"minimum({', '.join(map(_text, values))})")


def maximum(*values: Expression | float) -> Expression:
    """An expression for the greatest of some values, such as the queue `maximum(n - 2, 0)`.

    Args:
        *values: Two or more expressions or numbers.
    """
    return Expression(f"maximum({', '.join(map(_text, values))})")


def where(condition: Expression, yes: Expression | float, no: Expression | float) -> Expression:
    """An expression that takes one of two values. The other is not evaluated.

    Args:
        condition: The expression that decides, such as `n > 0`.
        yes: The value in the states in which the condition holds.
        no: The value in all other states.
    """
    return Expression(f"where({', '.join(map(_text, (condition, yes, no)))})")


@lru_cache(maxsize=4096)
def parse(text: str) -> ast.expr:
    """Raises ValueError for anything but arithmetic."""
    if len(text) > _LONGEST:
        raise broken(f"at most {_LONGEST:,} characters long", text)
    try:
        tree = ast.parse(" ".join(text.split()), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise broken("an expression, such as n + 1", text) from None
    pending: list[tuple[ast.AST, int, int]] = [(tree, 0, 0)]
    while pending:
        node, depth, nested = pending.pop()
        if depth > _DEEPEST or nested > _MOST_NESTED:
            raise broken(f"at most {_DEEPEST} operations and {_MOST_NESTED} brackets deep", text)
        if not isinstance(node, _NODES) or not _is_plain(node):
            raise broken(
                "made of variables, numbers, + - * / // % **, comparisons, and, or, not, "
                "minimum(), maximum() and where()",
                text,
            )
        left = getattr(node, "left", None) if isinstance(node, ast.BinOp) else None
        pending += [(c, depth + 1, nested + (c is not left)) for c in ast.iter_child_nodes(node)]
    return tree


def _is_plain(node: ast.AST) -> bool:
    if isinstance(node, ast.Call):
        return len(node.args) in FUNCTIONS.get(getattr(node.func, "id", ""), ())
    if isinstance(node, ast.Constant):
        return isinstance(node.value, int | float) and abs(node.value) <= 1e100
    return True


def names_in(text: str) -> Iterator[str]:
    nodes = list(ast.walk(parse(text)))
    called = {id(node.func) for node in nodes if isinstance(node, ast.Call)}
    return (node.id for node in nodes if isinstance(node, ast.Name) and id(node) not in called)


def identifier(value: Any) -> str:
    name = value._source if isinstance(value, Expression) else value
    if not (isinstance(name, str) and name.isidentifier() and name.isascii() and len(name) < 100):
        raise broken("a word of letters a to z, digits and _ that begins with no digit", name)
    if keyword.iskeyword(name) or name in FUNCTIONS:
        raise broken("none of the words of expressions", name)
    return name


def formula(value: Any) -> str:
    if not (isinstance(value, str | Expression | bool) or is_number(value)):
        raise broken("an expression or a number", value)
    parse(text := value if isinstance(value, str) else _text(value))
    return text


FormulaLike = Expression | str | float
Formula = Annotated[str, PlainValidator(formula)]
