"""The result for a slotted line."""

from dataclasses import dataclass

from .._tables import Table
from ._estimate import Estimate
from ._line import BufferResult, LineResult


@dataclass(frozen=True, kw_only=True)
class SlottedProductResult:
    """The measures of a line for the parts of one product, and the levels of its own buffers."""

    name: str
    throughput: Estimate
    wip: Estimate
    lead_time: Estimate
    buffers: tuple[BufferResult, ...]


@dataclass(frozen=True, kw_only=True)
class SlottedLineResult(LineResult):
    """The measures of a line, over the parts of all products, and those of each of its `products`.

    Levels are counted at the end of a slot. An idle station is starved if no part of any product
    waits for it, and otherwise blocked.
    """

    products: tuple[SlottedProductResult, ...]

    def _tables(self) -> list[Table]:
        if len(self.products) == 1:
            return super()._tables()
        headlines, shares, *totals = super()._tables()
        rows = [
            (each.name, self._rate(each.throughput), str(each.wip), self._time(each.lead_time))
            for each in self.products
        ]
        levels = [
            Table(
                (*table.header, *(each.name for each in self.products)),
                [
                    (*row, *(str(each.buffers[index].level) for each in self.products))
                    for index, row in enumerate(table.rows)
                ],
            )
            for table in totals
        ]
        products = Table(("Product", "Throughput", "WIP", "Lead time"), rows)
        return [headlines, products, shares, *levels]
