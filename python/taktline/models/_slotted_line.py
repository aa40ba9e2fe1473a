"""A line of synchronous stations that fail in several ways and share their time among products."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, PlainSerializer, PlainValidator, model_validator

from .._errors import InputError
from .._record import Record, labelled
from .._results._slotted_line import SlottedLineResult
from .._values import (
    MOST_PLACES,
    SMALLEST,
    Many,
    Positive,
    Probability,
    Text,
    between,
    in_order,
    whole,
)
from .._wording import counted, shown
from ._line import check_distinct, check_layout
from ._model import Model

MOST_STATIONS = 1000
MOST_MODES = 100
MOST_PRODUCTS = 100
# Down to these, the simulator's 32-bit draws bias no throughput by more than its usual precision.
LEAST_REPAIR = 1e-6
LEAST_SHARE = 1e-4


def _is_single(value: Any) -> bool:
    return isinstance(value, str) or not isinstance(value, Iterable)


def _one_or_many(value: Any) -> tuple[Any, ...]:
    return (value,) if _is_single(value) else in_order(value)


def _places(value: Any) -> int | tuple[int, ...]:
    check = whole(1, MOST_PLACES)
    return check(value) if _is_single(value) else tuple(map(check, in_order(value)))


Repair = Annotated[float, BeforeValidator(between(LEAST_REPAIR, 1))]
Buffer = Annotated[int | tuple[int, ...], PlainValidator(_places), PlainSerializer(lambda n: n)]


class SlottedStation(Record):
    """A station of a `SlottedLine`, which makes one part in a slot unless it is idle or down.

    Only `name` may be given by position.

    Args:
        name: What results and messages call it. With None, the default, it is "station 1",
            "station 2" and so on by its place in the line.
        failure: The probability that it breaks down in a slot in which it would have worked. A list
            gives up to 100 failure modes, which exclude each other and must add up to less than 1.
            By default it never fails.
        repair: The probability that it comes back, and works, in each later slot, from 1e-6 to 1.
            Give one for each failure mode.
        mix: A weight for each product, in place of the line's `mix` at this station. With None, the
            default, the line's holds.
    """

    _noun = "station"
    _positional = ("name",)

    name: Text | None = None
    failure: Annotated[tuple[Probability, ...], BeforeValidator(_one_or_many)] = ()
    repair: Annotated[tuple[Repair, ...], BeforeValidator(_one_or_many)] = ()
    mix: Many[Positive] | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            name: str | None = None,
            *,
            failure: float | Iterable[float] = (),
            repair: float | Iterable[float] = (),
            mix: Iterable[float] | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        modes = len(self.failure)
        if modes != len(self.repair):
            raise ValueError(
                "failure and repair must each have one probability for each failure mode, "
                f"got {modes:,} and {len(self.repair):,}"
            )
        if modes > MOST_MODES:
            raise ValueError(f"failure must have at most {MOST_MODES} modes, got {modes:,}")
        if (total := math.fsum(self.failure)) >= 1:
            raise ValueError(f"failure must be less than 1 over all modes, got {total:g}")
        return self

    def _modes(self) -> tuple[list[float], list[float]]:
        """Failure and repair probabilities. Modes that are repaired alike count as one."""
        merged: dict[float, float] = {}
        for failure, repair in zip(self.failure, self.repair, strict=True):
            if failure >= SMALLEST:
                merged[repair] = merged.get(repair, 0.0) + failure
        return list(merged.values()), list(merged)

    def _downtime(self) -> float:
        """The mean slots that it is down for each part that it makes."""
        return sum(p / r for p, r in zip(*self._modes(), strict=True))


class SlottedLine(Model[SlottedLineResult]):
    """Stations in series that all work to one beat, with a buffer for each product between two.

    A product is feasible at a station if, at the start of the slot, a part waits before it and a
    place is free after it. The station draws among those that are. Stations hold no parts, so the
    places include the parts in work. `evaluate` gives a `SlottedLineResult`. Only `stations` and
    `buffers` may be given by position.

    Args:
        stations: The `SlottedStation`s in the order of the flow: 1 to 1,000, with different names.
        buffers: The places after each station but the last, from 1 to 1e9. Each entry is a number
            that every product has to itself, or a list with one for each product.
        products: The names of up to 100 products. With None, the default, there is one for each
            weight of `mix`, or just one if that is None too.
        mix: The weights by which a station draws among the feasible products, each at least 0.0001
            of their sum. With None, the default, they are equal.
        cycle_time: The length of a slot in time units; 1 by default.
        name: A title for its results. The default is None, for no title.
        time_unit: The unit of all its times, such as "min", or None if unstated; see `Model`.

    Example:
        >>> import taktline as tl
        >>> press = tl.SlottedStation("press", failure=0.01, repair=0.09)
        >>> line = tl.SlottedLine([press, tl.SlottedStation("pack")], buffers=[2])
        >>> round(tl.evaluate(line).throughput.value, 4)  # repair / (repair + failure)
        0.9
    """

    _positional = ("stations", "buffers")
    _lengths: ClassVar = {"stations": (1, MOST_STATIONS), "buffers": (0, MOST_STATIONS)}

    cycle_time: Positive = 1.0
    products: Many[Text] | None = None
    mix: Many[Positive] | None = None
    buffers: Many[Buffer] = ()
    stations: Many[SlottedStation]

    if TYPE_CHECKING:

        def __init__(
            self,
            stations: Iterable[SlottedStation],
            buffers: Iterable[int | Iterable[int]] = (),
            *,
            products: Iterable[str] | None = None,
            mix: Iterable[float] | None = None,
            cycle_time: float = 1.0,
            name: str | None = None,
            time_unit: str | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        products = len(self._products())
        if not 1 <= products <= MOST_PRODUCTS:
            key = "mix" if self.products is None else "products"
            raise ValueError(f"{key} must have 1 to {MOST_PRODUCTS} entries, got {products:,}")
        check_layout(self._names(), [min(places, default=0) for places in self._places()])
        check_distinct("products", self._products())
        for index, places in enumerate(self._places()):
            self._check_count(f"buffer {index + 1}", "size", len(places), "")
        self._check_mix(self.mix, "")
        for index, station in enumerate(self.stations):
            self._check_mix(station.mix, labelled("station", station.name, index))
        return self

    def _check_count(self, key: str, noun: str, count: int, place: str) -> None:
        if count != (products := len(self._products())):
            hint = "" if self.products or self.mix else "; for several, give the line's products"
            raise InputError(
                f"{key} must have {counted(products, noun)}, one for each product, "
                f"got {count}{hint}",
                (place,),
            )

    def _check_mix(self, mix: tuple[float, ...] | None, place: str) -> None:
        if mix is None:
            return
        self._check_count("mix", "weight", len(mix), place)
        if min(mix) < LEAST_SHARE * math.fsum(mix) * (1 - 1e-9):
            raise InputError(
                f"each weight of mix must be at least {LEAST_SHARE:g} of their sum, "
                f"got {shown(min(mix))} of {math.fsum(mix):g}",
                (place,),
            )

    def _names(self) -> list[str]:
        """Of the stations, as results give them."""
        return [station.name or f"station {i + 1}" for i, station in enumerate(self.stations)]

    def _products(self) -> list[str]:
        if self.products is not None:
            return list(self.products)
        return [f"product {k + 1}" for k in range(1 if self.mix is None else len(self.mix))]

    def _places(self) -> list[tuple[int, ...]]:
        """By buffer and product."""
        count = len(self._products())
        return [(size,) * count if isinstance(size, int) else size for size in self.buffers]

    def _shares(self) -> list[list[float]]:
        """By station and product."""
        usual = self.mix or (1.0,) * len(self._products())
        mixes = [station.mix or usual for station in self.stations]
        totals = map(math.fsum, mixes)
        return [[each / total for each in mix] for mix, total in zip(mixes, totals, strict=True)]
