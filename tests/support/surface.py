"""Lists all that is promised. Run as a script, it adds what is new to tests/data/surface.txt."""

import dataclasses
import inspect
import typing
from pathlib import Path

import typer

import taktline as tl
from taktline.cli._main import app
from taktline.methods._kinds import KINDS

PINNED = Path(__file__).parents[1] / "data" / "surface.txt"
MODULES = (tl, tl.design, tl.markov, tl.planning, tl.plot)
EXPORTED = [getattr(module, key) for module in MODULES for key in module.__all__]


def _parameters(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        where = "keyword" if each.kind == each.KEYWORD_ONLY else place
        need = "required" if each.default is each.empty else f"= {each.default!r}"
        if each.kind == each.VAR_KEYWORD and (options := typing.get_args(each.annotation)):
            yield from (f"{name}({key}: keyword)" for key in options[0].__annotations__)
        elif each.name != "self":
            yield f"{name}({each.name}: {where}, {need})"


def dataclasses_in(annotation):
    if dataclasses.is_dataclass(annotation):
        yield annotation
    for inner in typing.get_args(annotation):
        yield from dataclasses_in(inner)


def _members(name, cls):
    """With the fields of the parts of an answer, whose classes have no public name."""
    if fields := getattr(cls, "model_fields", None):
        for key, field in fields.items():
            where = cls._positional.index(key) if key in cls._positional else "keyword"
            yield f"{name}({key}: {where}, {'required' if field.is_required() else 'optional'})"
    elif dataclasses.is_dataclass(cls):
        for field in dataclasses.fields(cls):
            if not field.name.startswith("_"):
                yield f"{name}.{field.name}"
                for part in dataclasses_in(field.type):
                    if part not in EXPORTED:
                        yield from _members(f"{name}.{field.name}", part)
    for base in cls.__mro__:
        if base.__module__.startswith("taktline"):
            for key, member in vars(base).items():
                if not key.startswith(("_", "model_")):
                    yield f"{name}.{key}"
                    if inspect.isfunction(member) and key != "replace":
                        yield from _parameters(f"{name}.{key}", member)


def _names(prefix, module):
    for key in module.__all__:
        thing, name = getattr(module, key), f"{prefix}.{key}"
        yield name
        if inspect.ismodule(thing):
            yield from _names(name, thing)
        elif inspect.isclass(thing):
            yield from _members(name, thing)
        else:
            yield from _parameters(name, thing)


def _commands(name, command):
    yield name
    yield from (f"{name} {flag}" for parameter in command.params for flag in parameter.opts)
    for key, inner in getattr(command, "commands", {}).items():
        yield from _commands(f"{name} {key}", inner)


def surface():
    methods = (f"kind {name}: {method}" for name, kind in KINDS.items() for method in kind.methods)
    return {*_names("tl", tl), *_commands("taktline", typer.main.get_command(app)), *methods}


def pinned():
    return set(PINNED.read_text().splitlines())


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(pinned() | surface())))
