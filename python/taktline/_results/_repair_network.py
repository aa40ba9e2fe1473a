"""The result for a depot and its bases."""

from collections.abc import Iterator
from dataclasses import dataclass

from .._charts import Bars, Chart
from .._tables import Table
from ._estimate import Estimate, scaled
from ._result import Result


@dataclass(frozen=True, kw_only=True)
class RepairSiteResult:
    """Means over time. The `backlog` is of a base's own orders, or at the depot of them all."""

    name: str
    in_repair: Estimate  # items in the shop, waiting or in work
    utilization: Estimate  # the share of the crew's time
    stock: Estimate  # spares on the shelf
    backlog: Estimate


@dataclass(frozen=True, kw_only=True)
class RepairBaseResult(RepairSiteResult):
    in_transit: Estimate
    running: Estimate  # machines
    availability: Estimate  # the share of time in which all its machines run


@dataclass(frozen=True, kw_only=True)
class RepairNetworkResult(Result):
    """`availability` is that of the bases, each weighted by its machines over their mttf.

    `running` counts the machines of all bases, and `throughput` is their failures, and so the
    repairs, in a time unit.
    """

    availability: Estimate
    running: Estimate
    throughput: Estimate
    depot: RepairSiteResult
    bases: tuple[RepairBaseResult, ...]

    def _tables(self) -> list[Table]:
        headlines = [
            ("Availability", str(self.availability)),
            ("Machines running", str(self.running)),
            ("Repairs", self._rate(self.throughput)),
        ]
        bases = [
            (base.name, *map(str, (base.availability, base.running, base.in_transit)))
            for base in self.bases
        ]
        sites = [
            (
                site.name,
                *map(str, (site.utilization, site.in_repair, site.stock, site.backlog)),
            )
            for site in (self.depot, *self.bases)
        ]
        return [
            Table((), headlines),
            Table(("Base", "Availability", "Running", "In transit"), bases),
            Table(("Site", "Utilization", "In repair", "Stock", "Backlog"), sites),
        ]

    def _in_words(self) -> list[str]:
        def per_cent(share: Estimate) -> str:
            return f"{scaled(share, 100)._briefly()}%"

        words = [
            f"A base has all its machines running {per_cent(self.availability)} of the time.",
            f"On average {self.running._briefly()} machines run.",
        ]
        if len(self.bases) > 1:
            worst = min(self.bases, key=lambda base: base.availability.value)
            words.append(f"The least available is {worst.name}, at {per_cent(worst.availability)}.")
        busiest = max((self.depot, *self.bases), key=lambda site: site.utilization.value)
        place = "the depot" if busiest is self.depot else busiest.name
        return [
            *words,
            f"The busiest crew, at {place}, works {per_cent(busiest.utilization)} of the time.",
        ]

    def _charts(self) -> Iterator[tuple[str, Chart]]:
        names = [base.name for base in self.bases]
        shares = {"available": [base.availability.value for base in self.bases]}
        title = "Time with all machines running"
        yield "availability", Bars(title, "Share of time", "Base", names, shares, shares=True)
        away = {
            "in repair at the base": [base.in_repair.value for base in self.bases],
            "owed by the depot": [base.backlog.value for base in self.bases],
            "in transit": [base.in_transit.value for base in self.bases],
        }
        yield "away", Bars("Where the missing items are", "Items", "Base", names, away)
