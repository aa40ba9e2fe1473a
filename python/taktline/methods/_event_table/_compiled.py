"""A Markov model as the event table that the engines evaluate."""

import ast
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from enum import IntEnum
from traceback import walk_tb

from ... import _core
from ..._errors import InputError, TaktlineError
from ..._record import labelled
from ...models._expression import parse
from ...models._markov_model import LARGEST, MarkovModel


class _Op(IntEnum):
    """As in cpp/markov/event_table.h."""

    CONSTANT, VARIABLE, ADD, SUBTRACT, MULTIPLY, DIVIDE, FLOOR_DIVIDE, MODULO, POWER = range(9)
    LESS, LESS_OR_EQUAL, EQUAL, MINIMUM, MAXIMUM, NOT, SKIP_UNLESS, SKIP = range(9, 17)


_ARITHMETIC: dict[type, _Op] = {
    ast.Add: _Op.ADD,
    ast.Sub: _Op.SUBTRACT,
    ast.Mult: _Op.MULTIPLY,
    ast.Div: _Op.DIVIDE,
    ast.FloorDiv: _Op.FLOOR_DIVIDE,
    ast.Mod: _Op.MODULO,
    ast.Pow: _Op.POWER,
}
_COMPARISONS: dict[type, tuple[_Op, ...]] = {
    ast.Lt: (_Op.LESS,),
    ast.LtE: (_Op.LESS_OR_EQUAL,),
    ast.Eq: (_Op.EQUAL,),
    ast.GtE: (_Op.LESS, _Op.NOT),
    ast.Gt: (_Op.LESS_OR_EQUAL, _Op.NOT),
    ast.NotEq: (_Op.EQUAL, _Op.NOT),
}
# For left - right: each sign and the most that the signed difference may be.
_BOUNDS: dict[type, tuple[tuple[int, int], ...]] = {
    ast.Lt: ((1, -1),),
    ast.LtE: ((1, 0),),
    ast.Gt: ((-1, -1),),
    ast.GtE: ((-1, 0),),
    ast.Eq: ((1, 0), (-1, 0)),
}
_LARGEST_WEIGHT = 10**5
_CONSTANT = -1  # the key of a linear form's constant term

Code = list[tuple[int, float]]
_ZERO: Code = [(_Op.CONSTANT, 0)]
_ONE: Code = [(_Op.CONSTANT, 1)]


@contextmanager
def rules_checked() -> Iterator[None]:
    """The engines raise ValueError when they meet a state in which the model breaks a rule."""
    try:
        yield
    except ValueError as error:
        *_, (origin, _) = walk_tb(error.__traceback__)
        from_listener = not origin.f_globals.get("__name__", "").startswith("taktline.")
        if from_listener or isinstance(error, TaktlineError) or ": " not in str(error):
            raise
        raise InputError(str(error)) from None


def compiled(model: MarkovModel) -> _core.EventTable:
    table = _core.EventTable()
    index = {variable.name: number for number, variable in enumerate(model.variables)}
    for each in model.variables:
        table.add_variable(each.name, each.low, each._high(), each._start())
    for name, text in model._measures():
        table.add_measure(labelled("measure", name), _code(parse(text), index))

    for event in model.events:
        tests, others = [], []
        for part in _conjuncts(parse(event.guard)):
            if (linear := _tests(part, index)) is None:
                others.append(part)
            else:
                tests += linear
        rate = _code(parse(event.rate), index)
        for part in reversed(others):
            rate = _branch(_code(part, index), rate, _ZERO)

        updates = []
        for name, text in event.updates:
            form = _linear(parse(text), index) or {}
            step = form.pop(_CONSTANT, 0)
            steps = form == {index[name]: 1} and abs(step) <= LARGEST
            updates.append((index[name], step * steps, [] if steps else _code(parse(text), index)))
        table.add_event(labelled("event", event.name), tests, rate, updates)
    return table


def _conjuncts(node: ast.expr) -> list[ast.expr]:
    match node:
        case ast.BoolOp(ast.And(), values):
            return [part for value in values for part in _conjuncts(value)]
        case ast.Compare(left, [_, _, *_] as ops, rights):
            pairs = zip([left, *rights], ops, rights, strict=False)
            return [ast.Compare(one, [op], [other]) for one, op, other in pairs]
        case ast.Constant(value) if value:
            return []
    return [node]


def _tests(
    node: ast.expr, index: Mapping[str, int]
) -> list[tuple[list[tuple[int, int]], int]] | None:
    """None unless it compares sums of variables with whole weights."""
    if not (isinstance(node, ast.Compare) and (bounds := _BOUNDS.get(type(node.ops[0])))):
        return None
    if (form := _linear(ast.BinOp(node.left, ast.Sub(), node.comparators[0]), index)) is None:
        return None
    constant = form.pop(_CONSTANT, 0)
    if abs(constant) > 1e18 or any(abs(weight) > _LARGEST_WEIGHT for weight in form.values()):
        return None
    return [
        ([(variable, sign * weight) for variable, weight in form.items()], most - sign * constant)
        for sign, most in bounds
    ]


def _linear(node: ast.expr, index: Mapping[str, int]) -> dict[int, int] | None:
    match node:
        case ast.Constant(int(value)):
            return {_CONSTANT: int(value)}
        case ast.Name(name):
            return {index[name]: 1}
        case ast.UnaryOp(ast.USub(), operand):
            return _linear(ast.BinOp(ast.Constant(0), ast.Sub(), operand), index)
        case ast.BinOp(left, ast.Add() | ast.Sub() | ast.Mult() as op, right):
            if (one := _linear(left, index)) is None or (other := _linear(right, index)) is None:
                return None
            if not isinstance(op, ast.Mult):
                sign = 1 if isinstance(op, ast.Add) else -1
                return one | {key: one.get(key, 0) + sign * weight for key, weight in other.items()}
            for factor, form in ((one, other), (other, one)):
                if factor.keys() == {_CONSTANT}:
                    return {key: weight * factor[_CONSTANT] for key, weight in form.items()}
    return None


def _branch(condition: Code, yes: Code, no: Code) -> Code:
    return [*condition, (_Op.SKIP_UNLESS, len(yes) + 1), *yes, (_Op.SKIP, len(no)), *no]


def _code(node: ast.expr, index: Mapping[str, int]) -> Code:
    match node:
        case ast.Constant(int(value) | float(value)):
            return [(_Op.CONSTANT, float(value))]
        case ast.Name(name):
            return [(_Op.VARIABLE, index[name])]
        case ast.UnaryOp(ast.Not(), operand):
            return _branch(_code(operand, index), _ZERO, _ONE)
        case ast.UnaryOp(sign, operand):
            op = _Op.SUBTRACT if isinstance(sign, ast.USub) else _Op.ADD
            return [*_ZERO, *_code(operand, index), (op, 0)]
        case ast.BinOp(left, symbol, right):
            return [*_code(left, index), *_code(right, index), (_ARITHMETIC[type(symbol)], 0)]
        case ast.Compare(left, [symbol], [right]):
            ops = [(op, 0) for op in _COMPARISONS[type(symbol)]]
            return [*_code(left, index), *_code(right, index), *ops]
        case ast.BoolOp(ast.Or(), values):
            code = _ZERO
            for part in reversed(values):
                code = _branch(_code(part, index), _ONE, code)
            return code
        case ast.Call(ast.Name("where"), arguments):
            return _branch(*(_code(argument, index) for argument in arguments))
        case ast.Call(ast.Name(name), [first, *others]):
            rest = ((*_code(each, index), (_Op[name.upper()], 0)) for each in others)
            return [*_code(first, index), *(step for steps in rest for step in steps)]
    code = _ONE  # what is left is `and`, or a chain of comparisons
    for part in reversed(_conjuncts(node)):
        code = _branch(_code(part, index), code, _ZERO)
    return code
