"""Pull control: every policy is a set of card loops."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, Self, get_args

from pydantic import BeforeValidator, model_validator

from .._distributions import Time, TimeLike
from .._record import Record
from .._values import Many, Places, in_order, is_number, one_of, whole
from .._wording import counted, listed, shown

MOST_CARDS = 10**6
_MOST_GENERALIZED_STAGES = 200  # its loops grow with the square

Policy = Literal[
    "kanban",
    "conwip",
    "echelon",
    "hybrid",
    "coloured",
    "base-stock",
    "extended-kanban",
    "generalized-kanban",
    "loops",
]
Return = Literal["withdrawal", "completion", "demand"]

_count = whole(1, MOST_CARDS)
Count = Annotated[int, BeforeValidator(_count)]
Stock = Annotated[int, BeforeValidator(whole(0, MOST_CARDS))]


def one_or_many(value: Any) -> int | tuple[int, ...]:
    if is_number(value) or isinstance(value, str | bool):
        return _count(value)
    counts = []
    for stage, item in enumerate(in_order(value), 1):
        try:
            counts.append(_count(item))
        except ValueError as error:
            raise ValueError(f"of stage {stage} {error}") from None
    return tuple(counts)


class Demand(Record):
    """Customers who come one by one, and each take one finished part from a `Line`.

    The line needs a `Control`, whose cards limit the finished stock. Give the arguments by keyword.

    Args:
        time: The time between two customers: a distribution, or a number for a constant time.
        backlog: The most customers that wait when there is no stock; any more are lost. It is a
            whole number, where 0 means lost sales, or `math.inf`, the default.

    Example:
        >>> import taktline as tl
        >>> line = tl.Line(
        ...     [tl.Station(time=tl.Exponential(mean=1))],
        ...     control=tl.Control("kanban", cards=[3]),
        ...     demand=tl.Demand(time=tl.Exponential(mean=2)),
        ... )
        >>> round(tl.evaluate(line).demand.fill_rate.value, 4)  # 1 - utilization ** cards
        0.875
    """

    _noun = "demand"

    time: Time
    backlog: Places = math.inf

    if TYPE_CHECKING:

        def __init__(self, *, time: TimeLike, backlog: float = math.inf) -> None: ...


class Loop(Record):
    """Cards that circulate over a stretch of stations, for a `Control` with the policy "loops".

    A part needs a card to join the queue of `first`. A scrapped part frees its card at once. Only
    `first` and `last` may be given by position.

    Args:
        first: The station at which the loop begins, counted from 1.
        last: The station at which it ends, which must not lie before `first`.
        cards: The number of cards, from 1 to 1,000,000. If they return on "demand", it is the
            initial stock of all the loop's stations together, and may be 0.
        returns: When the card of a good part is free again: at the part's "withdrawal" from the
            stock after `last` (the default), at its "completion" by `last`, or as soon as a
            "demand" for it comes. With "demand" the loop must end at the line's last station.
    """

    _noun = "loop"
    _positional = ("first", "last")

    first: Count
    last: Count
    cards: Stock
    returns: Annotated[Return, BeforeValidator(one_of(*get_args(Return)))] = "withdrawal"

    if TYPE_CHECKING:

        def __init__(
            self, first: int, last: int, *, cards: int, returns: Return = "withdrawal"
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.last < self.first:
            raise ValueError(f"last must not lie before first, got {self.last} and {self.first}")
        if self.cards == 0 and self.returns != "demand":
            raise ValueError("cards must be at least 1, or the line deadlocks, got 0")
        return self


class Circuit(NamedTuple):
    """A loop as the methods take it, with stations counted from 0."""

    first: int
    last: int
    cards: int
    returns: Return = "withdrawal"


class Control(Record):
    """A pull policy, which releases parts into the stages of a `Line`.

    Each policy needs the arguments in its row of this table. The others among `cards`, `stocks`,
    `total` and `loops` must be left at None.

    | `policy` | needs | caps |
    | --- | --- | --- |
    | "kanban" | `cards` | the parts in each stage, its finished stock included |
    | "conwip" | `cards`, one number | the parts in the whole line |
    | "echelon" | `cards` | the parts in each stage and all after it |
    | "hybrid" | `cards` but for the last stage, `total` | as kanban and CONWIP together |
    | "coloured" | `cards`, `total` | as hybrid, and the unfinished parts in the last stage |
    | "base-stock" | `stocks` | nothing: each demand orders a part from every stage |
    | "extended-kanban" | `cards`, `stocks` | as kanban and base stock together |
    | "generalized-kanban" | `cards`, `stocks` | the open orders of each stage |
    | "loops" | `loops` | what these `Loop`s do |

    Only `policy` may be given by position.

    Args:
        policy: One of the names in the table.
        cards: A list with the cards of each stage, or under "conwip" one number for the whole line.
            Each is from 1 to 1,000,000.
        stocks: A list with the base stock of each stage, which is the finished stock that it aims
            to hold, from 0 to 1,000,000. Under "extended-kanban" none may exceed its stage's cards.
        total: The CONWIP cards, which cap the parts in the whole line, from 1 to 1,000,000.
        loops: One or more `Loop`s of your own.
        cells: The number of stations in each stage, such as [2, 1, 3], adding up to those of the
            line. With None, the default, each station is a stage.
        batch: The items in a container; 1 by default. With more, a part stands for a container, and
            times are those of a container. Scrap then strikes each item on its own, and the
            container goes on while it holds a good one.

    Example:
        >>> import taktline as tl
        >>> stations = [tl.Station(time=tl.Exponential(mean=1))] * 3
        >>> line = tl.Line(stations, control=tl.Control("conwip", cards=8))
        >>> round(tl.evaluate(line).throughput.value, 4)  # cards / (cards + stations - 1)
        0.8
    """

    _noun = "control"
    _positional = ("policy",)

    policy: Annotated[Policy, BeforeValidator(one_of(*get_args(Policy)))]
    cards: Annotated[int | tuple[int, ...], BeforeValidator(one_or_many)] | None = None
    stocks: Many[Stock] | None = None
    total: Count | None = None
    loops: Many[Loop] | None = None
    cells: Many[Count] | None = None
    batch: Count = 1

    if TYPE_CHECKING:

        def __init__(
            self,
            policy: Policy,
            *,
            cards: int | Iterable[int] | None = None,
            stocks: Iterable[int] | None = None,
            total: int | None = None,
            loops: Iterable[Loop] | None = None,
            cells: Iterable[int] | None = None,
            batch: int = 1,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        policy, needs = f"policy {shown(self.policy)}", _POLICIES[self.policy][0]
        for key in ("cards", "stocks", "total", "loops"):
            if (value := getattr(self, key)) is None and key in needs:
                raise ValueError(f"{policy} needs {listed(needs, 'and')}; {key} is missing")
            if value is not None and key not in needs:
                raise ValueError(f"{policy} takes {listed(needs, 'and')}, not {key}")
        if "cards" in needs and isinstance(self.cards, int) != (self.policy == "conwip"):
            form = "one number" if self.policy == "conwip" else "a list, with a number for a stage,"
            given = list(self.cards) if isinstance(self.cards, tuple) else self.cards
            raise ValueError(f"cards must be {form} under {policy}, got {shown(given)}")
        if self.loops == ():
            raise ValueError("loops must have at least one entry, got none")
        return self

    def _stages(self, stations: int) -> list[range]:
        """The stations of each."""
        sizes = self.cells or (1,) * stations
        return [range(end - size, end) for size, end in zip(sizes, accumulate(sizes), strict=True)]

    def _circuits(self, stations: int) -> list[Circuit]:
        return list(_POLICIES[self.policy][1](self, self._stages(stations)))

    def _each_cards(self) -> tuple[int, ...]:
        return (self.cards,) if isinstance(self.cards, int) else self.cards or ()

    def _check_fit(self, stations: int) -> None:
        """Raises ValueError unless it suits a line of so many stations."""
        if self.cells is not None and sum(self.cells) != stations:
            raise ValueError(
                f"cells must add up to the {counted(stations, 'station')}, got {sum(self.cells):,}"
            )
        stages = len(self._stages(stations))
        for key, values in (("cards", self.cards), ("stocks", self.stocks)):
            but_last = self.policy == "hybrid"
            if isinstance(values, tuple) and len(values) != stages - but_last:
                raise ValueError(
                    f"{key} must have {counted(stages - but_last, 'number')}, one for each stage"
                    f"{' but the last' * but_last}, got {len(values):,}"
                )
        if self.policy == "generalized-kanban" and stages > _MOST_GENERALIZED_STAGES:
            raise ValueError(
                f"generalized kanban may have {_MOST_GENERALIZED_STAGES} stages, got {stages:,}"
            )
        if self.policy == "extended-kanban":
            for stage, pair in enumerate(zip(self.stocks or (), self._each_cards(), strict=True)):
                if pair[0] > pair[1]:
                    raise ValueError(
                        f"the stock of stage {stage + 1} must not exceed its cards, since each "
                        f"part holds one, got {pair[0]} and {pair[1]}"
                    )
        for number, loop in enumerate(self.loops or (), 1):
            if loop.last > stations or (loop.returns == "demand" and loop.last < stations):
                rule = "at most" if loop.last > stations else 'with returns "demand" exactly'
                raise ValueError(
                    f"last of loop {number} must be {rule} {stations}, got {loop.last}"
                )


def _kanban(control: Control, stages: list[range]) -> Iterator[Circuit]:
    for stage, cards in zip(stages, control._each_cards(), strict=False):
        yield Circuit(stage[0], stage[-1], cards)


def _echelon(control: Control, stages: list[range]) -> Iterator[Circuit]:
    for stage, cards in zip(stages, control._each_cards(), strict=False):
        yield Circuit(stage[0], stages[-1][-1], cards)


def _hybrid(control: Control, stages: list[range]) -> Iterator[Circuit]:
    end = stages[-1][-1]
    for loop in _kanban(control, stages):
        yield loop._replace(returns="completion") if loop.last == end else loop
    yield Circuit(0, end, control.total or 0)


def _base_stock(control: Control, stages: list[range]) -> Iterator[Circuit]:
    from_the_end = accumulate(reversed(control.stocks or ()))
    for stage, stock in zip(reversed(stages), from_the_end, strict=True):
        yield Circuit(stage[0], stages[-1][-1], stock, "demand")


def _extended(control: Control, stages: list[range]) -> Iterator[Circuit]:
    yield from _kanban(control, stages)
    yield from _base_stock(control, stages)


def _generalized(control: Control, stages: list[range]) -> Iterator[Circuit]:
    """An order passes a stage only with one of its cards, so these hold back all before it."""
    yield from _base_stock(control, stages)
    before = [0, *accumulate(control.stocks or ())]
    for k, cards in enumerate(control._each_cards()):
        for i in range(k + 1):
            yield Circuit(stages[i][0], stages[k][-1], cards + before[k] - before[i], "completion")


def _own(control: Control, _: list[range]) -> Iterator[Circuit]:
    for loop in control.loops or ():
        yield Circuit(loop.first - 1, loop.last - 1, loop.cards, loop.returns)


_Expansion = Callable[[Control, list[range]], Iterator[Circuit]]
_POLICIES: dict[str, tuple[tuple[str, ...], _Expansion]] = {
    "kanban": (("cards",), _kanban),
    "conwip": (("cards",), _echelon),
    "echelon": (("cards",), _echelon),
    "hybrid": (("cards", "total"), _hybrid),
    "coloured": (("cards", "total"), _hybrid),
    "base-stock": (("stocks",), _base_stock),
    "extended-kanban": (("cards", "stocks"), _extended),
    "generalized-kanban": (("cards", "stocks"), _generalized),
    "loops": (("loops",), _own),
}
