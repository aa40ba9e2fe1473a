"""The numbers of a control as a point of a search."""

import math
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Any

from ...models._control import MOST_CARDS
from .. import _levers as levers
from .._search._integer_search import Point

# The first stride in the level of finished stock is one part, and one more for every so many in the
# setting's unit, so that a large demand does not take more strides than a small one.
_UNIT_PER_EXTRA_STRIDE = 8


class Settings:
    """All settings of the policy of a line that has a demand.

    Echelon cards are held as the excess of each stage over the next, and those of extended kanban
    as the excess over the stock, so that every point from `least` on is a valid control. The
    numbers at `levels` rise together to add finished stock, and the others are the point's shape.
    """

    def __init__(self, line: Any) -> None:
        self.line, self.pull = line, levers.pull_of(line)
        self.control = line.control
        self.policy: str = self.control.policy
        self.keys = [key for key, values in self._numbers(self.control).items() for _ in values]
        self.levels = [len(self.keys) - 1]
        self.unit = self.pull.unit
        self.first_stride = 1 + self.unit // _UNIT_PER_EXTRA_STRIDE

        excess = self.policy in ("echelon", "extended-kanban")
        self.least = [
            1 if key in ("total", "buffers") or (key == "cards" and not excess) else 0
            for key in self.keys
        ]
        lost_sales = self.pull.backlog == 0
        if lost_sales or self.policy == "echelon":
            self.least[-1] = 1
        if self.policy == "loops":
            loops, end = self.control.loops, max(loop.last for loop in self.control.loops)
            self.least = [1 if lost_sales or loop.returns != "demand" else 0 for loop in loops]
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
        """The setting with about `size` parts for each stage."""
        overall = size * self.pull.stages
        whole_line = self.policy in ("conwip", "loops")
        return self.clipped(
            [overall if whole_line or key == "total" else size for key in self.keys]
        )

    def clipped(self, numbers: list[int]) -> Point:
        return tuple(
            min(max(n, low), MOST_CARDS) for n, low in zip(numbers, self.least, strict=True)
        )

    def raised(self, point: Point, by: int) -> Point:
        return self.clipped([n + by if j in self.levels else n for j, n in enumerate(point)])

    def moves(self, point: Point, share: float) -> Iterator[Point]:
        """The points of other shapes, at steps of this share of each number and at least 1."""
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
        together = (-1, 1) if self.pull.assembles else (-1,)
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
