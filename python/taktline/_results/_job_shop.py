"""The results for a job shop and for an open network."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .._charts import Bars, Chart
from .._tables import Table
from .._wording import shown
from ._estimate import Estimate
from ._result import Result


@dataclass(frozen=True, kw_only=True)
class ShopStationResult:
    """The load on one station of a job shop or an open network.

    Attributes:
        name: The name that the routes give it.
        utilization: The share of time that it is busy, set-ups included.
        wait: The mean time that a lot or job queues for it.
    """

    name: str
    utilization: Estimate
    wait: Estimate


@dataclass(frozen=True, kw_only=True)
class FlowResult:
    """How long the jobs of one `JobFlow` take.

    Attributes:
        name: The name of the flow.
        lead_time: The mean time of a job through its whole route, waits included.
        lead_time_sd: The standard deviation of that time from job to job.
    """

    name: str
    lead_time: Estimate
    lead_time_sd: float


def _station_table(stations: Sequence[ShopStationResult]) -> Table:
    rows = [(each.name, f"{each.utilization:.3f}", each.wait._briefly()) for each in stations]
    return Table(("Station", "Utilization", "Wait"), rows)


@dataclass(frozen=True, kw_only=True)
class NetworkResult(Result):
    """The answer of `evaluate_network`. The errors of this approximation are not known.

    `Result` explains the fields that all results share, such as `method` and `warnings`.

    Attributes:
        wip: The mean number of jobs in the network.
        flows: For each flow, its `name`, `lead_time` and `lead_time_sd`.
        stations: For each station, its `name`, `utilization` and mean `wait`.
    """

    wip: Estimate
    flows: tuple[FlowResult, ...]
    stations: tuple[ShopStationResult, ...]

    def _tables(self) -> list[Table]:
        flows = [(f.name, str(f.lead_time), f"{f.lead_time_sd:.4g}") for f in self.flows]
        return [
            Table((), [("WIP", str(self.wip))]),
            Table(("Flow", "Lead time", "Its deviation"), flows),
            _station_table(self.stations),
        ]


@dataclass(frozen=True, kw_only=True)
class ShopProductResult(FlowResult):
    """The plan for one product of a `JobShop`, and its outcome. Costs are for one cost period.

    Attributes:
        name: The name of the `ShopProduct`.
        lead_time: The mean time of a lot through its whole route, waits included.
        lead_time_sd: The standard deviation of that time from lot to lot.
        review_period: The time between two orders, as planned or given.
        lot_size: The mean number of units in a lot.
        order_up_to: The stock plus open orders less backlog after each review.
        target_fill_rate: The fill rate that the product asked for.
        fill_rate: The share of its demand that the plan meets at once from stock.
        stock: The mean number of finished units on hand.
        setup_cost: The cost of its orders' set-ups.
        wip_cost: The cost of holding its work in process.
        stock_cost: The cost of holding its finished stock.
    """

    review_period: float
    lot_size: float
    order_up_to: int
    target_fill_rate: float
    fill_rate: Estimate
    stock: Estimate
    setup_cost: Estimate
    wip_cost: Estimate
    stock_cost: Estimate


@dataclass(frozen=True, kw_only=True)
class JobShopResult(Result):
    """The plan for a `JobShop` and how it performs.

    `Result` explains the fields that all results share, such as `method` and `warnings`.

    Attributes:
        cost: The sum of the next three. All costs are for one `cost_period`.
        setup_cost: The cost of the set-ups of all orders.
        wip_cost: The cost of holding the work in process.
        stock_cost: The cost of holding the finished stock.
        approximate_cost: The cost that the queueing model expects of these review periods at the
            target fill rates.
        lower_bound: The least cost at those targets if there were no chance and no queues.
        cost_period: The time units that the costs are for, as in the model.
        products: For each product, its `review_period` and `order_up_to` level and what they
            achieve.
        stations: For each station, its `name`, `utilization` and mean `wait`.
    """

    cost: Estimate
    setup_cost: Estimate
    wip_cost: Estimate
    stock_cost: Estimate
    approximate_cost: float
    lower_bound: float
    cost_period: float
    products: tuple[ShopProductResult, ...]
    stations: tuple[ShopStationResult, ...]

    def _per_period(self) -> str:
        if self.cost_period == 1:
            return f"per {self.time_unit or 'time unit'}"
        return f"per {self.cost_period:,g} {self.time_unit or 'time units'}"

    def _in_words(self) -> list[str]:
        busiest = max(self.stations, key=lambda station: station.utilization.value)
        worst = min(self.products, key=lambda p: p.fill_rate.value - p.target_fill_rate)
        total = self.cost.value or 1.0
        return [
            f"The plan costs {self.cost._briefly()} {self._per_period()}: "
            f"{self.setup_cost.value / total:.0%} for set-ups, {self.wip_cost.value / total:.0%} "
            f"for work in process and {self.stock_cost.value / total:.0%} for finished stock.",
            f"Against its target, {shown(worst.name)} is served worst: {worst.fill_rate:.1%} of "
            f"its demand is met from stock, for a target of {worst.target_fill_rate:.1%}.",
            f"The busiest station is {shown(busiest.name)}, at {busiest.utilization:.0%}.",
        ]

    def _charts(self) -> Iterator[tuple[str, Chart]]:
        names = [product.name for product in self.products]
        costs = {
            "Set-ups": [product.setup_cost.value for product in self.products],
            "Work in process": [product.wip_cost.value for product in self.products],
            "Finished stock": [product.stock_cost.value for product in self.products],
        }
        axis = f"Cost {self._per_period()}"
        yield "costs", Bars("The cost of each product", axis, "Product", names, costs)
        names = [station.name for station in self.stations]
        busy = {"Busy": [station.utilization.value for station in self.stations]}
        title = "The load of each station"
        yield "stations", Bars(title, "Share of time", "Station", names, busy, shares=True)

    def _tables(self) -> list[Table]:
        def brief(value: float) -> str:
            return Estimate(value, None)._briefly()

        costs = [
            ("Cost", f"{self.cost._briefly()} {self._per_period()}"),
            ("Set-ups", brief(self.setup_cost.value)),
            ("Work in process", self.wip_cost._briefly()),
            ("Finished stock", self.stock_cost._briefly()),
            ("Approximate cost", brief(self.approximate_cost)),
            ("Lower bound", brief(self.lower_bound)),
        ]
        header = ("Product", "Review period", "Mean lot", "Order up to", "Fill rate", "Target")
        plans = [
            (
                *(p.name, brief(p.review_period), brief(p.lot_size), f"{p.order_up_to:,}"),
                *(str(p.fill_rate), f"{p.target_fill_rate:g}", p.lead_time._briefly()),
            )
            for p in self.products
        ]
        return [
            Table((), costs),
            Table((*header, "Lead time"), plans),
            _station_table(self.stations),
        ]
