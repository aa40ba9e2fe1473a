"""The products of a plant, and the order in which it makes them."""

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, model_validator

from ..._distributions import Time, TimeLike
from ..._record import Record
from ..._values import Many, NotNegative, Text, whole
from ..._wording import shown
from .._routes import RouteLike, Routes, Times
from .._supply import Supply

LONGEST_ROUTE = 10_000
LONGEST_CAMPAIGN = 10**9
RUN_PER_CHANGEOVER = 10  # the usual rule of thumb: a changeover is a tenth of the run after it


class Step(Record):
    """One operation on the route of a product.

    Args:
        station: The name of the station that does it.
        time: How long it takes. With None, the default, it is the product's time at that station,
            or else the station's own.
    """

    _noun = "step"

    station: Text
    time: Time | None = None


class Campaign(Record):
    """Parts of one product that are started one after the other.

    Args:
        product: The name of the product.
        count: How many there are; 1 by default.
    """

    _noun = "campaign"

    product: Text
    count: Annotated[int, BeforeValidator(whole(1, LONGEST_CAMPAIGN))] = 1


def _under(key: str) -> BeforeValidator:
    """Lets a bare name stand for a table with that key."""
    return BeforeValidator(lambda value: {key: value} if isinstance(value, str) else value)


Steps = Many[Annotated[Step, _under("station")]]
Campaigns = Many[Annotated[Campaign, _under("product")]]


class Product(Record):
    """One of the kinds of part that a `Plant` makes.

    Each source starts it by its `share`, or by the plant's `sequence`. With a `route` and a
    `supply` it is a product of a job shop instead. Only `name` may be given by position.

    Args:
        name: What results, messages, set-up times and the sequence call it.
        share: Its share of the parts that each source starts, as a fraction or a weight. With
            None, the default, all products have equal shares.
        times: The times that replace some stations' own for this product, by their names. Each is
            a distribution, or a number for a constant time. The default is None.
        to: The same for the `to` of some stations or buffers. The default is None.
        route: Its operations in order, each a table with a `station` and a `time`. Its parts
            follow these whatever `to` says, and wait in the buffer that leads to their next
            station, if there is one. By default it has no route.
        supply: With a `route`, the `Supply` by which its parts arrive. One that finds no room is
            lost. The default is None.

    Example:
        Two of three parts take a minute, and the third takes four.

        >>> import taktline as tl
        >>> products = [tl.Product("small"), tl.Product("large", times={"press": 4})]
        >>> sequence = [{"product": "small", "count": 2}, {"product": "large", "count": 1}]
        >>> plant = tl.Plant([tl.Station("press", time=1)], products=products, sequence=sequence)
        >>> round(tl.evaluate(plant).throughput.value, 2)
        0.5
    """

    _noun = "product"
    _positional = ("name",)
    _lengths: ClassVar = {"route": (0, LONGEST_ROUTE)}

    name: Text
    share: NotNegative | None = None
    times: Times | None = None
    to: Routes | None = None
    route: Steps = ()
    supply: Supply | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            name: str,
            *,
            share: float | None = None,
            times: Mapping[str, TimeLike] | None = None,
            to: Mapping[str, RouteLike] | None = None,
            route: Iterable[Step | Mapping[str, Any] | str] = (),
            supply: Supply | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.route and not self.supply:
            raise ValueError("a route needs a supply, by which the product's parts arrive")
        if self.supply and not self.route:
            raise ValueError(
                "a supply needs a route; to limit all raw parts, give the supply to a station"
            )
        if self.route and (self.to or self.share is not None):
            key = "to" if self.to else "share"
            raise ValueError(f"its route and its supply leave no use for {key}")
        if self.supply and 0 < self.supply.buffer < math.inf:
            raise ValueError(
                "the parts of a route wait in the buffer before their first station, so give that "
                f"a size and leave out the supply's buffer, got {shown(self.supply.buffer)}"
            )
        return self
