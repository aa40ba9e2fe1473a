"""A line in slotted time, whose stations are each up in a slot with a fixed probability."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, SkipValidation, model_validator

from .._errors import InputError
from .._record import labelled
from .._results._line import LineResult
from .._values import Many, Places, Positive, Text, broken, number
from .._wording import counted, listed
from ._control import Count
from ._line import MOST_STATIONS, check_layout
from ._model import Model

LEAST_CHANCE = 1e-9


def _chance(value: Any) -> float:
    if not 0 < number(value) <= 1:
        raise broken("a probability above 0 and at most 1", value)
    if value < LEAST_CHANCE:
        raise broken(f"at least {LEAST_CHANCE:g}", value)
    return float(value)


class BernoulliLine(Model[LineResult]):
    """Stations in series that share one cycle, the slot, and are each up in it by chance.

    It suits lines whose stops last about as long as a cycle. A station that is up passes on a part,
    if it had one when the slot began and there is room. `evaluate` gives a `LineResult`.

    Raw parts join an unlimited queue before the first station by one of three rules: `release`,
    `batch` with `interval`, or `cards`. If all are None, the default, the first station is never
    starved. Only `efficiencies` and `buffers` may be given by position.

    Args:
        efficiencies: For each station, the probability that it is up in a slot, from 1e-9 to 1.
        buffers: The waiting places between each two stations, without the part on either. Each is a
            whole number from 0, or `math.inf`. If left out, all are unlimited.
        cycle_time: The length of a slot in time units; 1 by default.
        release: The probability that a raw part is released in a slot, from 1e-9 to 1.
        batch: The raw parts that are released together once in every `interval`, from 1 to
            1,000,000.
        interval: The slots from one batch to the next, from 1 to 1,000,000.
        cards: The parts that the line holds under CONWIP, which releases one for each that leaves,
            from 1 to 1,000,000.
        stations: A name for each station. With None, the default, they are numbered.
        name: A title for its results. The default is None, for no title.
        time_unit: The unit of all its times, such as "min", or None if unstated; see `Model`.

    Example:
        >>> import taktline as tl
        >>> line = tl.BernoulliLine([0.8, 0.8], buffers=[2])
        >>> round(tl.evaluate(line).throughput.value, 4)  # p (b + 1) / (b + 2 - p) with b places
        0.75
    """

    _positional = ("efficiencies", "buffers")
    _lengths: ClassVar = {"efficiencies": (1, MOST_STATIONS), "buffers": (0, MOST_STATIONS)}

    stations: Many[Text] | None = None
    efficiencies: Many[SkipValidation[float]]  # checked below, under the stations' names
    buffers: Many[Places] = ()
    cycle_time: Positive = 1.0
    release: Annotated[float, BeforeValidator(_chance)] | None = None
    batch: Count | None = None
    interval: Count | None = None
    cards: Count | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            efficiencies: Iterable[float],
            buffers: Iterable[float] = (),
            *,
            cycle_time: float = 1.0,
            release: float | None = None,
            batch: int | None = None,
            interval: int | None = None,
            cards: int | None = None,
            stations: Iterable[str] | None = None,
            name: str | None = None,
            time_unit: str | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        count = len(self.efficiencies)
        if self.stations is not None and len(self.stations) != count:
            raise ValueError(
                f"stations must have {counted(count, 'name')}, one for each efficiency, "
                f"got {len(self.stations):,}"
            )
        self.__dict__["efficiencies"] = tuple(map(self._efficiency, range(count)))
        self.__dict__["buffers"] = self.buffers or (math.inf,) * (count - 1)  # frozen from here on
        check_layout(self._names(), self.buffers)
        rules = [rule for rule in ("release", "batch", "cards") if getattr(self, rule)]
        if len(rules) > 1:
            raise ValueError(f"give one of release, batch and cards, got {listed(rules, 'and')}")
        if bool(self.batch) != bool(self.interval):
            missing = "interval" if self.batch else "batch"
            raise ValueError(f"batch and interval go together; {missing} is missing")
        return self

    def _efficiency(self, index: int) -> float:
        try:
            return _chance(self.efficiencies[index])
        except ValueError as error:
            raise InputError(f"efficiency {error}", (self._label(index),)) from None

    def _names(self) -> list[str]:
        """Of the stations, as results give them."""
        return list(self.stations or (f"station {i + 1}" for i in range(len(self.efficiencies))))

    def _label(self, index: int) -> str:
        """A station as messages give it."""
        return labelled("station", self.stations and self.stations[index], index)

    def _machines(self) -> tuple[list[float], list[float]]:
        """The efficiencies, and the parts that fit between each two, with the one on the second.

        A random release is one more machine at the front. A buffer with room for all the cards
        never blocks, and counts as unlimited.
        """
        cards = self.cards or math.inf
        capacities = [places + 1 if places + 1 < cards else math.inf for places in self.buffers]
        if self.release:
            return [self.release, *self.efficiencies], [math.inf, *capacities]
        return list(self.efficiencies), capacities
