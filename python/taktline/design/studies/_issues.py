"""The parts of a study: its issues, their alternatives, its targets and its ramp."""

import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, PlainSerializer, PlainValidator, StrictBool, model_validator

from ..._distributions import Distribution
from ..._record import Record
from ..._values import Many, Number, Positive, Probability, Text, broken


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
