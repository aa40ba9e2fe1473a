"""The people who run, set up and repair the stations of a plant."""

from typing import TYPE_CHECKING, Annotated

from pydantic import BeforeValidator

from ..._distributions import TimeLike, TimeOrZero
from ..._record import Record
from ..._values import Text, whole

MOST_PEOPLE = 10_000


class Crew(Record):
    """Alike people, whom stations name as their `crew`, `setup_crew` or `repair_crew`.

    A free person takes repairs first, then the station with the highest `priority`, then the oldest
    request. Nobody is called away from a task. Only `name` may be given by position.

    Args:
        name: What stations, results and messages call it.
        size: The people on each of its shifts, from 1 (the default) to 10,000.
        calendar: The name of the `Calendar` of its hours, or "always". With None, the default, it
            is that of the plant.
        walk_time: The time that is added to each task at another station than that person's last:
            a distribution, or a number for a constant time. By default there is none.

    Example:
        One person does both operations, so a part takes 5 minutes.

        >>> import taktline as tl
        >>> cut = tl.Station("cut", time=2, to="sew", crew="tailors")
        >>> sew = tl.Station("sew", time=3, crew="tailors")
        >>> plant = tl.Plant([cut, sew], crews=[tl.Crew("tailors", size=1)])
        >>> round(tl.evaluate(plant).throughput.value, 3)
        0.2
    """

    _noun = "crew"
    _positional = ("name",)

    name: Text
    size: Annotated[int, BeforeValidator(whole(1, MOST_PEOPLE))] = 1
    calendar: Text | None = None
    walk_time: TimeOrZero = None

    if TYPE_CHECKING:

        def __init__(
            self,
            name: str,
            *,
            size: int = 1,
            calendar: str | None = None,
            walk_time: TimeLike | None = None,
        ) -> None: ...
