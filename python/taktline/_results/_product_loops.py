"""The result for a common loop that feeds product loops."""

from collections.abc import Iterator
from dataclasses import dataclass

from .._charts import Bars
from .._tables import Table
from ._estimate import Estimate
from ._result import Result


@dataclass(frozen=True, kw_only=True)
class CardLoopResult:
    """One of the loops of a `ProductLoops`.

    Attributes:
        name: The name of its product, or "common".
        cards: The number of cards that the model gives it.
        throughput: The parts that pass through it in a time unit.
        wip: The mean number of parts that hold its cards.
        lead_time: The mean time for which a part holds one. None if no part was seen to pass.
        utilizations: The share of time that each machine works, in the order of the model.
    """

    name: str
    cards: int
    throughput: Estimate
    wip: Estimate
    lead_time: Estimate | None
    utilizations: tuple[Estimate, ...]


@dataclass(frozen=True, kw_only=True)
class ProductLoopsResult(Result):
    """The long-run behaviour of a `ProductLoops`.

    `Result` explains the fields that all results share, such as `method` and `warnings`.

    Attributes:
        throughput: The parts of all products together that leave in a time unit.
        wip: The mean number of parts in all loops.
        stock: The mean number of finished common parts that wait for a product's card.
        common: The measures of the common loop. Its parts include that stock.
        products: The measures of each product's loop, in the order of the model.
    """

    throughput: Estimate
    wip: Estimate
    stock: Estimate
    common: CardLoopResult
    products: tuple[CardLoopResult, ...]

    def _in_words(self) -> list[str]:
        return [
            f"The loops make {self._parts(self.throughput)} in all.",
            *(
                f"Of {each.name} they make {self._parts(each.throughput)}."
                for each in self.products
            ),
            f"They hold {self.wip._briefly()} parts on average, of which {self.stock._briefly()} "
            "are common parts that wait for a product's card.",
        ]

    def _charts(self) -> Iterator[tuple[str, Bars]]:
        names = [each.name for each in self.products]
        made = {"Throughput": [each.throughput.value for each in self.products]}
        errors = [each.throughput.error or 0.0 for each in self.products]
        axis = f"Parts per {self.time_unit or 'time unit'}"
        yield "products", Bars("Throughput of each product", axis, "Product", names, made, errors)

    def _tables(self) -> list[Table]:
        totals = [
            ("Throughput", self._rate(self.throughput)),
            ("Work in process", str(self.wip)),
            ("  finished common parts", str(self.stock)),
        ]
        loops = [
            (
                loop.name,
                str(loop.cards),
                str(loop.throughput),
                f"{loop.wip:.4g}",
                "" if loop.lead_time is None else f"{loop.lead_time:.4g}",
                ", ".join(f"{share:.1%}" for share in loop.utilizations),
            )
            for loop in (self.common, *self.products)
        ]
        header = ("Loop", "Cards", "Throughput", "Parts", "Lead time", "Machines busy")
        return [Table((), totals), Table(header, loops)]
