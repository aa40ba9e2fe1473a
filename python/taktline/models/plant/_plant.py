"""A plant: a graph of stations and buffers."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import model_validator

from ..._errors import InputError
from ..._results._plant import PlantResult
from ..._values import Many, Text
from ..._wording import shown
from .._line import MOST_STATIONS, Line
from .._model import Model
from .._station import Station
from . import _network_checks, _product_checks
from ._calendar import Calendar
from ._crew import Crew
from ._line_as_plant import line_of, plant_fields
from ._network import Network
from ._people import People
from ._places import Buffer, Limit
from ._product import Campaign, Campaigns, Product

MOST_BUFFERS, MOST_LIMITS = 2 * MOST_STATIONS, MOST_STATIONS
MOST_PRODUCTS, MOST_CAMPAIGNS = 1000, 10_000
MOST_CREWS = MOST_CALENDARS = 10_000


class Plant(Model[PlantResult]):
    """Stations and buffers in any arrangement: with assembly, splits, merges, loops and conveyors.

    Each names the places that its parts go to. A station that nothing leads to is a source, and
    never starves unless it has a supply. A finished part that finds no room stays on its server
    and blocks it. The stations may make several products, share people and keep to shifts.
    `evaluate` gives a `PlantResult`. Only `stations` and `buffers` may be given by position.

    Args:
        stations: 1 to 100,000 `Station`s, in any order.
        buffers: Up to 200,000 `Buffer`s; none by default. Stations and buffers share one set of
            names, in which "exit" and "scrap" are reserved.
        limits: Each `Limit` on the parts that some of them hold together; none by default.
        products: Up to 1,000 `Product`s. By default all parts are alike.
        sequence: In place of the products' shares, the campaigns that each source starts in turn,
            again and again. Each is a table such as {"product": "white", "count": 40}. By default
            the order is random.
        crews: Each `Crew` that stations name; none by default.
        calendars: Each `Calendar` that the plant, a station or a crew names; none by default.
        calendar: The name of that which holds for the stations and crews that name none. With
            None, the default, they work at all hours.
        name: A title for its results. The default is None, for no title.
        time_unit: The unit of all its times, such as "min", or None if unstated; see `Model`.

    Raises:
        InputError: A value breaks a rule. The message names the place, the rule and the value.

    Example:
        Each bicycle takes two wheels, so the wheels set the pace.

        >>> import taktline as tl
        >>> stations = [
        ...     tl.Station("frame", time=1.0, to="frames"),
        ...     tl.Station("wheel", time=0.625, to="wheels"),
        ...     tl.Station("mount", time=0.9, needs={"frames": 1, "wheels": 2}),
        ... ]
        >>> buffers = [tl.Buffer(name, size=4, to="mount") for name in ("frames", "wheels")]
        >>> result = tl.evaluate(tl.Plant(stations, buffers))
        >>> round(result.throughput.value, 3), result.bottleneck
        (0.8, 'wheel')
    """

    _positional = ("stations", "buffers")
    _lengths: ClassVar = {
        "stations": (1, MOST_STATIONS),
        "buffers": (0, MOST_BUFFERS),
        "limits": (0, MOST_LIMITS),
        "products": (0, MOST_PRODUCTS),
        "sequence": (0, MOST_CAMPAIGNS),
        "crews": (0, MOST_CREWS),
        "calendars": (0, MOST_CALENDARS),
    }

    stations: Many[Station]
    buffers: Many[Buffer] = ()
    limits: Many[Limit] = ()
    products: Many[Product] = ()
    sequence: Campaigns = ()
    crews: Many[Crew] = ()
    calendars: Many[Calendar] = ()
    calendar: Text | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            stations: Iterable[Station],
            buffers: Iterable[Buffer] = (),
            *,
            limits: Iterable[Limit] = (),
            products: Iterable[Product] = (),
            sequence: Iterable[Campaign | Mapping[str, Any] | str] = (),
            crews: Iterable[Crew] = (),
            calendars: Iterable[Calendar] = (),
            calendar: str | None = None,
            name: str | None = None,
            time_unit: str | None = None,
        ) -> None: ...

    @classmethod
    def from_line(cls, line: Line) -> Self:
        """The plant that behaves as a line does, to which feeders, loops and more can be added.

        The buffer after a station "saw" is named "after saw". Cards and pallets become limits. A
        plant counts a part from its first operation, so under pull control its WIP and lead time
        leave out the wait between a part's release and that operation.

        Args:
            line: A `Line` without a demand, batches or shared places.

        Raises:
            InputError: The line has something that a plant cannot have. The message names it.
        """
        if not isinstance(line, Line):
            raise InputError(f"line must be a Line, got {shown(line)}")
        return cls(**plant_fields(line), name=line.name, time_unit=line.time_unit)

    @model_validator(mode="after")
    def _check(self) -> Self:
        _network_checks.check(self._network, self.limits)
        _product_checks.check(self._network, self.sequence)
        self._people.check_crews(self._network)
        return self

    @cached_property
    def _network(self) -> Network:
        return Network(self.stations, self.buffers, self.products)

    @cached_property
    def _people(self) -> People:
        return People(self._network, self.crews, self.calendars, self.calendar, self.time_unit)

    @cached_property
    def _line(self) -> Line | None:
        """The same system as a `Line`, if it is a plain one."""
        if self.limits or self.products or self.crews or self.calendars:
            return None
        return line_of(self._network, self.name, self.time_unit)

    def _names(self) -> list[str]:
        """The stations' names, with a number for each unnamed one."""
        return list(self._network.stations)
