"""What a search can change in a line or a plant. A kind without a lever is refused by name."""

import math
from collections.abc import Sequence
from functools import singledispatch
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ..._errors import InputError
from ..._wording import shown
from ...methods._kinds import kind_of
from ...methods._shared._statistics import Array
from ...models._pallets import Pallets


class Heads(NamedTuple):
    """A crew's `size`, and the `most` people who could be busy in it at once."""

    name: str
    size: int
    most: int


def refuse(model: Any, lever: str) -> NoReturn:
    kind = shown(kind_of(model).name)
    raise InputError(f"the kind {kind} has no {lever} for this search to change")


def offers(model: Any, lever: Any) -> bool:
    """Whether the model's kind has registered this function."""
    return lever.dispatch(type(model)) is not lever.dispatch(object)


def has_stations(model: Any) -> bool:
    return offers(model, names_of)


@singledispatch
def names_of(model: Any) -> list[str]:
    """Those of the stations, as results give them. A kind with stations has `buffers` too."""
    refuse(model, "line of stations")


@singledispatch
def buffers_of(model: Any) -> tuple[float, ...]:
    names_of(model)
    return tuple(model.buffers)


@singledispatch
def buffer_sizes(model: Any) -> tuple[Any, ...]:
    """As a plan gives them, which is in the form that the model has them in."""
    return tuple(model.buffers)


@singledispatch
def buffer_clues(model: Any, result: Any) -> Array:
    """In a queue of one server, a place gains about the product of P(full) and P(empty)."""
    blocked, starved = np.array([(s.blocked.value, s.starved.value) for s in result.stations]).T
    return np.repeat(blocked[:-1] * starved[1:], len(buffers_of(model)) // (len(blocked) - 1))


@singledispatch
def require_no_deadlock(model: Any) -> None:
    """Raises UnstableError if its structure allows one. Most kinds refuse that in the model."""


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
def servers_of(model: Any) -> list[int]:
    refuse(model, "servers")


@singledispatch
def with_servers(model: Any, counts: Sequence[int]) -> Any:
    refuse(model, "servers")


@singledispatch
def server_loads(model: Any) -> list[float]:
    """The time that each part started takes of each station's servers, repairs included."""
    refuse(model, "servers")


@singledispatch
def pallets_of(model: Any) -> Pallets | None:
    """None if the model could have pallets, but has none."""
    refuse(model, "pallets")


@singledispatch
def failure_modes(model: Any) -> list[tuple[int, int, str | None]]:
    """The station, the number and the name of each."""
    return []


@singledispatch
def with_repair(model: Any, station: int, mode: int, factor: float) -> Any:
    refuse(model, "repair times")


@singledispatch
def changeovers_of(model: Any) -> list[int]:
    """The stations that change over between products."""
    return []


@singledispatch
def with_changeovers(model: Any, station: int, factor: float) -> Any:
    refuse(model, "changeovers")


@singledispatch
def crews_of(model: Any) -> list[Heads]:
    return []


@singledispatch
def with_crews(model: Any, sizes: Sequence[int]) -> Any:
    refuse(model, "crews")


@singledispatch
def in_order(model: Any, order: Sequence[int]) -> Any:
    """With the stations in this order under their present names. The buffers stay in place."""
    refuse(model, "order of stations")
