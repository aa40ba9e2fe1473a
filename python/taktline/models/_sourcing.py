"""Products that can be made or bought at several sources, period by period."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self, get_args

from pydantic import BeforeValidator, PlainSerializer, PlainValidator, model_validator

from .._errors import InputError
from .._record import Record, labelled
from .._results._sourcing import SourcingResult
from .._values import Many, Text, between, broken, in_order, is_number, one_of, text, whole
from .._wording import shown, suggestion
from ._line import check_distinct
from ._model import Model

MOST_PERIODS, MOST_PRODUCTS, MOST_SOURCES = 1000, 100_000, 1000
_MOST = 10**12

ByPeriod = float | tuple[float, ...]
Policy = Literal["fixed", "rolling", "base-stock", "threshold"]

_amount = between(0, _MOST)


def _listed(check: Callable[[Any], float], given: Any) -> tuple[float, ...]:
    values = []
    for period, value in enumerate(in_order(given), 1):
        try:
            values.append(check(value))
        except ValueError as error:
            raise ValueError(f"of period {period} {error}") from None
    return tuple(values)


def _by_period(check: Callable[[Any], float]) -> PlainValidator:
    def read(given: Any) -> ByPeriod:
        if is_number(given):
            return check(given)
        if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
            raise broken("a number, or a list with one for each period", given)
        return _listed(check, given)

    return PlainValidator(read)


class _ByName(Mapping[str, Any]):
    """A dictionary that cannot change, as a field of a model must not."""

    def __init__(self, items: Mapping[str, Any]) -> None:
        self._items = dict(items)

    def __getitem__(self, name: str) -> Any:
        return self._items[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


_AS_TABLE = PlainSerializer(lambda value: dict(value) if isinstance(value, Mapping) else value)


def _by_name(check: Callable[[Any], Any], given: Any) -> _ByName:
    if not isinstance(given, Mapping):
        raise broken("a table by name", given)
    table = {}
    for name, value in given.items():
        try:
            table[text(name)] = check(value)
        except ValueError as error:
            raise ValueError(f"for {shown(name)} {error}") from None
    return _ByName(table)


def _cost(given: Any) -> float | _ByName:
    return _by_name(_amount, given) if isinstance(given, Mapping) else _amount(given)


def _orders(given: Any) -> _ByName:
    return _by_name(lambda values: _listed(_amount, values), given)


Amounts = Annotated[Any, _by_period(_amount)]
Level = Annotated[int, BeforeValidator(whole(-_MOST, _MOST))]


class SourcedProduct(Record):
    """A product of a `Sourcing` model.

    `demand`, `demand_sd` and `service_level` each take a number, or a list with one for each
    period. Only `name` may be given by position.

    Args:
        name: What results, messages and the sources' costs call it.
        demand: The mean of the units demanded in a period, zero or more.
        demand_sd: The standard deviation of a period's demand, which is then normal. With None, the
            default, the demand is Poisson.
        holding_cost: The cost of a unit in stock at the close of a period, zero or more.
        service_level: The least probability that a period closes without a backlog. It lies above 0
            and below 1, and is 0.95 by default.
        load: The capacity of a source that one unit takes, from 1e-6 to 1e6; 1 by default.
        stock: The opening stock, negative for a backlog; 0 by default.
        on_order: The units already due in the first period, the second and so on. By default there
            are none.
        orders: For the policy "fixed", a plan to evaluate as it is: a list of orders by period
            under the name of each source. Give it for all products or for none. With None, the
            default, the orders are planned.
        base_stock: For the policies "base-stock" and "threshold", the inventory position that the
            first source restores, in whole units. With None, the default, the best is chosen.
        threshold: For the policy "threshold", the position below which the second source makes up
            the difference. It needs a `base_stock` that is at least as high. With None, the
            default, it is chosen along with an open base stock; beside a given one, the second
            source is never used.
    """

    _noun = "product"
    _positional = ("name",)

    name: Text
    demand: Amounts
    demand_sd: Amounts | None = None
    holding_cost: Annotated[float, BeforeValidator(_amount)]
    service_level: Annotated[Any, _by_period(between(0, 1, ends=False))] = 0.95
    load: Annotated[float, BeforeValidator(between(1e-6, 1e6))] = 1.0
    stock: Annotated[float, BeforeValidator(between(-_MOST, _MOST))] = 0.0
    on_order: Annotated[Any, PlainValidator(lambda given: _listed(_amount, given))] = ()
    orders: Annotated[Any, PlainValidator(_orders), _AS_TABLE] | None = None
    base_stock: Level | None = None
    threshold: Level | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            name: str,
            *,
            demand: float | Iterable[float],
            demand_sd: float | Iterable[float] | None = None,
            holding_cost: float,
            service_level: float | Iterable[float] = 0.95,
            load: float = 1.0,
            stock: float = 0.0,
            on_order: Iterable[float] = (),
            orders: Mapping[str, Iterable[float]] | None = None,
            base_stock: int | None = None,
            threshold: int | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.threshold is not None and (
            self.base_stock is None or self.base_stock < self.threshold
        ):
            raise ValueError(
                f"threshold needs a base_stock that is at least as high, got {self.threshold} "
                f"and {'none' if self.base_stock is None else self.base_stock}"
            )
        return self


class Source(Record):
    """A plant or a subcontractor in a `Sourcing` model.

    Only `name` may be given by position.

    Args:
        name: What results and messages call it.
        cost: The cost of a unit of any product, or a dictionary from the names of the products that
            it supplies to their costs. Each is zero or more.
        capacity: The load that all products together may order in a period: a number, or a list
            with one for each period of ordering. None, the default, means no limit.
        lead_time: The whole periods after which an order arrives, before that period's demand. It
            is from 0 (the default) to 1,000.
    """

    _noun = "source"
    _positional = ("name",)

    name: Text
    cost: Annotated[Any, PlainValidator(_cost), _AS_TABLE]
    capacity: Amounts | None = None
    lead_time: Annotated[int, BeforeValidator(whole(0, MOST_PERIODS))] = 0

    if TYPE_CHECKING:

        def __init__(
            self,
            name: str,
            *,
            cost: float | Mapping[str, float],
            capacity: float | Iterable[float] | None = None,
            lead_time: int = 0,
        ) -> None: ...

    def _cost_of(self, product: SourcedProduct) -> float | None:
        cost: float | None = (
            self.cost.get(product.name) if isinstance(self.cost, Mapping) else self.cost
        )
        return cost


class Sourcing(Model[SourcingResult]):
    """How much to make or buy, where and when (Yildirim, Tan and Karaesmen, 2006).

    In each period orders are placed, what is due arrives, and then the demand is served. What is
    short waits. `evaluate` plans the orders, and gives a `SourcingResult`. Only `products` and
    `sources` may be given by position.

    Args:
        products: 1 to 100,000 `SourcedProduct`s with different names.
        sources: 1 to 1,000 `Source`s with different names. A product's first and second source are
            the first two of them that supply it.
        periods: The horizon, from 1 to 1,000 periods. With None, the default, it is the length of
            the lists by period; if there are none, the model is one of the long run.
        policy: How orders are decided. "fixed" settles all of them at the start. "rolling" plans
            the next `window` periods afresh in each period, and places the first orders. In the
            long run, "base-stock" lets a product's first source restore its base stock, and
            "threshold" also lets its second source make up any fall below a threshold. None, the
            default, means "fixed" with a horizon and "threshold" without one.
        window: The periods that a rolling plan looks ahead, up to 1,000; 10 by default. It must be
            longer than every lead time.
        name: A title for its results. The default is None, for no title.
        time_unit: The unit of all its times, such as "min", or None if unstated; see `Model`.

    Example:
        >>> import taktline as tl
        >>> coat = tl.planning.SourcedProduct("coat", demand=10, holding_cost=1)
        >>> model = tl.planning.Sourcing([coat], [tl.planning.Source("plant", cost=4)])
        >>> tl.evaluate(model).products[0].base_stock  # the 95% point of a Poisson demand of 10
        15
    """

    _positional = ("products", "sources")
    _lengths: ClassVar = {"products": (1, MOST_PRODUCTS), "sources": (1, MOST_SOURCES)}

    periods: Annotated[int, BeforeValidator(whole(1, MOST_PERIODS))] | None = None
    policy: Annotated[Policy, BeforeValidator(one_of(*get_args(Policy)))] | None = None
    window: Annotated[int, BeforeValidator(whole(1, MOST_PERIODS))] = 10
    products: Many[SourcedProduct]
    sources: Many[Source]

    if TYPE_CHECKING:

        def __init__(
            self,
            products: Iterable[SourcedProduct],
            sources: Iterable[Source],
            *,
            periods: int | None = None,
            policy: Policy | None = None,
            window: int = 10,
            name: str | None = None,
            time_unit: str | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in ("products", "sources"):
            check_distinct(key, [part.name for part in getattr(self, key)])
        self._check_horizon()
        names = [product.name for product in self.products]
        for source in self.sources:
            if isinstance(source.cost, Mapping):
                _check_known("cost must name products", source.cost, names, source)
        for product in self.products:
            self._check_supply(product)
        if len({product.orders is None for product in self.products}) > 1:
            lacking = next(product for product in self.products if product.orders is None)
            raise _at(lacking, "orders is missing; give it for all products or for none")
        return self

    def _check_horizon(self) -> None:
        periods, policy = self._periods(), self._policy()
        for part, key, values in self._lists():
            if not 1 <= len(values) <= MOST_PERIODS:
                raise _at(part, f"{key} must list 1 to {MOST_PERIODS:,} periods, got {len(values)}")
            if len(values) != periods:
                raise _at(part, f"{key} must list {periods} periods, got {len(values)}")
        if policy == "fixed" and not periods:
            raise ValueError('the policy "fixed" needs periods, or demand by period')
        if policy in ("base-stock", "threshold") and periods:
            raise ValueError(
                f"the policy {shown(policy)} is for the long run of steady demand, got a horizon "
                f'of {periods}; leave out periods and lists by period, or use "rolling"'
            )

    def _check_supply(self, product: SourcedProduct) -> None:
        sources, policy = self._sources_of(product), self._policy()
        if not sources:
            raise _at(product, "no source has a cost for it")
        names = [source.name for source in sources]
        _check_known("orders must name its sources", product.orders or (), names, product)
        for key, policies in (
            ("orders", ("fixed",)),
            ("base_stock", ("base-stock", "threshold")),
            ("threshold", ("threshold",)),
        ):
            if getattr(product, key) is not None and policy not in policies:
                raise _at(product, f"{key} has no meaning under the policy {shown(policy)}")
        if product.threshold is not None and len(sources) < 2:
            raise _at(product, f"threshold needs a second source, got only {shown(names[0])}")
        slowest = max(sources, key=lambda source: source.lead_time)
        if policy == "rolling" and self.window <= slowest.lead_time:
            raise _at(
                slowest,
                f"lead_time must be shorter than the window of {self.window}, "
                f"got {slowest.lead_time}; lengthen the window",
            )

    def _lists(self) -> Iterator[tuple[SourcedProduct | Source, str, tuple[float, ...]]]:
        parts: tuple[SourcedProduct | Source, ...] = (*self.products, *self.sources)
        for part in parts:
            for key in ("demand", "demand_sd", "service_level", "capacity"):
                if isinstance(values := getattr(part, key, None), tuple):
                    yield part, key, values
            for name, values in (getattr(part, "orders", None) or {}).items():
                yield part, f"orders for {shown(name)}", values

    def _periods(self) -> int:
        """0 for the long run."""
        return self.periods or next((len(values) for *_, values in self._lists()), 0)

    def _policy(self) -> Policy:
        return self.policy or ("fixed" if self._periods() else "threshold")

    def _sources_of(self, product: SourcedProduct) -> list[Source]:
        return [source for source in self.sources if source._cost_of(product) is not None]


def place_of(part: SourcedProduct | Source) -> tuple[str]:
    return (labelled(part._noun, part.name),)


def _at(part: SourcedProduct | Source, problem: str) -> InputError:
    return InputError(problem, place_of(part))


def _check_known(
    rule: str, names: Iterable[str], known: list[str], part: SourcedProduct | Source
) -> None:
    for name in names:
        if name not in known:
            raise _at(part, f"{rule}, got {shown(name)}; {suggestion(name, known)}")
