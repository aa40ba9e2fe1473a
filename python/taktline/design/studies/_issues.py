"""A study as its author writes it."""

import math
from collections.abc import Iterable, Mapping
from os import PathLike as OsPath
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BeforeValidator, PlainSerializer, PlainValidator, StrictBool, model_validator

from ..._distributions import Distribution
from ..._errors import InputError
from ..._record import Record
from ..._values import Many, Number, Positive, Probability, Text, broken, is_number
from ..._wording import shown
from ...files._disk import PathLike, as_path
from ...files._models import STUDY, data_of, load, model_from, read, take_kind, write
from ...models._line import check_distinct
from ...models._model import Model
from ._combinations import Combinations
from ._ramp import conditions

MOST_ISSUES, MOST_ALTERNATIVES, MOST_STEPS = 100, 500, 50


def _table(value: Any) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise broken("a table of paths and their new values", value)
    return {str(path): item for path, item in value.items()}


def _as_data(value: Any) -> Any:
    if isinstance(value, Record):
        family = {"dist": value._noun} if isinstance(value, Distribution) else {}
        return family | value.model_dump(mode="json", exclude_none=True)
    if isinstance(value, Mapping):
        return {str(key): _as_data(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        return _as_data(value.tolist())
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_as_data(item) for item in value]
    return "inf" if value == math.inf else value


def _model(value: Any) -> Model[Any]:
    if isinstance(value, Model):
        return value
    if isinstance(value, Mapping):
        return model_from({str(key): item for key, item in value.items()})
    if not isinstance(value, str | OsPath):
        raise broken("a model, a table of its keys or the name of its file", value)
    try:
        return load(value)
    except InputError as error:  # a record drops the first place, and that is the file here
        raise InputError(error.problem, ("", *error.place)) from None


Changes = Annotated[dict[str, Any], PlainValidator(_table), PlainSerializer(_as_data)]
Names = Annotated[Many[Text], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]


class Alternative(Record):
    """One way to settle an issue. A negative `cost` is a saving."""

    _noun = "alternative"

    name: Text
    cost: Number
    changes: Changes = {}  # noqa: RUF012 (each record gets a copy)
    requires: Names = ()
    excludes: Names = ()


class Issue(Record):
    """A gap between what is `now` and what `ought` to be. A plan takes one alternative or none."""

    _noun = "issue"

    name: Text
    now: Text | None = None
    ought: Text | None = None
    why: Text | None = None
    required: StrictBool = False
    alternatives: Many[Alternative]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.alternatives:
            raise ValueError("alternatives must have at least one entry, got none")
        return self


class Targets(Record):
    """The least throughput and fill rate, and the most of the others."""

    _noun = "targets"

    throughput: Positive | None = None
    wip: Positive | None = None
    lead_time: Positive | None = None
    fill_rate: Probability | None = None
    cost: Number | None = None

    def _of_measures(self) -> dict[str, float]:
        return {name: value for name, value in self if value and name != "cost"}


class Step(Record):
    """A rate of `demand` on the ramp, with any `changes` that put it into the model."""

    _noun = "step"

    demand: Positive
    changes: Changes = {}  # noqa: RUF012


class Study(Record):
    """A model, its planning issues and their alternatives; docs/studies.md gives the keys.

    `model` is a model of any kind, a table of its keys or the name of its file. `issues` and
    `targets` are tables as in a study's file, and `ramp` lists rates of demand.
    """

    _positional = ("model", "issues")

    name: Text | None = None
    ramp: Many[
        Annotated[Step, BeforeValidator(lambda v: {"demand": v} if is_number(v) else v)]
    ] = ()
    targets: Targets = Targets()
    model: Annotated[Model[Any], PlainValidator(_model), PlainSerializer(data_of)]
    issues: Many[Issue]

    if TYPE_CHECKING:

        def __init__(
            self,
            model: Model[Any] | Mapping[str, Any] | PathLike,
            issues: Iterable[Mapping[str, Any]],
            *,
            targets: Mapping[str, float] = ...,
            ramp: Iterable[float | Mapping[str, Any]] = (),
            name: str | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = [each.name for issue in self.issues for each in issue.alternatives]
        for things, count, most in (
            ("issues", len(self.issues), MOST_ISSUES),
            ("alternatives", len(names), MOST_ALTERNATIVES),
            ("steps in its ramp", len(self.ramp), MOST_STEPS),
        ):
            if count > most:
                raise ValueError(f"a study may have {most} {things}, got {count:,}")
        if not self.issues:
            raise ValueError("issues must have at least one entry, got none")
        check_distinct("issues", [issue.name for issue in self.issues])
        check_distinct("alternatives", names)
        Combinations(self).check()
        conditions(self)
        return self

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Reads a .toml or a .json file. The name of a model's file counts from its folder."""

        def build(data: dict[str, Any]) -> Any:
            if (kind := take_kind(data, STUDY)) != STUDY:
                raise InputError(f"kind must be {shown(STUDY)}, got {shown(kind)}")
            if not data.keys() & {"model", "issues"}:
                raise InputError("is not a study: it has neither a model nor issues")
            if file := model_file(data, path):
                data["model"] = file
            return cls(**data)

        study: Self = read(path, build)
        return study

    def save(self, path: PathLike) -> None:
        """Writes a .toml or a .json file that holds the model too."""
        data = {"kind": STUDY} | self.model_dump(mode="json", exclude_defaults=True)
        try:
            write(data, path)
        except TypeError:
            problem = "TOML has no way to write a change to None; save the study as .json"
            raise InputError(problem, (str(path),)) from None


def model_file(data: Mapping[str, Any], study_file: PathLike) -> Path | None:
    """The file that a study's table points to, if it does."""
    name = data.get("model")
    return as_path(study_file).parent / as_path(name) if isinstance(name, str) else None
