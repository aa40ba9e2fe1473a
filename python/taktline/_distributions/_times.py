"""Times as fields of a model: a distribution, a bare number, or a table from a file."""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator

from .._errors import InputError
from .._values import broken, is_number, not_negative, positive
from .._wording import shown, suggestion
from ._base import Distribution
from ._general import Constant, Empirical, Gamma, LogNormal, Triangular, Uniform, Weibull
from ._normal import Normal
from ._phase_type import Coxian, Erlang, Exponential, Fit, Hyperexponential, PhaseType, fit

FAMILIES: dict[str, type[Distribution]] = {
    family._noun: family
    for family in (
        *(Constant, Exponential, Erlang, Coxian, Hyperexponential, PhaseType),
        *(Gamma, Weibull, LogNormal, Normal, Uniform, Triangular, Empirical, Fit),
    )
}


def read_time(bare: type[Constant | Exponential], value: Any) -> Distribution:
    if isinstance(value, Distribution):
        return value
    if is_number(value):
        return bare(**dict.fromkeys(bare.model_fields, positive(value)))
    if not isinstance(value, Mapping):
        raise broken("a number or a distribution", value)
    fields = {str(key): item for key, item in value.items()}
    name = fields.pop("dist", Fit._noun)
    if not isinstance(name, str) or name not in FAMILIES:
        raise InputError(f"unknown dist {shown(name)}; {suggestion(name, FAMILIES)}")
    if name == Fit._noun and fields.keys() == {"mean", "scv"}:
        return fit(**fields)
    return FAMILIES[name](**fields)


def write_time(bare: type[Constant | Exponential], time: Distribution) -> Any:
    if type(time) is bare:
        return time.mean
    fields = time.model_dump(mode="json")
    return fields if isinstance(time, Fit) else {"dist": time._noun, **fields}


def read_time_or_zero(value: Any) -> Distribution | None:
    """A time of zero is None, as if it had been left out."""
    if value is None or (is_number(value) and not not_negative(value)):
        return None
    return read_time(Constant, value)


def write_time_or_zero(time: Distribution | None) -> Any:
    return write_time(Constant, time) if time else 0


TimeLike = Distribution | float
TimeOrZero = Annotated[
    Distribution | None, PlainValidator(read_time_or_zero), PlainSerializer(write_time_or_zero)
]

# A bare number is a constant.
Time = Annotated[
    Distribution,
    PlainValidator(partial(read_time, Constant)),
    PlainSerializer(partial(write_time, Constant)),
]

# A bare number is the mean of an exponential time.
RandomTime = Annotated[
    Distribution,
    PlainValidator(partial(read_time, Exponential)),
    PlainSerializer(partial(write_time, Exponential)),
]
