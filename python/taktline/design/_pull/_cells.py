"""Which cells and cards are worth trying, whatever the machines (Muckstadt and Tayur, 1991).

The results hold for stations of one server, with any times and any scrap. The line is under kanban
without a demand, or under coloured cards with any; better means more throughput or shorter waits.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, combinations, pairwise
from typing import Annotated, Any, Self, cast

from pydantic import BeforeValidator, model_validator

from ..._record import Record
from ..._values import Many, is_number, whole
from ..._wording import counted
from ...models._control import Count
from ...models._line import MOST_STATIONS

_Stations = Annotated[int, BeforeValidator(whole(1, MOST_STATIONS))]


class _Pair(Record):
    cards: Many[Count]
    other: Many[Count]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.cards or len(self.cards) != len(self.other):
            raise ValueError(
                "cards and other must each have one number for every cell of the same line, "
                f"got {len(self.cards):,} and {len(self.other):,} numbers"
            )
        return self


class _Allocation(Record):
    total: Count
    cells: Many[_Stations]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.cells:
            raise ValueError("cells must have at least one entry, got none")
        if self.total < len(self.cells):
            raise ValueError(
                f"total must give a card to each of the {counted(len(self.cells), 'cell')}, "
                f"got {self.total:,}"
            )
        return self


class _Partition(Record):
    stations: _Stations = MOST_STATIONS
    cells: _Stations | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.cells is not None and self.cells > self.stations:
            raise ValueError(
                f"cells must be at most the {counted(self.stations, 'station')}, got {self.cells:,}"
            )
        return self


def dominates(cards: Iterable[int], other: Iterable[int]) -> bool:
    """Whether `cards` are sure to be at least as good as `other`, with one machine in each cell.

    They are if every two and every three adjacent cells have at least as many cards together. False
    says only that this test cannot tell. Better means more throughput or shorter waits, whatever
    the operation times. This holds for stations of one server, under kanban without a demand or
    under coloured cards with any (Muckstadt and Tayur, 1991).

    Args:
        cards: The cards of each cell, from the first cell to the last.
        other: The cards to compare them with, for the same number of cells.
    """
    pair = _Pair(cards=cast(Any, cards), other=cast(Any, other))
    gains = [own - theirs for own, theirs in zip(pair.cards, pair.other, strict=True)]
    widths = (2, 3) if len(gains) > 1 else (1,)
    return all(sum(gains[k : k + w]) >= 0 for w in widths for k in range(len(gains) - w + 1))


def undominated_cards(total: int, *, cells: int | Iterable[int]) -> Iterator[tuple[int, ...]]:
    """The allocations of `total` cards among which a best one lies, in lexicographic order.

    A cell of one machine at either end of the line needs only one card. For N ≥ 3 cells of one
    machine that leaves (total - 3 choose N - 3) allocations, none of which dominates another. This
    holds for stations of one server, under kanban without a demand or under coloured cards with any
    (Muckstadt and Tayur, 1991).

    Args:
        total: The cards to share out, which must be at least one for each cell.
        cells: The number of machines in each cell, from the first cell to the last. A single number
            means so many cells of one machine.
    """
    if is_number(cells):
        cells = (1,) * (_Partition(cells=cast(int, cells)).cells or 1)
    asked = _Allocation(total=total, cells=cast(Any, cells))
    sizes = asked.cells
    head = (1,) if len(sizes) > 1 and sizes[0] == 1 else ()
    tail = (1,) if len(sizes) > 1 + len(head) and sizes[-1] == 1 else ()
    fixed = len(head + tail)
    return (head + rest + tail for rest in _splits(asked.total - fixed, len(sizes) - fixed))


def cell_partitions(stations: int, *, cells: int | None = None) -> Iterator[tuple[int, ...]]:
    """Each way to group consecutive stations into cells, as the `cells` of a `Control`.

    A partition is a tuple with the number of stations in each cell. For a given total of cards the
    single cell, which is CONWIP, is the best of all.

    Args:
        stations: The number of stations in the line.
        cells: The number of cells, at most one for each station. None, the default, means any
            number, and the partitions with the fewest cells come first.
    """
    asked = _Partition(stations=stations, cells=cells)
    counts = [asked.cells] if asked.cells else range(1, asked.stations + 1)
    return chain.from_iterable(_splits(asked.stations, count) for count in counts)


def _splits(total: int, count: int) -> Iterator[tuple[int, ...]]:
    """Each way to write `total` as an ordered sum of `count` positive whole numbers."""
    for cuts in combinations(range(1, total), count - 1):
        yield tuple(end - start for start, end in pairwise((0, *cuts, total)))
