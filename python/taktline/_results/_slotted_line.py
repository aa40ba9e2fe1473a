"""The result for a slotted line."""

from dataclasses import dataclass

from .._tables import Table
from ._estimate import Estimate
from ._line import LineResult
from ._line_parts import BufferResult


@dataclass(frozen=True, kw_only=True)
class SlottedProductResult:
    """The measures of a `SlottedLine` for the parts of one product.

    Attributes:
        name: The name of the product, or "product 1" and so on if it has none.
        throughput: Its parts that leave in a time unit.
        wip: The mean number of its parts in the line.
        lead_time: The mean time of a part in the line, from the start of its slot at the first
            station.
        buffers: The mean `level` of its own buffer after each station but the last.
    """

    name: str
    throughput: Estimate
    wip: Estimate
    lead_time: Estimate
    buffers: tuple[BufferResult, ...]


@dataclass(frozen=True, kw_only=True)
class SlottedLineResult(LineResult):
    """The long-run behaviour of a `SlottedLine`.

    It has the measures that `LineResult` explains, over the parts of all products, and the fields
    of every `Result`. Levels are counted at the end of a slot. An idle station is starved if no
    part of any product waits for it, and otherwise blocked.

    Attributes:
        products: For each product, its `name`, `throughput`, `wip`, `lead_time` and `buffers`.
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
