"""What a search can change in a line. A kind without a lever is refused by name."""

import math
from collections.abc import Sequence
from functools import singledispatch
from typing import Any, NoReturn

from ..._errors import InputError
from ..._wording import shown
from ...methods._kinds import kind_of


def refuse(model: Any, lever: str) -> NoReturn:
    kind = shown(kind_of(model).name)
    raise InputError(f"the kind {kind} has no {lever} for this search to change")


def names_of(model: Any) -> list[str]:
    """Of the stations, as results give them."""
    kind_of(model)  # a result has buffers too
    if not hasattr(model, "buffers"):
        refuse(model, "line of stations")
    return list(model._names())


@singledispatch
def buffers_of(model: Any) -> tuple[float, ...]:
    names_of(model)
    return tuple(model.buffers)


@singledispatch
def with_buffers(model: Any, sizes: Sequence[float]) -> Any:
    return model.replace(buffers=sizes)


@singledispatch
def buffer_labels(model: Any) -> list[str]:
    return [f"after {shown(name)}" for name in names_of(model)[:-1]]


@singledispatch
def smallest_buffer(model: Any) -> int:
    return 0


@singledispatch
def ceiling(model: Any) -> tuple[float, str]:
    """A throughput that no buffers exceed, and the station that sets it."""
    return math.inf, ""


@singledispatch
def cycle_times(model: Any) -> list[float] | None:
    """The mean work of each station on a part. None if the kind has no speeds to change."""
    return None


@singledispatch
def with_times(model: Any, factors: Sequence[float]) -> Any:
    """With each station's work multiplied by its factor."""
    refuse(model, "operation times")


@singledispatch
def failure_modes(model: Any) -> list[tuple[int, int, str | None]]:
    """The station, the number and the name of each."""
    return []


@singledispatch
def with_repair(model: Any, station: int, mode: int, factor: float) -> Any:
    refuse(model, "repair times")


@singledispatch
def in_order(model: Any, order: Sequence[int]) -> Any:
    """With the stations in this order under their present names. The buffers stay in place."""
    refuse(model, "order of stations")
