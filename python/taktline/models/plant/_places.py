"""The buffers and the limits of a plant."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from ..._record import Record
from ..._values import NotNegative, Places, Text, broken
from .._control import Count
from .._routes import Names, Route, RouteLike


def _true_or_false(value: Any) -> bool:
    if not isinstance(value, bool):
        raise broken("true or false", value)
    return value


class Buffer(Record):
    """Places in which parts wait in a `Plant`. With a `transit_time` it is a conveyor.

    Parts leave oldest first, but one whose way is closed does not hold up one whose way is open.
    Only `name` may be given by position.

    Args:
        name: What stations, results and messages call it.
        size: Its places: a whole number from 0, or `math.inf`.
        to: Where its parts go, in any of the forms of a `Station`'s `to`. A share is drawn as the
            part enters.
        prefer: The places whose parts go first, in this order, when several wait to enter. By
            default the part that has waited longest goes first.
        transit_time: The constant time after which a part may leave. It takes a place all the
            while. The default is 0.
        accumulating: With True, the default, parts close up behind one that cannot leave. With
            False the whole belt then stands, and takes no further part until it moves again.

    Example:
        Each of the four places of this belt is taken for 10 minutes, so it limits the output.

        >>> import taktline as tl
        >>> stations = [tl.Station("paint", time=1, to="drier"), tl.Station("pack", time=1)]
        >>> drier = tl.Buffer("drier", size=4, to="pack", transit_time=10)
        >>> round(tl.evaluate(tl.Plant(stations, [drier])).throughput.value, 2)
        0.4
    """

    _noun = "buffer"
    _positional = ("name",)

    name: Text
    size: Places
    to: Route
    prefer: Names = ()
    transit_time: NotNegative = 0.0
    accumulating: Annotated[bool, BeforeValidator(_true_or_false)] = True

    if TYPE_CHECKING:

        def __init__(
            self,
            name: str,
            *,
            size: float,
            to: RouteLike,
            prefer: Iterable[str] = (),
            transit_time: float = 0.0,
            accumulating: bool = True,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.transit_time and not self.size:
            raise ValueError("size must be at least 1 where there is a transit_time, got 0")
        if not (self.accumulating or self.transit_time):
            raise ValueError("a belt that does not accumulate needs a transit_time above 0, got 0")
        return self


class Limit(Record):
    """The most parts that some stations and buffers of a `Plant` may hold together.

    A part may enter them, or start at a source among them, only while they hold fewer. This gives
    CONWIP, kanban, a stock of fixtures, and a rework loop that cannot jam. Give the arguments by
    keyword.

    Args:
        parts: The limit, from 1 to a million. Every piece counts as one.
        over: The names of the stations and buffers. With None, the default, it is the whole plant.

    Example:
        Two cards for two equal stations make 2/3 of what one station could.

        >>> import taktline as tl
        >>> line = tl.Line([tl.Station(time=tl.Exponential(mean=1))] * 2, buffers=[9])
        >>> plant = tl.Plant.from_line(line).replace(limits=[tl.Limit(parts=2)])
        >>> round(tl.evaluate(plant).throughput.value, 2)
        0.67
    """

    _noun = "limit"

    over: Names | None = None
    parts: Count

    if TYPE_CHECKING:

        def __init__(self, *, parts: int, over: Iterable[str] | None = None) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.over == ():
            raise ValueError("over must name a station or a buffer, or be left out, got none")
        return self
