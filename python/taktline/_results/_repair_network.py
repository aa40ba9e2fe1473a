"""The result for a depot and its bases."""

from collections.abc import Iterator
from dataclasses import dataclass

from .._charts import Bars, Chart
from .._tables import Table
from ._estimate import Estimate, scaled
from ._result import Result


@dataclass(frozen=True, kw_only=True)
class RepairSiteResult:
    """The repair shop and the spares of a depot or a base, as means over time.

    Attributes:
        name: The name of the base, or "depot".
        in_repair: The items in its shop, waiting or in work.
        utilization: The share of its crew's time that is spent repairing.
        stock: The spares on its shelf.
        backlog: The orders that wait at the depot: a base's own, or for the depot those of all
            bases.
    """

    name: str
    in_repair: Estimate
    utilization: Estimate
    stock: Estimate
    backlog: Estimate


@dataclass(frozen=True, kw_only=True)
class RepairBaseResult(RepairSiteResult):
    """The machines, the repair shop and the spares of a base, as means over time.

    Attributes:
        name: The name of the base, or "base 1" and so on if it has none.
        in_repair: The items in its own shop, waiting or in work.
        utilization: The share of its crew's time that is spent repairing.
        stock: The spares on its shelf.
        backlog: Its orders that wait at the depot.
        in_transit: The items on their way to it from the depot.
        running: The number of its machines that run.
        availability: The share of time in which all its machines run.
    """

    in_transit: Estimate
    running: Estimate
    availability: Estimate


@dataclass(frozen=True, kw_only=True)
class RepairNetworkResult(Result):
    """The long-run behaviour of a `RepairNetwork`.

    `Result` explains the fields that all results share, such as `method` and `warnings`.

    Attributes:
        availability: The share of time in which a base has all its machines running. It is the mean
            over the bases, each weighted by its machines over their mttf.
        running: The mean number of machines that run, at all bases together.
        throughput: The failures, and so the repairs, in a time unit.
        depot: The depot's items `in_repair`, `utilization`, `stock` and `backlog`.
        bases: The same for each base, with its `availability`, `running` and `in_transit`.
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
