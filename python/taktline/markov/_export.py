"""Markov models in the formats of other tools."""

import ast
import io
import json
import re
from collections.abc import Iterable, Mapping

from .._errors import MethodError
from .._record import labelled
from ..files._disk import PathLike, as_path, write_atomically
from ..methods._event_table import _exact
from ..methods._shared._any_chain import rates_of, with_diagonal
from ..methods._shared._call import run_context
from ..models._expression import parse
from ..models._markov_model import MarkovModel
from ._checks import require_model

_RESERVED = """A bool C ceil clock const ctmc ctmdp double dtmc E endinit endinvariant endmodule
endobservables endplayer endrewards endsystem F false filter floor formula func G global I init int
invariant label log ma max mdp min mod module nondeterministic observable observables of P player
Pmax Pmin pomdp popta pow prob probabilistic pta R rate rewards Rmax Rmin round S smg stochastic
system true U W X model"""
_SYMBOLS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.And: " & ", ast.Or: " | "},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "=", ast.NotEq: "!="},
}


def to_matrix_market(model: MarkovModel, path: PathLike) -> None:
    """Writes the generator in the Matrix Market format, with its states in the order of `chain`.

    Args:
        model: A `MarkovModel` whose variables are all bounded.
        path: The file to write. An old file is replaced only by a complete one.
    """
    from scipy.io import mmwrite

    require_model(model)
    file, content = as_path(path), io.BytesIO()
    with run_context() as context:
        chain = _exact.build(model, context)
        comment = f" The generator of a Markov chain that starts in state {chain.start + 1}."
        generator = with_diagonal(rates_of(chain.generator))
        mmwrite(content, generator, comment, "real", 17, "general")
        write_atomically(file, content.getvalue())


def to_prism(model: MarkovModel, path: PathLike) -> None:
    """Writes a CTMC in the PRISM language, with a reward for each measure and each event's rate.

    A name that PRISM cannot take is changed, and a comment gives the original.

    Args:
        model: A `MarkovModel` whose variables are all bounded.
        path: The file to write. An old file is replaced only by a complete one.
    """
    require_model(model)
    for variable in model.variables:
        if variable.high is None:
            place = (labelled("variable", variable.name),)
            raise MethodError("it is unbounded, and PRISM needs its high", place)
    names = _legal(variable.name for variable in model.variables)
    writer = _Writer(dict(zip((variable.name for variable in model.variables), names, strict=True)))
    lines = ["ctmc", "", "module model"]
    for each, name in zip(model.variables, names, strict=True):
        lines.append(f"  {name} : [{each.low}..{each.high}] init {each._start()};")
    rewards = [(name, "true", writer.number(parse(text))) for name, text in model._measures()]
    for event in model.events:
        guard, rate = writer.truth(parse(event.guard)), writer.number(parse(event.rate))
        if not isinstance(parse(event.rate), ast.Constant) or float(rate) == 0:
            guard = f"{guard} & {rate}>0"
        updates = " & ".join(
            f"({writer.names[name]}'={writer.whole(parse(text))})" for name, text in event.updates
        )
        lines += [
            f"  // {json.dumps(event.name)}",
            f"  [] {guard} -> {rate} : {updates or 'true'};",
        ]
        rewards.append((event.name, guard, rate))
    lines.append("endmodule")
    for (name, guard, value), legal in zip(rewards, _legal(r[0] for r in rewards), strict=True):
        lines += ["", *[f"// {json.dumps(name)}"] * (legal != name)]
        lines += [f'rewards "{legal}"', f"  {guard} : {value};", "endrewards"]
    write_atomically(as_path(path), "\n".join([*lines, ""]).encode())


def _legal(names: Iterable[str]) -> list[str]:
    reserved, found = set(_RESERVED.split()), dict[str, None]()
    for name in names:
        word = re.sub(r"\W|^(?=\d)", "_", name, flags=re.ASCII)
        while word in reserved or word in found:
            word += "_"
        found[word] = None
    return list(found)


class _Writer:
    """PRISM keeps truth values, whole numbers and other numbers apart."""

    def __init__(self, names: Mapping[str, str]) -> None:
        self.names = names

    def truth(self, node: ast.expr) -> str:
        match node:
            case ast.Constant(value):
                return "true" if value else "false"
            case ast.BoolOp(op, values):
                return f"({_SYMBOLS[type(op)].join(map(self.truth, values))})"
            case ast.UnaryOp(ast.Not(), operand):
                return f"(!{self.truth(operand)})"
            case ast.Compare(left, ops, rights):
                terms = list(map(self.number, [left, *rights]))
                pairs = zip(terms, ops, terms[1:], strict=False)
                return f"({' & '.join(a + _SYMBOLS[type(op)] + b for a, op, b in pairs)})"
        return f"({self.number(node)}!=0)"

    def whole(self, node: ast.expr) -> str:
        fractional = any(
            isinstance(part, ast.Div | ast.Pow) or isinstance(getattr(part, "value", 0), float)
            for part in ast.walk(node)
        )
        return f"floor({self.number(node)}+0.5)" if fractional else self.number(node)

    def number(self, node: ast.expr) -> str:
        match node:
            case ast.Constant(int(value) | float(value)):
                return repr(value + 0 if abs(value) < 2**31 else float(value))
            case ast.Name(name):
                return self.names[name]
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                return f"({'-' * isinstance(sign, ast.USub)}{self.number(operand)})"
            case ast.BinOp(left, op, right):
                a, b = self.number(left), self.number(right)
                other = {
                    ast.FloorDiv: f"floor({a}/{b})",
                    ast.Mod: f"({a}-{b}*floor({a}/{b}))",
                    ast.Pow: f"pow(1.0*{a}, {b})",
                }
                return other.get(type(op)) or f"({a}{_SYMBOLS[type(op)]}{b})"
            case ast.Call(ast.Name("where"), [condition, yes, no]):
                return f"({self.truth(condition)} ? {self.number(yes)} : {self.number(no)})"
            case ast.Call(ast.Name(name), arguments):
                return f"{name[:3]}({', '.join(map(self.number, arguments))})"
        return f"({self.truth(node)} ? 1 : 0)"
