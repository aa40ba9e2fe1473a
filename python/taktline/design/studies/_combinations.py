"""Which alternatives go together, and the model that they make.

A plan is a point with a number for each issue: that of its alternative from 1, or 0 for none.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import combinations
from typing import Any

from ..._errors import InputError
from ..._record import labelled
from ..._wording import listed, shown, suggestion
from ...models._changes import Edits, edited, edits_of, overlap, spelt
from ...models._model import Model
from .._search._integer_search import Point
from .._search._margins import to_digits
from ._issues import Issue

# Requirements and exclusions can make either search exponential, so each gives up at some point.
_MOST_DEAD_ENDS = 20_000  # in completing one plan with the required issues
_MOST_PARTIAL_PLANS = 300_000  # in listing the plans by their cost
_COST_DIGITS = 14  # significant ones; the last digits of a sum of floats are only rounding
_BOUND_ROUNDING = 1e-12  # relative; a bound is not rounded as a cost is, so it gets this leeway


class Combinations:
    """Alternatives go by their names, which are distinct in a study."""

    def __init__(self, model: Model[Any], issues: Sequence[Issue], most_cost: float | None) -> None:
        self.base, self.issues = model, issues
        self.limit = math.inf if most_cost is None else most_cost
        self.size = math.prod(len(i.alternatives) + (0 if i.required else 1) for i in self.issues)
        self._all = {each.name: each for issue in self.issues for each in issue.alternatives}
        self._slot = {
            each.name: (index, number)
            for index, issue in enumerate(self.issues)
            for number, each in enumerate(issue.alternatives, 1)
        }
        self._bundle: dict[str, frozenset[str]] = {}  # itself and all that it needs
        self._depth: dict[str, int] = {}
        self._edits: dict[str, Edits] = {}
        self._check_names()
        self._clashes = {
            name: {each.name for each in self.issues[index].alternatives} - {name}
            for name, (index, _) in self._slot.items()
        }
        for name, each in self._all.items():
            for other in each.excludes:
                self._clashes[name].add(other)
                self._clashes[other].add(name)
        for name in self._needed_first():
            self._resolve(name)
        self._barred = {
            name: frozenset().union(*(self._clashes[each] for each in bundle))
            for name, bundle in self._bundle.items()
        }

    def names(self, point: Point) -> list[str]:
        return [i.alternatives[n - 1].name for i, n in zip(self.issues, point, strict=True) if n]

    def cost(self, point: Point) -> float:
        """The cost of a plan, rounded so that 0.1 and 0.2 cost as much as 0.3."""
        total = math.fsum(self._all[name].cost for name in self.names(point))
        return to_digits(total, _COST_DIGITS)

    def model(self, point: Point) -> Model[Any]:
        return self._model(self.names(point))

    def by_cost(self, poll: Callable[[], None]) -> Iterator[Point | None]:
        """All plans within the cost limit, cheapest first. None says that it gave up."""
        options = [
            [*([] if issue.required else [None]), *(each.name for each in issue.alternatives)]
            for issue in self.issues
        ]
        least = [min(self._all[name].cost if name else 0.0 for name in row) for row in options]
        # The bound on the cost, the issues left, a tie-breaker, and the alternatives taken.
        heap = [(math.fsum(least), len(options), 0, frozenset[str]())]
        made = 0
        while heap:
            _, left, _, taken = heapq.heappop(heap)
            if not left:
                if self.cost(point := self._point(taken)) <= self.limit:
                    yield point
                continue
            poll()
            if made > _MOST_PARTIAL_PLANS:
                yield None
                return
            index, settled = len(options) - left, self._point(taken)
            for name in [None] if settled[index] else options[index]:
                if name and not self._fits(name, taken):
                    continue
                more = taken | self._bundle[name] if name else taken
                point = self._point(more)
                if any(point[i] != settled[i] for i in range(index)):
                    continue  # it needs an issue that this branch has left alone
                rest = [least[i] for i in range(index + 1, len(point)) if not point[i]]
                bound = math.fsum([*(self._all[each].cost for each in more), *rest])
                if bound <= self.limit + _BOUND_ROUNDING * abs(bound):
                    made += 1
                    heapq.heappush(heap, (bound, left - 1, made, more))

    def around(self, point: Point) -> Iterator[Point]:
        """The plans that settle one issue otherwise, with what that brings and drives out."""
        names = self.names(point)
        for name in self._all:
            brought = frozenset() if name in names else self._bundle[name]
            gone = self._barred[name] if brought else {name}
            kept = (each for each in names if self._bundle[each].isdisjoint(gone))
            if (whole := self._completed(brought.union(kept))) is not None:
                near = self._point(whole)
                if near != point and self.cost(near) <= self.limit:
                    yield near

    def costliest(self) -> Point | None:
        """A plan that takes the costliest alternatives that go together within the cost limit."""
        taken = frozenset[str]()
        for name in sorted(self._all, key=lambda name: -self._all[name].cost):
            if self._fits(name, taken):
                whole = self._completed(taken | self._bundle[name])
                if whole is not None and self.cost(self._point(whole)) <= self.limit:
                    taken |= self._bundle[name]
        return self._point(self._completed(taken) or ()) if taken else None

    def check(self) -> None:
        """Raises InputError if changes conflict, or if an alternative can be in no plan."""
        for first, second in combinations(self._all, 2):
            if self._fits(first, self._bundle[second]):
                self._check_pair(first, second)
        required = listed([shown(i.name) for i in self.issues if i.required] or [""], "and")
        if self._completed(frozenset()) is None:
            raise InputError(f"no alternatives were found that settle all of {required} together")
        for name, bundle in self._bundle.items():
            if self._completed(bundle) is None:
                raise self._fault(
                    name, f"can never be chosen: it leaves no way to settle {required}, as required"
                )

    def _check_pair(self, first: str, second: str) -> None:
        if first in self._bundle[second] or second in self._bundle[first]:
            return
        ours, theirs = self._edits[first], self._edits[second]
        for address, value in ours.items():
            other = overlap(theirs, address)
            if other is not None and (other != address or repr(theirs[other]) != repr(value)):
                raise self._fault(
                    second,
                    f"conflicts with {shown(first)}: both change "
                    f"{shown(spelt(max(address, other, key=len)))}; let one exclude the other, or "
                    "require it and so override it",
                )

    def _check_names(self) -> None:
        for name, each in self._all.items():
            for verb, others in (("requires", each.requires), ("excludes", each.excludes)):
                for other in others:
                    if other == name:
                        raise self._fault(name, f"{verb} itself")
                    if other not in self._all:
                        hint = suggestion(other, [n for n in self._all if n != name] or [name])
                        raise self._fault(name, f"{verb} the unknown {shown(other)}; {hint}")

    def _needed_first(self) -> list[str]:
        needs = {name: each.requires for name, each in self._all.items()}
        try:
            return list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            circle = " requires ".join(map(shown, reversed(error.args[1])))
            raise InputError(
                f"the requirements form a cycle: {circle}; make them one alternative"
            ) from None

    def _resolve(self, name: str) -> None:
        """Finds all that an alternative requires, and reads its paths in the model with those."""
        each = self._all[name]
        needed = frozenset[str]().union(*(self._bundle[other] for other in each.requires))
        self._bundle[name] = bundle = needed | {name}
        self._depth[name] = 1 + max((self._depth[other] for other in needed), default=0)
        for first in sorted(bundle):
            if clashing := self._clashes[first] & bundle:
                second = min(clashing)
                same = self._slot[first][0] == self._slot[second][0]
                raise self._fault(
                    name,
                    f"can never be chosen: it takes both {shown(first)} and {shown(second)}, which "
                    + ("are alternatives of one issue" if same else "exclude one another"),
                )
        for first, second in combinations(sorted(needed) if len(each.requires) > 1 else (), 2):
            self._check_pair(first, second)
        try:
            before = self._model(needed)
            self._edits[name] = edits_of(before, each.changes)
            edited(before, self._edits[name])
        except InputError as error:
            raise self._fault(name, error.problem, error.place) from None

    def _fault(self, name: str, problem: str, place: tuple[str, ...] = ()) -> InputError:
        issue = labelled("issue", self.issues[self._slot[name][0]].name)
        return InputError(problem, ("", issue, labelled("alternative", name), *place))

    def _model(self, names: Iterable[str]) -> Model[Any]:
        layers: dict[int, Edits] = {}
        for name in sorted(names, key=self._depth.__getitem__):
            layers.setdefault(self._depth[name], {}).update(self._edits[name])
        model = self.base
        for edits in layers.values():
            model = edited(model, edits)
        return model

    def _point(self, names: Iterable[str]) -> Point:
        chosen = dict(self._slot[name] for name in names)
        return tuple(chosen.get(index, 0) for index in range(len(self.issues)))

    def _fits(self, name: str, taken: frozenset[str]) -> bool:
        return self._barred[name].isdisjoint(taken)

    def _completed(self, names: frozenset[str]) -> frozenset[str] | None:
        """Adds cheap alternatives for the required issues that are open. None if none fit."""
        required = [(index, issue) for index, issue in enumerate(self.issues) if issue.required]
        stack, dead_ends = [names], 0
        while stack and dead_ends < _MOST_DEAD_ENDS:
            taken = stack.pop()
            settled = {self._slot[name][0] for name in taken}
            choices = [
                [each for each in issue.alternatives if self._fits(each.name, taken)]
                for index, issue in required
                if index not in settled
            ]
            if not choices:
                return taken
            fewest = min(choices, key=len)
            fewest.sort(key=lambda each: -each.cost)
            if not fewest:
                dead_ends += 1
            stack += [taken | self._bundle[each.name] for each in fewest]
        return None
