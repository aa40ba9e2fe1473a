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
    """The share of time that a station is busy, set-ups included, and the mean wait for it."""

    name: str
    utilization: Estimate
    wait: Estimate


@dataclass(frozen=True, kw_only=True)
class FlowResult:
    """The mean time of a job through the network, and its standard deviation."""

    name: str
    lead_time: Estimate
    lead_time_sd: float


def _station_table(stations: Sequence[ShopStationResult]) -> Table:
    rows = [(each.name, f"{each.utilization:.3f}", each.wait._briefly()) for each in stations]
    return Table(("Station", "Utilization", "Wait"), rows)


@dataclass(frozen=True, kw_only=True)
class NetworkResult(Result):
    """The answer of `evaluate_network`. `wip` counts jobs."""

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
    """The plan for a product and its outcome. `lot_size` is a mean, and `stock` is on hand."""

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
    """The plan for a `JobShop` and how it performs. Costs are for `cost_period` time units.

    `approximate_cost` is what the queueing model expects of these review periods at the target
    fill rates. `lower_bound` is the least cost at those targets without chance or queues.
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
