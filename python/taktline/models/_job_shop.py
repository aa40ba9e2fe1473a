"""A job shop that makes several products to stock."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, model_validator

from .._distributions import RandomTime, TimeLike
from .._distributions._base import LEAST_SCV
from .._errors import InputError
from .._record import Record
from .._results._job_shop import JobShopResult
from .._values import Many, Positive, Probability, Text, between, not_negative, positive, whole
from .._wording import shown
from ._line import check_distinct
from ._model import Model

MOST_PRODUCTS, MOST_STEPS = 1000, 20_000


def _cost(value: Any) -> float:
    return not_negative(value) and positive(value)


def _scv(value: Any) -> float:
    return not_negative(value) and between(LEAST_SCV, 100)(value)


def _none_for_zero(value: Any) -> Any:
    return None if type(value) in (int, float) and value == 0 else value


class RoutingStep(Record):
    """A visit to a station, on the route of a `ShopProduct` or a `JobFlow`.

    Only `station` may be given by position.

    Args:
        station: The name of the station. Steps that give the same name share one machine, and a
            route may return to it.
        time: The time for each unit: a distribution, or a number for the mean of an exponential
            time.
        setup_time: The time to set up, once for each lot, in the same form. None, the default, or 0
            means that there is no set-up.
    """

    _noun = "step"
    _positional = ("station",)

    station: Text
    time: RandomTime
    setup_time: Annotated[RandomTime | None, BeforeValidator(_none_for_zero)] = None

    if TYPE_CHECKING:

        def __init__(
            self, station: str, *, time: TimeLike, setup_time: TimeLike | None = None
        ) -> None: ...


class ShopProduct(Record):
    """A product that a `JobShop` makes to stock.

    Only `name` may be given by position.

    Args:
        name: What results and messages call it.
        demand: The mean units demanded in a time unit. They arrive singly, and wait if there is no
            stock.
        value: The positive value of a finished unit, on which holding costs are charged.
        route: The one or more `RoutingStep`s that each lot goes through, in order.
        demand_scv: The squared coefficient of variation of the gamma time between two demands, from
            0 to 100. The default of 1 is a Poisson stream.
        material_share: The share of its value that a unit has at the start, from 0 to 1 (the
            default). It gains the rest in equal parts at the end of each step.
        setup_cost: The cost that is paid once for each order, zero or more; 0 by default.
        fill_rate: The share of demand to be met at once from stock. It lies above 0 and below 1,
            and is 0.95 by default.
        review_period: The time between two orders. With None, the default, it is planned.
        order_up_to: The stock plus open orders less backlog after each review, in whole units. It
            needs a `review_period`. With None, the default, it is planned.
    """

    _noun = "product"
    _positional = ("name",)

    name: Text
    demand: Positive
    demand_scv: Annotated[float, BeforeValidator(_scv)] = 1.0
    value: Positive
    material_share: Probability = 1.0
    setup_cost: Annotated[float, BeforeValidator(_cost)] = 0.0
    fill_rate: Annotated[float, BeforeValidator(between(0, 1, ends=False))] = 0.95
    review_period: Positive | None = None
    order_up_to: Annotated[int, BeforeValidator(whole(0, 10**15))] | None = None
    route: Many[RoutingStep]

    if TYPE_CHECKING:

        def __init__(
            self,
            name: str,
            *,
            demand: float,
            value: float,
            route: Iterable[RoutingStep],
            demand_scv: float = 1.0,
            material_share: float = 1.0,
            setup_cost: float = 0.0,
            fill_rate: float = 0.95,
            review_period: float | None = None,
            order_up_to: int | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.route:
            raise ValueError("route must have at least one step, got none")
        if self.order_up_to is not None and self.review_period is None:
            raise ValueError(f"order_up_to needs a review_period, got only {self.order_up_to:,}")
        return self

    def _values(self) -> list[float]:
        """Of a unit at each step."""
        gain = (1 - self.material_share) / len(self.route)
        return [self.value * (self.material_share + k * gain) for k in range(len(self.route))]


class JobShop(Model[JobShopResult]):
    """Products that share stations and are made to stock (Van Nyen et al., 2006).

    At each review of a product, the demand since the last one is released as one lot. A station
    works on one lot at a time, first come, first served. `evaluate` plans the review periods and
    order-up-to levels that are not given, and gives a `JobShopResult`. Only `products` may be given
    by position.

    Args:
        products: 1 to 1,000 `ShopProduct`s with different names, and up to 20,000 steps in all.
        holding_rate: The positive cost of holding a value of 1 for one `cost_period`, such as 0.2
            for 20% a year.
        cost_period: The time units for which all costs are reported, such as the working hours of a
            year; 1 by default.
        name: A title for its results. The default is None, for no title.
        time_unit: The unit of all its times, such as "min", or None if unstated; see `Model`.

    Example:
        >>> import taktline as tl
        >>> route = [tl.planning.RoutingStep("lathe", time=0.1, setup_time=1)]
        >>> stem = tl.planning.ShopProduct("stem", demand=4, value=10, route=route, review_period=5)
        >>> result = tl.evaluate(tl.planning.JobShop([stem], holding_rate=0.1), method="van-nyen")
        >>> round(result.stations[0].utilization.value, 2)  # 4 * 0.1 for work, 1 / 5 for set-ups
        0.6
    """

    _positional = ("products",)
    _lengths: ClassVar = {"products": (1, MOST_PRODUCTS)}

    holding_rate: Positive
    cost_period: Positive = 1.0
    products: Many[ShopProduct]

    if TYPE_CHECKING:

        def __init__(
            self,
            products: Iterable[ShopProduct],
            *,
            holding_rate: float,
            cost_period: float = 1.0,
            name: str | None = None,
            time_unit: str | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (steps := sum(len(product.route) for product in self.products)) > MOST_STEPS:
            raise ValueError(f"the routes may have {MOST_STEPS:,} steps in all, got {steps:,}")
        check_distinct("products", [product.name for product in self.products])
        return self

    def with_plan(self, result: JobShopResult) -> Self:
        """A copy that fixes the review periods and the order-up-to levels of a result.

        Args:
            result: What `evaluate` gave for a shop with the same products in the same order.
        """
        names = [product.name for product in self.products]
        if not isinstance(result, JobShopResult) or [p.name for p in result.products] != names:
            raise InputError(f"result must be one for the products {shown(names)}")
        return self.replace(
            products=[
                product.replace(review_period=plan.review_period, order_up_to=plan.order_up_to)
                for product, plan in zip(self.products, result.products, strict=True)
            ]
        )
