"""The result for products that are made or bought."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .._charts import Bars, Curve
from .._tables import Table
from .._wording import counted, shown
from ._estimate import Estimate
from ._line_charts import Charts
from ._result import Result


@dataclass(frozen=True, kw_only=True)
class SourcedProductResult:
    """The plan for one product of a `Sourcing` model, and what it achieves.

    Attributes:
        name: The name of the `SourcedProduct`.
        service_level: The share of periods that close without a backlog.
        stock: The mean units in stock at the close of a period.
        supply: The mean units ordered in a period, by the name of the source.
        service_levels: With a horizon, each period's probability of closing without a backlog. It
            is empty in the long run.
        orders: With a horizon, the units to order, by source and period of ordering. Of a rolling
            plan only the first are firm, and the others are means. It is empty in the long run.
        base_stock: The inventory position that the first source restores. None under a policy that
            has no base stock.
        threshold: The position below which the second source makes up the difference. None beside a
            `base_stock` means that the second source is never used.
        simulated_service_level: A check of a fixed plan's `service_level` by simulation. None under
            other policies.
    """

    name: str
    service_level: Estimate
    stock: Estimate
    supply: Mapping[str, float] = field(hash=False)
    service_levels: tuple[float, ...] = ()
    orders: Mapping[str, tuple[float, ...]] = field(default_factory=dict, hash=False)
    base_stock: int | None = None
    threshold: int | None = None
    simulated_service_level: Estimate | None = None


@dataclass(frozen=True, kw_only=True)
class SourcingResult(Result):
    """The plan of a `Sourcing` model, and what it costs.

    Costs are expected totals over the horizon, or for one period of the long run. Those of a fixed
    plan come from closed forms. `Result` explains the fields that all results share, such as
    `method` and `warnings`.

    Attributes:
        policy: The policy that was planned: "fixed", "rolling", "base-stock" or "threshold".
        periods: The length of the horizon, or None for the long run.
        cost: The sum of `production_cost` and `holding_cost`.
        production_cost: What the sources charge for the units ordered.
        holding_cost: The cost of the stock at the close of the periods.
        products: For each product, its orders or stock levels and the service that they give.
        utilization: The share of its capacity that each limited source uses, by its name.
        simulated_cost: A check of a fixed plan's `cost` by simulation. None under other policies.
    """

    policy: str
    periods: int | None
    cost: Estimate
    production_cost: Estimate
    holding_cost: Estimate
    products: tuple[SourcedProductResult, ...]
    utilization: Mapping[str, float] = field(hash=False)
    simulated_cost: Estimate | None = None

    def _span(self) -> str:
        unit = self.time_unit or "period"
        return f"over {counted(self.periods, 'period')}" if self.periods else f"per {unit}"

    def _supplies(self) -> dict[str, float]:
        totals: dict[str, float] = {}
        for product in self.products:
            for source, amount in product.supply.items():
                totals[source] = totals.get(source, 0.0) + amount
        return totals

    def _in_words(self) -> list[str]:
        worst = min(self.products, key=lambda product: product.service_level.value)
        sentences = [
            f"The {self.policy} plan costs {self.cost._briefly()} {self._span()}, of which "
            f"{self.holding_cost._briefly()} is for holding stock."
        ]
        if total := sum((supplies := self._supplies()).values()):
            most = max(supplies, key=supplies.__getitem__)
            sentences.append(f"{supplies[most] / total:.0%} of the units come from {shown(most)}.")
        lowest = ", the lowest share of any product" * (len(self.products) > 1)
        sentences.append(
            f"{shown(worst.name)} closes {worst.service_level:.1%} of periods "
            f"without a backlog{lowest}."
        )
        return sentences

    def _charts(self) -> Charts:
        sources, names = self._supplies(), [product.name for product in self.products]
        parts = {s: [product.supply.get(s, 0.0) for product in self.products] for s in sources}
        yield "sources", Bars("Where each product comes from", "Units", "Product", names, parts)
        if not self.periods:
            return
        periods = range(1, self.periods + 1)
        orders = {
            s: [sum(p.orders[s][t - 1] for p in self.products if s in p.orders) for t in periods]
            for s in sources
        }
        yield "orders", Bars("Orders by period", "Units", "Period", [*map(str, periods)], orders)
        if self.periods > 1:
            lowest = [min(p.service_levels[t - 1] for p in self.products) for t in periods]
            title = "The lowest service level of any product"
            yield "service", Curve(title, "Period", "No backlog", periods, lowest, shares=True)

    def _tables(self) -> list[Table]:
        headlines = [
            ("Policy", self.policy),
            (f"Cost {self._span()}", str(self.cost)),
            ("Production cost", str(self.production_cost)),
            ("Holding cost", str(self.holding_cost)),
        ]
        if self.simulated_cost:
            headlines.append(("Simulated cost", str(self.simulated_cost)))
        sources = [
            (name, f"{amount:.6g}", f"{used[name]:.4g}" if name in used else "")
            for used in [self.utilization]
            for name, amount in self._supplies().items()
        ]
        orders = [
            (str(period), product.name, source, f"{amount:.10g}")
            for period in range(1, (1 if self.policy == "rolling" else self.periods or 0) + 1)
            for product in self.products
            for source, amounts in product.orders.items()
            if (amount := round(amounts[period - 1], 6))
        ]
        return [
            Table((), headlines),
            self._product_table(),
            Table(("Source", "Units a period", "Utilization"), sources),
            *[Table(("Period", "Product", "Source", "Order"), orders)] * bool(orders),
        ]

    def _product_table(self) -> Table:
        columns: dict[str, list[object]] = {
            key.replace("_", " ").capitalize(): [getattr(p, key) for p in self.products]
            for key in (
                "base_stock",
                "threshold",
                "service_level",
                "simulated_service_level",
                "stock",
            )
        }
        filled = {key: cells for key, cells in columns.items() if set(cells) != {None}}
        rows = [
            (product.name, *("none" if cell is None else str(cell) for cell in cells))
            for product, *cells in zip(self.products, *filled.values(), strict=True)
        ]
        return Table(("Product", *filled), rows)
