"""The fewest cards with which product loops reach a throughput for each product."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations_with_replacement, permutations
from typing import Any, Unpack

from .._errors import ComputationError, InputError, MethodError
from .._results._product_loops import ProductLoopsResult
from .._values import in_order, is_number, positive
from .._wording import counted, shown, suggestion
from ..methods._job import Job
from ..methods.product_loops._moments import MomentProgram
from ..methods.product_loops._network import Network
from ..models._control import MOST_CARDS
from ..models._model import Model
from ..models._product_loops import Machines, ProductLoops
from ._asking import SearchOptions, answer, require_kind
from ._judges import Judge, Verdict, examine
from ._plan import Plan
from ._planning import Planner
from ._search import EFFORT, Point, Search, Space

_COMPARING_PRECISION = 0.005
_ROUNDING = 1e-9


def product_cards(
    model: ProductLoops,
    *,
    targets: Iterable[float] | Mapping[str, float],
    **options: Unpack[SearchOptions],
) -> Plan[ProductLoops, ProductLoopsResult]:
    """The fewest cards in all with which every product reaches its throughput.

    The plan's `met` rests on the exact chain, or on a fresh simulation with its error taken off.
    It is `proven` if bounds and exact chains rule out every smaller total.

    Args:
        targets: The throughput of each product, in their order or by their names.
    """
    require_kind(model, ProductLoops, "product cards")
    space = _Cards(model, _checked(targets, model._names()))
    return answer(lambda method, job: _CardSearch(space, method, job).plan(), options)


def _checked(targets: Any, names: list[str]) -> list[float]:
    if isinstance(targets, Mapping):
        for name in targets:
            if name not in names:
                raise InputError(
                    f"unknown product {shown(name)}; {suggestion(name, names)}", ("targets",)
                )
        targets = [targets[name] for name in names if name in targets]
    try:
        given = (targets,) if is_number(targets) else in_order(targets)
        if len(given) != len(names):
            raise ValueError(
                f"must have {counted(len(names), 'number')}, one for each product, got {len(given)}"
            )
        return [positive(target) for target in given]
    except ValueError as error:
        raise InputError(f"targets {error}") from None


def _capacity(operations: Sequence[Machines]) -> float:
    return min(sum(1 / time.mean for time in machines) for machines in operations)


def _fewest(operations: Sequence[Machines], target: float, job: Job) -> int:
    """Cards that a loop needs even if it never waits for another.

    Little's law gives some, and the upper bound of the loop alone more. That leaves out parallel
    machines, among which a wait can be a gain by steering a part to a faster one.
    """
    quickest = sum(min(time.mean for time in machines) for machines in operations)
    least = min(MOST_CARDS, max(1, math.ceil(target * quickest * (1 - _ROUNDING))))
    single = [machines for machines in operations if len(machines) == 1]

    def may_do(cards: int) -> bool:
        alone = Network([(cards, single)], [])
        return MomentProgram(alone).upper(alone.machines[-1:], job) >= target * (1 - _ROUNDING)

    with suppress(MethodError, ComputationError):  # Little's law then has to do
        while len(single) > 1 and least < MOST_CARDS and not may_do(least):
            above = range(least + 1, min(2 * least, MOST_CARDS))
            least += 1 + bisect_left(above, True, key=may_do)
    return least


class _Cards(Space[ProductLoops]):
    """A point has the cards of the common loop, and then those of each product."""

    noun = "setting"

    def __init__(self, given: ProductLoops, targets: list[float]) -> None:
        self.given, self.targets = given, targets
        self.start = self.floor = tuple(loop.cards for loop in given._loops())

    def model(self, point: Point) -> ProductLoops:
        pairs = zip(self.given.products, point[1:], strict=True)
        products = [product.replace(cards=cards) for product, cards in pairs]
        return self.given.replace(cards=point[0], products=products)

    def choice(self, point: Point) -> dict[str, Any]:
        return {"common_cards": point[0], "product_cards": point[1:], "total_cards": sum(point)}

    def merit(self, result: Any, errors: float = 0.0) -> float:
        """The least share of its target that a product reaches, with so many errors taken off."""
        made = (product.throughput for product in result.products)
        shares = (
            (each.value - errors * each.error) / target
            for each, target in zip(made, self.targets, strict=True)
        )
        return float(min(shares)) + _ROUNDING

    def neighbours(self, search: Search[ProductLoops]) -> Iterator[Point]:
        for giver, taker in permutations(range(len(self.floor)), 2):
            for fewer in self.changed(search.best, -1, [giver]):
                yield from self.changed(fewer, 1, [taker])

    def changed(self, point: Point, by: int, loops: Iterable[int] = ()) -> list[Point]:
        """In one of these loops, or by default in any one."""
        return [
            (*point[:i], point[i] + by, *point[i + 1 :])
            for i in loops or range(len(point))
            if self.floor[i] <= point[i] + by <= MOST_CARDS
        ]

    def with_total(self, total: int) -> Iterator[Point]:
        loops = range(len(self.floor))
        for extra in combinations_with_replacement(loops, total - sum(self.floor)):
            yield tuple(self.floor[i] + extra.count(i) for i in loops)


class _RoughJudge(Judge):
    """Chains grow along the search, so "auto" may turn to simulation, and then keeps to it."""

    def __call__(self, model: Model[Any], job: Job) -> Verdict:
        verdict = examine(model, self.method, job, precision=_COMPARING_PRECISION)
        self.spent += verdict.effort
        self.cost = verdict.effort
        if verdict.run:
            self.method = "simulation"
        self.doubted |= verdict.result.method != "exact" or bool(verdict.result.warnings)
        return verdict


class _CardSearch:
    """Adds cards to the least that the bounds allow, then takes off what it can.

    A card for one product takes parts from the others, so more cards are not always better, and
    only trying every smaller setting is a proof.
    """

    def __init__(self, space: _Cards, method: str, job: Job) -> None:
        self.space, self.job = space, job
        self.search = Search(space, method, job)
        self.search.judges = [_RoughJudge(method, 0.0, 3 * EFFORT)]
        self.planner = Planner(space.given, self.search)
        self.obstacle = "more cards have stopped bringing it nearer"

    def plan(self) -> Plan[Any, Any]:
        plan = self.planner.plan(self._run)
        tried = counted(len(self.search.tried), "setting")
        summary = f"{tried} compared, from the bounds' {', '.join(map(str, self.space.floor))} up."
        if not self.search.tried:
            summary = "No settings were compared."
        met = self._meets(plan.result)
        plan = replace(plan, met=met, details=plan.details | {"summary": summary})
        if met or plan.stopped:
            return plan
        doubt = f"the targets are not reached: {self.obstacle}"
        return replace(plan, proven=False, warnings=(*plan.warnings, doubt))

    def _meets(self, result: ProductLoopsResult) -> bool:
        return self.space.merit(result, 1.5 if result.method == "simulation" else 0.0) >= 1

    def _passes(self, point: Point) -> bool:
        return self.search.merit(point) >= 1 and self._meets(self.planner.confirm(point).result)

    def _run(self) -> None:
        space, search = self.space, self.search
        names = ["the common loop", *map(shown, space.given._names())]
        needs = [*zip(space.given._loops(), [sum(space.targets), *space.targets], strict=True)]
        for name, (loop, target) in zip(names, needs, strict=True):
            if target >= (most := _capacity(loop.operations)) * (1 - _ROUNDING):
                self.obstacle = f"{name} must make {target:g}, and always makes under {most:.6g}"
                return
        self.job.report("Bounding the cards")
        space.floor = tuple(_fewest(loop.operations, target, self.job) for loop, target in needs)
        search.best = space.floor
        if self._grow():
            self._shrink()
            self._prove()

    def _move(self, points: list[Point]) -> None:
        """To the best of these, and on while it pays to shift a card to another loop."""
        search = self.search
        search.best = max(points, key=search.merit)
        while search.merit(search.best) < 1 and search.step():
            pass

    def _grow(self) -> bool:
        """Gives up when twice the cards have not closed a quarter of the gap."""
        search, marked, gap = self.search, 0, math.inf
        while not self._passes(search.best):
            total = sum(search.best)
            if total >= 2 * marked + len(search.best):
                before, gap, marked = gap, 1 - search.merit(search.best), total
                if gap > 0.75 * before:
                    return False
            if not (more := self.space.changed(search.best, 1 + total // 12)):
                return False
            self._move(more)
        return True

    def _shrink(self) -> None:
        search, enough = self.search, self.search.best
        try:
            while fewer := self.space.changed(enough, -1):
                self._move(fewer)
                if not self._passes(search.best):
                    break
                enough = search.best
        finally:
            search.best = enough

    def _prove(self) -> None:
        search, floor = self.search, self.space.floor
        smaller = math.comb(sum(search.best) - sum(floor) - 1 + len(floor), len(floor))
        # The smaller chains take about half the effort of the last one, on average.
        if smaller and (search.judge.doubted or not search.judge.affords(smaller / 2)):
            return
        for total in range(sum(floor), sum(search.best)):
            if self._passes(best := max(self.space.with_total(total), key=search.merit)):
                search.best = best
                break
        search.proven = not (smaller and search.judge.doubted)
