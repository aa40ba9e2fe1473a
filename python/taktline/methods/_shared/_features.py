"""The guard that keeps a method from leaving out a part of a model in silence.

A feature is an optional field of a model or of one of its parts, and a model uses it if the field
is not at its default. Each method lists the features that it knows. So a field that is added to a
model is refused by name, by every method that has not been taught it.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple, get_args

from ..._distributions import Distribution
from ..._errors import MethodError
from ..._record import Record, labelled
from ..._wording import shown

Features = frozenset[tuple[type[Record], str]]

# No method needs to know the labels, and all know a time.
_KNOWN_TO_ALL = ("name", "time_unit", "time")
# What messages call a field, where its name will not do. They report these first, in this order.
_WORDS = {
    "control": "pull control",
    "demand": "a demand",
    "pallets": "pallets",
    "supply": "a supply of raw parts",
    "servers": "parallel servers",
}


class Obstacle(NamedTuple):
    """Why a method cannot take a model. The `problem` is worded to follow the method's name."""

    problem: str
    place: tuple[str, ...]


def features(record: type[Record], *fields: str) -> Features:
    """These fields of a model, or of a part of one."""
    return frozenset((record, field) for field in fields)


def features_of_kind(record: type[Record], refused: Features = frozenset()) -> Features:
    """All that models of this class can have. A method must list its own, and not take these."""
    refused |= record._refused
    own = (key for key, field in record.model_fields.items() if not field.is_required())
    inner = (
        features_of_kind(part, refused)
        for key, part in _parts(record)
        if (record, key) not in refused
    )
    return (
        features(record, *(key for key in own if key not in _KNOWN_TO_ALL)).union(*inner) - refused
    )


def unknown_feature(model: Record, known: Features) -> Obstacle | None:
    """The first feature that the model uses and that is not among the `known` ones."""
    # A user's own subclass may have further fields, which mean nothing to any method.
    kind = next(cls for cls in type(model).__mro__ if cls.__module__.startswith("taktline."))
    for key, place in _uses(model, kind, _with_refused(kind, known)):
        return Obstacle(f"cannot model {_WORDS.get(key, key)}", place or (key,))
    return None


def require_known(model: Record, known: Features, method: str) -> None:
    if obstacle := unknown_feature(model, known):
        raise MethodError(f"method {shown(method)} {obstacle.problem}", obstacle.place)


@cache
def _with_refused(kind: type[Record], known: Features) -> Features:
    """What a model cannot have need not be looked for in each of its parts."""
    return known.union(*(features_of_kind(part) for _, part in _parts(kind))) - (
        features_of_kind(kind) - known
    )


def _uses(
    record: Record, cls: type[Record], known: Features
) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each use of an unknown field, with the parts that lead to it."""
    own, holders = _unknown_fields(cls, known)
    for key, default in own:
        if getattr(record, key) != default:
            yield key, ()
    for holder, part_class in holders:
        value = getattr(record, holder)
        for index, part in enumerate(value) if isinstance(value, tuple) else [(None, value)]:
            if isinstance(part, part_class):
                for key, place in _uses(part, part_class, known):
                    yield key, (labelled(part._noun, getattr(part, "name", None), index), *place)


@cache
def _unknown_fields(
    cls: type[Record], known: Features
) -> tuple[list[tuple[str, Any]], list[tuple[str, type[Record]]]]:
    """Its own with their defaults, and the fields that hold parts which have some."""
    unknown = features_of_kind(cls) - known
    keys = dict.fromkeys([*_WORDS, *cls.model_fields])
    own = [(key, cls.model_fields[key].default) for key in keys if (cls, key) in unknown]
    return own, [(key, part) for key, part in _parts(cls) if features_of_kind(part) & unknown]


def _parts(record: type[Record]) -> Iterator[tuple[str, type[Record]]]:
    for key, field in record.model_fields.items():
        yield from ((key, part) for part in _records_in(field.annotation))


def _records_in(annotation: Any) -> Iterator[type[Record]]:
    """A distribution is a value, and no part."""
    is_record = isinstance(annotation, type) and issubclass(annotation, Record)
    if is_record and not issubclass(annotation, Distribution):
        yield annotation
    for inner in get_args(annotation):
        yield from _records_in(inner)


def require_phase_type(times: Iterable[tuple[str, Distribution]], method: str) -> None:
    """Each time comes with its place."""
    for place, time in times:
        if time._phase_count() is None:
            raise MethodError(
                f"{method} needs phase-type times, such as fit(mean, scv) with an scv above 0, "
                f"got a {time._noun} time",
                (place,),
            )
