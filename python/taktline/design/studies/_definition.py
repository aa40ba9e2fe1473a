"""A study as its author writes it."""

from collections.abc import Iterable, Mapping
from os import PathLike as OsPath
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BeforeValidator, PlainSerializer, PlainValidator, model_validator

from ..._errors import InputError
from ..._record import Record
from ..._values import Many, Text, broken, is_number
from ..._wording import shown
from ...files._disk import PathLike, as_path
from ...files._models import STUDY, data_of, load, model_from, read, take_kind, write
from ...models._line import check_distinct
from ...models._model import Model
from ._combinations import Combinations
from ._issues import Issue, Step, Targets
from ._ramp import Condition, conditions

# A study is limited in size, since its check compares all pairs of alternatives, and each step of
# its ramp may need a search of its own.
MOST_ISSUES, MOST_ALTERNATIVES, MOST_STEPS = 100, 500, 50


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


class Study(Record):
    """A model, what is wrong with it, and what could be done about that at what cost.

    A study is checked as it is made, and `study` finds its best plans. The tables below are dicts
    with the same keys as in a study's file; docs/studies.md has examples.

    Args:
        model: A model of any kind, a table of its keys, or the name of its file.
        issues: From 1 to 100 tables, one for each thing to decide. An issue has a "name" and its
            "alternatives", and may have the texts "now", "ought" and "why". A plan takes one of the
            alternatives or none, unless the issue has "required" set to True. An alternative is a
            table with a "name" of its own and a "cost", which is negative for a saving. It may have
            "changes" to the model, as paths with their new values such as {"buffers.2": 5}, and the
            names of other alternatives that it "requires" or "excludes". A study may have 500
            alternatives in all.
        targets: A table with any of the least "throughput" and "fill_rate", and the most "wip",
            "lead_time" and "cost", in the model's time unit. Plans above the cost are not looked
            at. By default there are no targets.
        ramp: Up to 50 rates of demand, in parts per time unit, for each of which the cheapest plan
            is wanted too. A step is a number, or a table with the "demand" and the "changes" that
            put it into the model. By default there is no ramp.
        name: The title of the findings. None, the default, means the model's name.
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
        self._combinations().check()
        self._conditions()
        return self

    def _combinations(self) -> Combinations:
        return Combinations(self.model, self.issues, self.targets.cost)

    def _conditions(self) -> list[Condition]:
        return conditions(self.model, self.ramp, self.targets)

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Reads a study from a file.

        Args:
            path: A .toml or a .json file. If it names a file for its model, that name counts from
                the folder of the study's file.
        """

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
        """Writes the study to a file that holds its model too.

        Args:
            path: A .toml or a .json file. Only JSON can hold a change to None, which removes a part
                of the model.
        """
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
