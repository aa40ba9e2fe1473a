"""A flow line: stations in series with buffers between them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, ClassVar, Self

from pydantic import model_validator

from .._distributions import Distribution
from .._errors import InputError
from .._record import labelled
from .._results._line import LineResult
from .._values import Many, Places
from .._wording import counted, shown
from ._control import Circuit, Control, Demand
from ._model import Model
from ._pallets import Pallets
from ._station import FLOW_FIELDS, PLANT_FIELDS, Station
from ._supply import Supply

MOST_STATIONS = 100_000


def check_layout(stations: Sequence[str], buffers: Sequence[float]) -> None:
    """The rules for the names of stations in series, and for the buffers between them."""
    count = len(stations)
    if not 1 <= count <= MOST_STATIONS:
        raise ValueError(f"stations must have 1 to {MOST_STATIONS:,} entries, got {count:,}")
    if len(buffers) != count - 1:
        raise ValueError(
            f"buffers must have {counted(count - 1, 'size')} for {counted(count, 'station')}, "
            f"one between each two, got {len(buffers)}"
        )
    check_distinct("stations", stations)


def check_distinct(things: str, names: Sequence[str]) -> None:
    first_use: dict[str, int] = {}
    for index, name in enumerate(names):
        if first_use.setdefault(name, index) != index:
            raise ValueError(
                f"{things} {first_use[name] + 1} and {index + 1} must have different names, "
                f"got {shown(name)} for both"
            )


class Line(Model[LineResult]):
    """A flow line: stations in series, with a buffer between each two.

    A finished part that finds no room stays on its server and blocks it. The last station is never
    blocked, and without a `supply` the first is never starved. `evaluate` gives a `LineResult`.
    Only `stations` and `buffers` may be given by position.

    Args:
        stations: The `Station`s in the order of the flow: 1 to 100,000, with different names.
        buffers: The waiting places after each station but the last, not counting the servers. Each
            is a whole number from 0, or `math.inf`. Under a `control` they may be left out, and are
            then unlimited.
        supply: A `Supply`, if raw parts arrive one by one. With None, the default, raw material
            never runs out.
        control: A `Control`, if kanban, CONWIP or another pull policy releases the parts. With
            None, the default, only the buffers hold parts back.
        demand: A `Demand`, if finished parts wait for customers. It needs a `control`. With None,
            the default, finished parts leave at once.
        pallets: `Pallets` that close the line into a loop, or None, the default, for an open line.
            A line with pallets has no supply, control or scrap.
        name: A title for its results. The default is None, for no title.
        time_unit: The unit of all its times, such as "min", or None if unstated; see `Model`.

    Raises:
        InputError: A value breaks a rule. The message names the place, the rule and the value.

    Example:
        >>> import taktline as tl
        >>> saw = tl.Station("saw", time=tl.Exponential(mean=1))
        >>> weld = tl.Station("weld", time=tl.Exponential(mean=1))
        >>> line = tl.Line([saw, weld], buffers=[2], time_unit="min")
        >>> round(tl.evaluate(line).throughput.value, 4)  # (b + 2) / (b + 3) with b places
        0.8
        >>> round(tl.evaluate(line.replace(buffers=[7])).throughput.value, 4)
        0.9
    """

    _positional = ("stations", "buffers")
    _lengths: ClassVar = {"stations": (1, MOST_STATIONS), "buffers": (0, MOST_STATIONS)}

    _refused: ClassVar = frozenset((Station, field) for field in PLANT_FIELDS)

    buffers: Many[Places] = ()
    supply: Supply | None = None
    control: Control | None = None
    demand: Demand | None = None
    pallets: Pallets | None = None
    stations: Many[Station]

    if TYPE_CHECKING:

        def __init__(
            self,
            stations: Iterable[Station],
            buffers: Iterable[float] = (),
            *,
            supply: Supply | None = None,
            control: Control | None = None,
            demand: Demand | None = None,
            pallets: Pallets | None = None,
            name: str | None = None,
            time_unit: str | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        count = len(self.stations)
        if self.control and not self.buffers:
            self.__dict__["buffers"] = (math.inf,) * (count - 1)  # frozen from here on
        check_layout(self._names(), self.buffers)
        for index, station in enumerate(self.stations):
            if not station._time():
                raise InputError("time is missing", (self._label(index),))
            if fields := station._plant_fields():
                reason = (
                    "its stations stand in one row"
                    if fields[0] in FLOW_FIELDS
                    else "it has no products, crews or calendars"
                )
                raise InputError(
                    f"a Line has no use for {fields[0]}, since {reason}; "
                    "Plant.from_line(line) gives a Plant, whose stations may have it",
                    (self._label(index),),
                )
        if self.control:
            try:
                self.control._check_fit(count)
            except ValueError as error:
                raise InputError(str(error), ("control",)) from None
        if self.demand:
            self._check_demand(self.demand)
        if self.pallets:
            self._check_pallets(self.pallets)
        return self

    def _check_pallets(self, pallets: Pallets) -> None:
        if self.supply or self.control:
            other = "supply" if self.supply else "control"
            raise ValueError(f"pallets release the parts themselves, so leave out the {other}")
        for index, station in enumerate(self.stations):
            if station.scrap:
                problem = f"scrap must be 0 on a line with pallets, got {station.scrap:g}"
                raise InputError(problem, (self._label(index),))
        try:
            pallets._check_fit(self.stations, self.buffers)
        except ValueError as error:
            raise InputError(str(error), ("pallets",)) from None

    def _check_demand(self, demand: Demand) -> None:
        last = len(self.stations) - 1
        holding = [c for c in self._circuits() if c.last == last and c.returns != "completion"]
        if not holding:
            raise ValueError(
                "a demand needs a control with cards that stay on finished parts, or nothing "
                'limits their stock; try control = { policy = "conwip", cards = 10 }'
            )
        if demand.backlog == 0 and (empty := [c for c in holding if c.cards == 0]):
            raise ValueError(
                f"the line deadlocks: from {self._label(empty[0].first)} on it keeps no stock and "
                "works only to order, but with a backlog of 0 every demand is lost"
            )

    def _circuits(self) -> list[Circuit]:
        """The loops that can hold a part back. Those that wait for an unlimited demand cannot."""
        circuits = self.control._circuits(len(self.stations)) if self.control else []
        return [each for each in circuits if self.demand or each.returns != "demand"]

    def _names(self) -> list[str]:
        """As results give them."""
        return [station.name or f"station {i + 1}" for i, station in enumerate(self.stations)]

    def _label(self, index: int) -> str:
        """As messages give it."""
        return labelled("station", self.stations[index].name, index)

    def _times(self) -> Iterator[tuple[str, Distribution]]:
        """Every time in the line, with its place."""
        if self.supply:
            yield "supply, time", self.supply.time
        if self.demand:
            yield "demand, time", self.demand.time
        for index, station in enumerate(self.stations):
            yield f"{self._label(index)}, time", station.time
            for mode, failure in enumerate(station.failures):
                place = f"{self._label(index)}, {labelled('failure', failure.name, mode)}"
                yield f"{place}, mttf", failure.mttf
                yield f"{place}, mttr", failure.mttr
