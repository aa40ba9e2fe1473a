"""The numbers of a control as a point of a search."""

import math
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Any, cast

from ..models._control import MOST_CARDS
from ..models._line import Line
from ..models._period_line import PeriodLine
from ._search import Point


def stage_count(line: Line | PeriodLine) -> int:
    if isinstance(line, PeriodLine):
        return len(line.stages)
    return len((line.control and line.control.cells) or line.stations)


class Settings:
    """All settings of the policy of a line that has a demand.

    Echelon cards are held as the excess of each stage over the next, and those of extended kanban
    as the excess over the stock, so that every point from `least` on is a valid control. The
    numbers at `levels` rise together to add finished stock, and the others are the point's shape.
    """

    def __init__(self, line: Line | PeriodLine) -> None:
        self.line = line
        self.control = cast(Any, line.control)
        self.policy: str = self.control.policy
        self.keys = [key for key, values in self._numbers(self.control).items() for _ in values]
        self.levels = [len(self.keys) - 1]
        if isinstance(line, PeriodLine):
            self.unit = max(1, math.ceil(line.demand.mean))
        else:
            self.unit = max(station.servers for station in line.stations)

        excess = self.policy in ("echelon", "extended-kanban")
        self.least = [
            int(key in ("total", "buffers") or (key == "cards" and not excess)) for key in self.keys
        ]
        lost_sales = isinstance(line, Line) and line.demand is not None and not line.demand.backlog
        if lost_sales or self.policy == "echelon":
            self.least[-1] = 1
        if self.policy == "loops":
            loops, end = self.control.loops, max(loop.last for loop in self.control.loops)
            self.least = [int(lost_sales or loop.returns != "demand") for loop in loops]
            self.levels = [
                j
                for j, loop in enumerate(loops)
                if loop.last == end and loop.returns != "completion"
            ]
        elif "buffers" in self.keys and math.isfinite(self.control.buffers[-1]):
            self.levels.insert(0, len(self.keys) - 2)

    def _numbers(self, control: Any) -> dict[str, list[int]]:
        if self.policy == "loops":
            return {"loops": [loop.cards for loop in control.loops]}
        if self.policy in ("push", "push-pull"):
            finite = [int(size) for size in control.buffers or () if math.isfinite(size)]
            return {"buffers": finite, "safety_stock": [control.safety_stock]}
        numbers = {
            key: [value] if isinstance(value, int) else list(value)
            for key in ("cards", "stocks", "total")
            if (value := getattr(control, key)) is not None
        }
        if self.policy == "echelon":
            binding = [*accumulate(numbers["cards"], min), 0]
            numbers["cards"] = [own - after for own, after in pairwise(binding)]
        elif self.policy == "extended-kanban":
            numbers["cards"] = [k - s for k, s in zip(control.cards, control.stocks, strict=True)]
        return numbers

    def point(self, control: Any) -> Point:
        return tuple(number for values in self._numbers(control).values() for number in values)

    def choice(self, point: Point) -> dict[str, Any]:
        """The keys of the control, but for loops only their cards."""
        found: dict[str, Any] = dict.fromkeys(self._numbers(self.control), ())
        for key, number in zip(self.keys, point, strict=True):
            found[key] += (number,)
        if self.policy == "loops":
            return {"cards": found["loops"]}
        if self.policy == "echelon":
            sums = accumulate(reversed(found["cards"]))
            found["cards"] = tuple(min(cards, MOST_CARDS) for cards in sums)[::-1]
        elif self.policy == "extended-kanban":
            pairs = zip(found["cards"], found["stocks"], strict=True)
            found["cards"] = tuple(min(max(1, sum(pair)), MOST_CARDS) for pair in pairs)
        elif sizes := list(found.pop("buffers", ())):
            given = self.control.buffers
            found["buffers"] = tuple(sizes.pop(0) if math.isfinite(b) else b for b in given)
        single = ("total", "safety_stock", "cards" if self.policy == "conwip" else "")
        return {key: value[0] if key in single else value for key, value in found.items()}

    def model(self, point: Point) -> Any:
        return with_control(self.line, **self.choice(point))

    def even(self, size: int) -> Point:
        """With about so many parts for each stage."""
        overall = size * stage_count(self.line)
        whole_line = self.policy in ("conwip", "loops")
        return self.clipped(
            [overall if whole_line or key == "total" else size for key in self.keys]
        )

    def clipped(self, numbers: list[int]) -> Point:
        return tuple(
            min(max(n, low), MOST_CARDS) for n, low in zip(numbers, self.least, strict=True)
        )

    def raised(self, point: Point, by: int) -> Point:
        return self.clipped([n + by * (j in self.levels) for j, n in enumerate(point)])

    def moves(self, point: Point, share: float) -> Iterator[Point]:
        """To other shapes, with steps of this share of each number, and at least 1."""
        steps = [max(1, int(share * max(number, self.unit))) for number in point]
        shape = [j for j in range(len(point)) if [j] != self.levels]

        def moved(changes: dict[int, int]) -> Point:
            return self.clipped([n + changes.get(j, 0) for j, n in enumerate(point)])

        groups = [[j for j in shape if self.keys[j] == key] for key in dict.fromkeys(self.keys)]
        for group in (*groups, *([j] for j in shape)):
            for sign in (-1, 1):
                yield moved({j: sign * steps[j] for j in group})
        pairs = list(pairwise(range(len(point))))
        if {"cards", "stocks"} <= set(self.keys):
            pairs += [(j, j + len(point) // 2) for j in range(len(point) // 2)]
        # The components of an assembly are of use only together.
        together = (-1, 1) if isinstance(self.line, PeriodLine) else (-1,)
        for other in together:
            for i, j in pairs:
                step = min(steps[i], steps[j])
                yield from (moved({i: sign * step, j: other * sign * step}) for sign in (-1, 1))


def with_control(line: Any, **numbers: Any) -> Any:
    control = line.control
    if control.policy == "loops":
        pairs = zip(control.loops, numbers["cards"], strict=True)
        numbers = {"loops": [loop.replace(cards=cards) for loop, cards in pairs]}
    return line.replace(control=control.replace(**numbers))
