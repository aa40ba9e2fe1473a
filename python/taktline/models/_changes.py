"""Changes to a model, each a path such as "stations.weld.servers" and its new value."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from .._distributions import Distribution
from .._errors import InputError
from .._record import Record
from .._values import positive
from .._wording import shown, suggestion
from ._routes import ByName

RecordT = TypeVar("RecordT", bound=Record)
Address = tuple[str | int, ...]  # fields, and positions from 0
Edits = dict[Address, Any]


def changed(model: RecordT, changes: Mapping[str, Any]) -> RecordT:
    """A checked copy with all changes made at once, so only their sum has to be valid.

    A path has keys as in a file, and entries of lists by name or by number from 1. Every time has
    a `mean`, which stretches it and keeps its shape. A table as a value changes only the keys that
    it has, unless it describes a whole distribution or names a `policy`. A change to
    some of a route's shares scales the others, so that all still add up to 1.
    """
    return edited(model, edits_of(model, changes))


def edits_of(model: Record, changes: Mapping[str, Any]) -> Edits:
    """The changes by address, which is the same however a path is spelt."""
    if not isinstance(changes, Mapping):
        raise InputError(f"changes must be a table of paths and values, got {shown(changes)}")
    edits: Edits = {}
    for path, given in changes.items():
        for address, value in _located(model, (), str(path).split("."), given, str(path)):
            if (other := overlap(edits, address)) is not None:
                raise InputError(f"{shown(spelt(other))} is already changed", _place(str(path)))
            edits[address] = value
    return edits


def edited(model: RecordT, edits: Edits) -> RecordT:
    """No address may lie within another."""
    try:
        new: RecordT = _rebuilt(model, edits) if edits else model
    except InputError as error:
        paths = ", ".join(shown(spelt(address)) for address in list(edits)[:3])
        more = " and others" if len(edits) > 3 else ""
        raise type(error)(error.problem, (f"change of {paths}{more}", *error.place)) from None
    return new


def overlap(edits: Edits, address: Address) -> Address | None:
    """An address among the edits that is this one, lies within it or holds it."""
    return next((a for a in edits if a[: len(address)] == address[: len(a)]), None)


def spelt(address: Address) -> str:
    return ".".join(step if isinstance(step, str) else str(step + 1) for step in address)


def _place(path: str) -> tuple[str]:
    return (f"path {shown(path)}",)


def _located(
    part: Any, address: Address, steps: list[str], value: Any, path: str
) -> Iterator[tuple[Address, Any]]:
    if not steps:
        if not _is_partial(part, value):
            yield address, value
            return
        for key, item in value.items():
            yield from _located(part, address, str(key).split("."), item, f"{path}.{key}")
    elif isinstance(part, Record):
        keys = [*type(part).model_fields]
        if isinstance(part, Distribution) and "mean" not in keys:
            keys.append("mean")
        if steps[0] not in keys:
            problem = f"unknown key {shown(steps[0])}; {suggestion(steps[0], keys)}"
            raise InputError(problem, _place(path))
        yield from _located(getattr(part, steps[0]), (*address, steps[0]), steps[1:], value, path)
    elif isinstance(part, tuple):
        index, used = _entry(part, steps, spelt(address), path)
        yield from _located(part[index], (*address, index), steps[used:], value, path)
    elif isinstance(part, ByName):
        if (name := ".".join(steps)) not in part:
            problem = f"{spelt(address)} has no entry {shown(name)}; {suggestion(name, part)}"
            raise InputError(problem, _place(path))
        yield (*address, name), value
    else:
        lack = "the model has none" if part is None else "it has no parts"
        raise InputError(f"give {shown(spelt(address))} as a whole, since {lack}", _place(path))


def _is_partial(part: Any, value: Any) -> bool:
    """TOML reads `control.cards = 5` as a table within a table, and it must mean that path."""
    if not isinstance(value, Mapping) or not isinstance(part, Record | tuple):
        return False
    if isinstance(part, Distribution):
        return "dist" not in value and value.keys() != {"mean", "scv"}
    return isinstance(part, tuple) or "policy" not in value


def _entry(items: tuple[Any, ...], steps: list[str], where: str, path: str) -> tuple[int, int]:
    """Its position, and the steps that name it: a name may hold dots. Names come before numbers."""
    names = {name: i for i, item in enumerate(items) if (name := getattr(item, "name", None))}
    for used in range(len(steps), 0, -1):
        if (name := ".".join(steps[:used])) in names:
            return names[name], used
    step = steps[0]
    if step.isascii() and step.isdigit() and len(step) < 10 and 1 <= int(step) <= len(items):
        return int(step) - 1, 1
    advice = f"entries are counted from 1 to {len(items):,}" if items else "it is empty"
    if names and not step.isdigit():
        advice = suggestion(step, names, if_many=advice)
    raise InputError(f"{where} has no entry {shown(step)}; {advice}", _place(path))


def _needs_stretching(time: Distribution, new: Mapping[str, Any]) -> bool:
    """Whether setting the field `mean` would not do: there is none, or the shape would change."""
    fields = type(time).model_fields
    return "mean" not in fields or ("sd" in fields and "sd" not in new)


def _rebuilt(part: Any, edits: Edits) -> Any:
    if () in edits:
        return edits[()]
    within: dict[Any, Edits] = {}
    for address, value in edits.items():
        within.setdefault(address[0], {})[address[1:]] = value
    if isinstance(part, ByName):
        return part.changed({name: inner[()] for name, inner in within.items()})
    if isinstance(part, tuple):
        return [_rebuilt(item, within[i]) if i in within else item for i, item in enumerate(part)]
    new = {key: _rebuilt(getattr(part, key), inner) for key, inner in within.items()}
    if isinstance(part, Distribution) and "mean" in new and _needs_stretching(part, new):
        try:
            mean = positive(new.pop("mean"))
        except ValueError as error:
            raise InputError(f"mean {error}") from None
        shaped = part.replace(**new)
        return shaped._scaled(mean / shaped.mean)
    return part.replace(**new)
