"""The stubs in taktline/_core declare what the compiled module has, no more and no less."""

import ast
import enum
import inspect

import pytest

from support.lines import ROOT, some
from taktline import _core

STUBS = sorted((ROOT / "python" / "taktline" / "_core").glob("[a-z]*.pyi"))
# The types that both sides can name alike. pybind11 spells out all that an argument may be.
PLAIN = {
    "typing.SupportsInt | typing.SupportsIndex": "int",
    "typing.SupportsFloat | typing.SupportsIndex": "float",
    "typing.SupportsInt": "int",
    "typing.SupportsFloat": "float",
    "Isa": "str",
} | {name: name for name in ("int", "float", "bool", "str", "None", "Poll")}
CONVERTED = {"Isa"}  # made from a string on the way in, and never named in Python


def declared_in(body):
    named = {}
    for node in body:
        if isinstance(node, ast.ClassDef | ast.FunctionDef):
            named[node.name] = node
        elif isinstance(node, ast.AnnAssign):
            named[node.target.id] = node
        elif isinstance(node, ast.Assign):
            named[node.targets[0].id] = node
    return named


DECLARED = declared_in(node for stub in STUBS for node in ast.parse(stub.read_text()).body)
DECLARED = {name: node for name, node in DECLARED.items() if not name.startswith("_")}


def type_named(annotation):
    """A plain type or a class of the module, or else None."""
    text = ast.unparse(annotation).removeprefix("taktline._core.")
    return PLAIN.get(text, text if text in DECLARED else None)


def types_of(function):
    arguments = [*function.args.posonlyargs, *function.args.args]
    given = [each.annotation for each in arguments if each.arg != "self"]
    return [*map(type_named, given), type_named(function.returns)]


def assert_same_signature(node, function):
    """The first line of a bound function's docstring is its signature."""
    (bound,) = ast.parse(f"def f({function.__doc__.splitlines()[0].partition('(')[2]}: ...").body
    assert types_of(node) == types_of(bound), node.name


def members_of(node):
    """With those of its bases in the stubs."""
    bases = (members_of(DECLARED[base.id]) for base in node.bases if base.id in DECLARED)
    return {
        key: member for each in (*bases, declared_in(node.body)) for key, member in each.items()
    }


def test_the_stubs_name_all_that_the_module_has():
    assert {name for name in vars(_core) if not name.startswith("_")} - CONVERTED == set(DECLARED)


@pytest.mark.parametrize("name", some(DECLARED))
def test_each_declaration_matches_the_module(name):
    node, thing = DECLARED[name], getattr(_core, name)
    if isinstance(node, ast.FunctionDef):
        assert_same_signature(node, thing)
    elif not isinstance(node, ast.ClassDef):
        assert type(thing).__name__ == ast.unparse(node.annotation)
    elif issubclass(thing, Exception):
        assert [base.id for base in node.bases] == ["Exception"]
    elif hasattr(thing, "__members__"):
        assert list(members_of(node)) == list(thing.__members__)
        assert issubclass(thing, enum.IntEnum) == (ast.unparse(node.bases[0]) == "IntEnum")
    else:
        members = members_of(node)
        public = {key for key in dir(thing) if not key.startswith("_")}
        if "->" in thing.__init__.__doc__:
            public.add("__init__")
        assert set(members) == public
        for key, member in members.items():
            bound = inspect.getattr_static(thing, key)
            is_method = isinstance(member, ast.FunctionDef) and not member.decorator_list
            assert is_method != isinstance(bound, property), key
            if is_method:
                assert_same_signature(member, getattr(thing, key))
