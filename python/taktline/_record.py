"""The base of all models and their parts: immutable, checked once, with errors in plain words."""

import inspect
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from ._errors import InputError
from ._values import in_order
from ._wording import listed, shown, suggestion


class _Signature:
    """Lets `help()` and editors show a record's fields, in place of `*values, **fields`."""

    def __get__(self, _: object, cls: type["Record"]) -> inspect.Signature:
        fields, parameter = cls.model_fields, inspect.Parameter
        return inspect.Signature(
            [
                parameter(
                    key,
                    parameter.POSITIONAL_OR_KEYWORD
                    if key in cls._positional
                    else parameter.KEYWORD_ONLY,
                    default=parameter.empty if fields[key].is_required() else fields[key].default,
                )
                for key in dict.fromkeys([*cls._positional, *fields])
            ]
        )


class Record(BaseModel):
    """A record that exists is valid, so nothing checks it again.

    A validator raises ValueError with the rule and the value ("must be positive, got -5"). The
    record adds the field's name, and each record around it adds its own place.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    _noun: ClassVar[str] = ""  # what messages call it
    _positional: ClassVar[tuple[str, ...]] = ()
    # The least and the most entries of its lists. They are counted before any is looked at.
    _lengths: ClassVar[Mapping[str, tuple[int, int]]] = {}
    # The optional fields of its parts that it does not let them use, each with the part's class.
    _refused: ClassVar[frozenset[tuple[type["Record"], str]]] = frozenset()

    if not TYPE_CHECKING:
        __signature__ = _Signature()

        @classmethod
        def __pydantic_on_complete__(cls) -> None:
            cls.__signature__ = _Signature()  # pydantic has just set its own

    def __init__(self, /, *values: Any, **fields: Any) -> None:
        cls = type(self)
        by_position = dict(zip(cls._positional, values, strict=False))
        if len(values) > len(by_position):
            keywords = [f"{name}=" for name in cls.model_fields if name not in by_position]
            hint = f"give {listed(keywords, 'and')} by keyword" if keywords else "too many values"
            raise InputError(f"{hint}, got {shown(values[-1])} by position", (cls._noun,))
        if twice := by_position.keys() & fields.keys():
            raise InputError(f"{min(twice)} is given twice", (cls._noun,))
        fields |= by_position
        for key, (least, most) in cls._lengths.items():
            if fields.get(key) is not None:
                try:
                    fields[key] = in_order(fields[key], least, most)
                except ValueError as error:
                    here = labelled(cls._noun, fields.get("name"))
                    raise InputError(f"{key} {error}", (here,)) from None
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise _explain(error, cls, fields) from None

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed.

        Args:
            **changes: The new values, each under the name of its field.
        """
        return type(self)(**{**dict(self), **changes})

    if not TYPE_CHECKING:  # which would take it as leave to set anything

        def __setattr__(self, key: str, value: Any) -> None:
            if not key.startswith("_"):
                raise InputError(
                    f"{key} cannot be set, since no {type(self).__name__} ever changes; "
                    f"replace({key}=...) gives a changed copy"
                )
            super().__setattr__(key, value)

    def __repr_args__(self) -> list[tuple[str | None, Any]]:
        fields = type(self).model_fields
        return [(name, value) for name, value in self if value != fields[name].default]

    def __str__(self) -> str:
        return repr(self)


def labelled(noun: str, name: object, index: int | None = None) -> str:
    """How messages refer to a thing: by its name, or else by its number from 1."""
    if noun and isinstance(name, str):
        return f"{noun} {shown(name)}"
    return noun if index is None else f"{noun} {index + 1}"


def _subject(location: tuple[int | str, ...], item: object) -> str:
    """The field, or the item of a list, at one of pydantic's locations."""
    field, *inner = location
    indices = [index for index in inner if isinstance(index, int)]
    if not indices:
        return str(field)
    noun = str(field).replace("ities", "ity").removesuffix("s").replace("_", " ")
    if len(indices) > 1:
        return f"{noun} row {indices[0] + 1}, entry {indices[1] + 1}"
    return labelled(noun, item.get("name") if isinstance(item, Mapping) else None, indices[0])


def _explain(error: ValidationError, cls: type[Record], fields: dict[str, Any]) -> InputError:
    # A misspelt key also makes the right one missing, and is the better thing to report.
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    here = (labelled(cls._noun, fields.get("name")),)
    value, cause = fault["input"], fault.get("ctx", {}).get("error")
    if not fault["loc"]:
        if isinstance(cause, InputError):
            return type(cause)(cause.problem, here + cause.place)
        return InputError(str(cause or fault["msg"]), here)

    subject = _subject(fault["loc"], value)
    if isinstance(cause, InputError):
        return InputError(cause.problem, (*here, subject, *cause.place[1:]))
    if cause is not None:
        return InputError(f"{subject} {cause}", here)
    match fault["type"]:
        case "extra_forbidden":
            problem = f"unknown key {shown(subject)}; {suggestion(subject, cls.model_fields)}"
        case "missing":
            problem = f"{subject} is missing"
        case "model_type":
            wanted = fault["ctx"]["class_name"]
            problem = f"{subject} must be a {wanted} or a table of its keys, got {shown(value)}"
        case _:
            rule = fault["msg"].replace("Input should be", "must be")
            problem = f"{subject} {rule}, got {shown(value)}"
    return InputError(problem, here)
