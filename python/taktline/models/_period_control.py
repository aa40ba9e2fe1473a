"""The policies of a line that is planned period by period."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, Self, cast, get_args

from pydantic import BeforeValidator, StrictBool, model_validator

from .._errors import InputError
from .._record import Record
from .._values import Many, Places, Text, between, one_of
from .._wording import counted, listed, shown, suggestion
from ._control import MOST_CARDS, Control, Count, Stock, one_or_many
from ._quantity import MOST_PARTS

_MOST_IN_ALL = 10**8  # the simulator counts in 32 bits

PeriodPolicy = Literal[
    "kanban", "conwip", "hybrid", "base-stock", "extended-kanban", "push", "push-pull"
]

_PULL_KEYS = ("cards", "stocks", "total")
_PUSH_KEYS = ("forecast", "safety_stock", "buffers", "pushing")
_PUSH_NEEDS = {"push": _PUSH_KEYS[:2], "push-pull": _PUSH_KEYS}
TAKEN_BY = {
    "late_orders": ("base-stock", "extended-kanban", "push", "push-pull"),
    "late_cards": ("kanban", "extended-kanban", "push-pull"),
}


class Limits(NamedTuple):
    """A policy as the methods take it: two bounds for each stage, which may be infinite.

    `cards` bounds a stage's own stock. `targets` bounds its echelon stock, which is its own and
    that of all stages from there to the customer. A backlog counts against that unless the
    `signal` is "deliveries", and this period's demand does unless it is "earlier_demand".
    """

    cards: Sequence[float]
    targets: Sequence[float]
    signal: Literal["demand", "earlier_demand", "deliveries"] = "demand"
    late_cards: bool = False


class PeriodControl(Record):
    """The policy that authorises the stages of a `PeriodLine` to produce.

    Each policy takes the arguments in its row of this table, and the others must be left at None.
    `late_orders` and `late_cards` are optional where they apply.

    | `policy` | needs | a stage makes up to |
    | --- | --- | --- |
    | "kanban" | `cards` | its cards less its stock |
    | "conwip" | `cards`, one number | at an entry, the cards less the parts from there on |
    | "hybrid" | `cards` but for the last stage, `total` | as kanban and CONWIP together |
    | "base-stock" | `stocks` | the demand that it has not yet replaced |
    | "extended-kanban" | `cards`, `stocks` | as kanban and base stock together |
    | "push" | `forecast`, `safety_stock`; takes `buffers` | what its plan lacks, if there is room |
    | "push-pull" | as push, `buffers`, `pushing` | as push if named in `pushing`, else as kanban |

    A stage that pushes plans for the parts from it to the customer to cover the safety stock, and
    the forecast once for each stage on that way. One that pulls has a card for each place of its
    buffer. Only `policy` may be given by position.

    Args:
        policy: One of the names in the table.
        cards: A list with the cards of each stage, or under "conwip" one number for the whole line.
            Each is from 1 to 1,000,000.
        stocks: A list with the base stock of each stage, from 0 to 1,000,000. Under
            "extended-kanban" none may exceed its stage's cards.
        total: The CONWIP cards of the policy "hybrid", from 1 to 1,000,000.
        forecast: The demand that the plans expect in a period, from 0 to 100,000 parts.
        safety_stock: The whole parts that the plans hold beyond the forecast, from 0 to 1,000,000.
        buffers: A list with the places after each stage, from 1 to 1,000,000, or `math.inf` for a
            stage that pushes. Under "push", None means that all are unlimited.
        pushing: The names of the stages that push under "push-pull".
        late_orders: If True, orders and plans learn of a demand one period later. It is for
            "base-stock", "extended-kanban", "push" and "push-pull", and False by default.
        late_cards: If True, the cards that a demand frees count one period later. It is for
            "kanban", "extended-kanban" and "push-pull", and False by default.
    """

    _noun = "control"
    _positional = ("policy",)

    policy: Annotated[PeriodPolicy, BeforeValidator(one_of(*get_args(PeriodPolicy)))]
    cards: Annotated[int | tuple[int, ...], BeforeValidator(one_or_many)] | None = None
    stocks: Many[Stock] | None = None
    total: Count | None = None
    forecast: Annotated[float, BeforeValidator(between(0, MOST_PARTS))] | None = None
    safety_stock: Stock | None = None
    buffers: Many[Places] | None = None
    pushing: Many[Text] | None = None
    late_orders: StrictBool = False
    late_cards: StrictBool = False

    if TYPE_CHECKING:

        def __init__(
            self,
            policy: PeriodPolicy,
            *,
            cards: int | Iterable[int] | None = None,
            stocks: Iterable[int] | None = None,
            total: int | None = None,
            forecast: float | None = None,
            safety_stock: int | None = None,
            buffers: Iterable[float] | None = None,
            pushing: Iterable[str] | None = None,
            late_orders: bool = False,
            late_cards: bool = False,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        policy, needs = f"policy {shown(self.policy)}", _PUSH_NEEDS.get(self.policy, ())
        foreign = _PUSH_KEYS if not needs else (*_PULL_KEYS, *{"pushing"}.difference(needs))
        refused = [key for key in foreign if getattr(self, key) is not None]
        refused += [k for k, by in TAKEN_BY.items() if getattr(self, k) and self.policy not in by]
        if refused:
            raise ValueError(f"{policy} does not take {refused[0]}")
        if missing := [key for key in needs if getattr(self, key) is None]:
            raise ValueError(f"{policy} needs {listed(needs, 'and')}; {missing[0]} is missing")
        if not needs:
            self._as_pull()
        numbers = [*self._each_cards(), *(self.stocks or ()), *(self.buffers or ())]
        if (parts := sum(filter(math.isfinite, numbers))) > _MOST_IN_ALL:
            raise ValueError(
                f"cards, stocks and buffers may add up to {_MOST_IN_ALL:,}, got {parts:,.0f}"
            )
        return self

    def _as_pull(self) -> Control:
        """The policy of a `Line` with the same name, which has the same rules for its keys."""
        try:
            return Control(cast(Any, self.policy), **{k: getattr(self, k) for k in _PULL_KEYS})
        except InputError as error:
            raise ValueError(error.problem) from None

    def _each_cards(self) -> tuple[int, ...]:
        return self.cards if isinstance(self.cards, tuple) else ()

    def _pushes(self, names: Sequence[str]) -> list[bool]:
        named = set(names if self.pushing is None else self.pushing)
        return [name in named for name in names]

    def _check_fit(self, names: Sequence[str]) -> None:
        """Raises ValueError unless it suits stages with these names."""
        if self.policy not in _PUSH_NEEDS:
            return self._as_pull()._check_fit(len(names))
        for name in self.pushing or ():
            if name not in names:
                raise ValueError(
                    f"pushing must name stages, got {shown(name)}; {suggestion(name, names)}"
                )
        if self.buffers is not None and len(self.buffers) != len(names):
            raise ValueError(
                f"buffers must have {counted(len(names), 'number')}, one for each stage, "
                f"got {len(self.buffers):,}"
            )
        for name, size, pushes in zip(names, self.buffers or (), self._pushes(names), strict=False):
            if not (1 <= size <= MOST_CARDS or (pushes and math.isinf(size))):
                raise ValueError(
                    f"the buffer of {shown(name)} must have 1 to {MOST_CARDS:,} places"
                    f"{', or inf' if pushes else ', since that stage pulls'}, got {shown(size)}"
                )

    def _limits(self, names: Sequence[str], successors: Sequence[int]) -> Limits:
        """Geraghty and Heavey (2006), equations 1, 3, 6, 15, 17 and 34 to 42."""
        count = len(names)
        unlimited = [math.inf] * count
        cards = [*(self.buffers or self._each_cards()), *unlimited][:count]
        if cap := self.cards if isinstance(self.cards, int) else self.total:
            return Limits(cards, [cap] * count, "deliveries")  # it binds only at the entries

        def to_the_end(each: Sequence[float]) -> list[float]:
            sums = [*each, 0]
            for stage in reversed(range(count)):
                sums[stage] += sums[successors[stage]]
            return sums[:count]

        targets, late_cards = to_the_end(self.stocks or unlimited), self.late_cards
        if self.forecast is not None:
            pushes = self._pushes(names)
            for stage, periods in enumerate(to_the_end([1] * count)):
                if pushes[stage]:
                    cover = math.ceil(round(periods * self.forecast, 9))
                    targets[stage] = (self.safety_stock or 0) + cover
            if pushes[-1]:  # which counts on the forecast, not the demand, to make room
                cards[-1] += math.ceil(self.forecast)
                late_cards = True
        return Limits(
            cards, targets, "earlier_demand" if self.late_orders else "demand", late_cards
        )
