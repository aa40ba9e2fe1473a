"""The fewest cards with which product loops reach a throughput for each product."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations_with_replacement, permutations
from typing import Any, Unpack

from ..._errors import ComputationError, InputError, MethodError
from ..._results._product_loops import ProductLoopsResult
from ..._values import in_order, is_number, positive
from ..._wording import counted, shown, suggestion
from ...methods._shared._context import RunContext
from ...methods.product_loops._moments import MomentProgram
from ...methods.product_loops._network import Network
from ...models._control import MOST_CARDS
from ...models._model import Model
from ...models._product_loops import Machines, ProductLoops
from .._search._evaluators import Evaluation, Evaluator, evaluate_candidate
from .._search._integer_search import EFFORT, Point, Search, Space
from .._search._margins import CLEARING_HALF_WIDTHS, ROUNDING
from .._search._options import SearchOptions, answer, require_kind
from .._search._plan import Plan
from .._search._planner import Planner

_COMPARING_PRECISION = 0.005  # of the simulations that compare settings; the winner's is finer
_EFFORT_FACTOR = 3  # over an ordinary search, since a proof tries every smaller setting
_MOST_GAP_LEFT = 0.75  # the share of the gap to the targets that twice the cards may leave open
_CARDS_PER_EXTRA_STEP = 12  # a step adds one card, and one more for every so many in the setting


def product_cards(
    model: ProductLoops,
    *,
    targets: Iterable[float] | Mapping[str, float],
    **options: Unpack[SearchOptions],
) -> Plan[ProductLoops, ProductLoopsResult]:
    """The fewest cards in all with which every product reaches its throughput.

    The plan's choice has the "common_cards", the "product_cards" and the "total_cards". Its `met`
    rests on the exact chain, or on a fresh simulation with 1.5 times its error taken off. It is
    `proven` if bounds and exact chains rule out every smaller total.

    Args:
        model: The `ProductLoops` whose cards are sought.
        targets: The throughput that each product must reach, in parts per time unit, as a list in
            the order of the products or as a mapping from their names.
        **options: `method`, `precision`, `seed`, `threads`, `time_limit` and `progress`, which
            `help(taktline.design)` explains. The methods are "auto", "exact" and "simulation".
    """
    require_kind(model, ProductLoops, "product cards")
    space = _Cards(model, _checked(targets, model._names()))
    return answer(lambda method, context: _CardSearch(space, method, context).plan(), options)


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


def _fewest(operations: Sequence[Machines], target: float, context: RunContext) -> int:
    """Cards that a loop needs even if it never waits for another.

    Little's law gives some, and the upper bound of the loop alone more. That leaves out parallel
    machines, among which a wait can be a gain by steering a part to a faster one.
    """
    quickest = sum(min(time.mean for time in machines) for machines in operations)
    least = min(MOST_CARDS, max(1, math.ceil(target * quickest * (1 - ROUNDING))))
    single = [machines for machines in operations if len(machines) == 1]

    def may_do(cards: int) -> bool:
        alone = Network([(cards, single)], [])
        return MomentProgram(alone).upper(alone.machines[-1:], context) >= target * (1 - ROUNDING)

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
        return float(min(shares)) + ROUNDING

    def neighbours(self, search: Search[ProductLoops]) -> Iterator[Point]:
        for giver, taker in permutations(range(len(self.floor)), 2):
            for fewer in self.changed(search.best, -1, [giver]):
                yield from self.changed(fewer, 1, [taker])

    def changed(self, point: Point, by: int, loops: Iterable[int] = ()) -> list[Point]:
        """The points with `by` more cards in one of these loops, or by default in any one."""
        return [
            (*point[:i], point[i] + by, *point[i + 1 :])
            for i in loops or range(len(point))
            if self.floor[i] <= point[i] + by <= MOST_CARDS
        ]

    def with_total(self, total: int) -> Iterator[Point]:
        loops = range(len(self.floor))
        for extra in combinations_with_replacement(loops, total - sum(self.floor)):
            yield tuple(self.floor[i] + extra.count(i) for i in loops)


class _RoughEvaluator(Evaluator):
    """Chains grow along the search, so "auto" may turn to simulation, and then keeps to it."""

    def __call__(self, model: Model[Any], context: RunContext) -> Evaluation:
        evaluation = evaluate_candidate(model, self.method, context, precision=_COMPARING_PRECISION)
        self.spent += evaluation.effort
        self.cost = evaluation.effort
        if evaluation.simulation:
            self.method = "simulation"
        self.warned |= evaluation.result.method != "exact" or bool(evaluation.result.warnings)
        return evaluation


class _CardSearch:
    """Adds cards to the least that the bounds allow, then takes off what it can.

    A card for one product takes parts from the others, so more cards are not always better, and
    only trying every smaller setting is a proof.
    """

    def __init__(self, space: _Cards, method: str, context: RunContext) -> None:
        self.space, self.context = space, context
        self.search = Search(space, method, context)
        self.search.evaluators = [_RoughEvaluator(method, 0.0, _EFFORT_FACTOR * EFFORT)]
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
        warning = f"the targets are not reached: {self.obstacle}"
        return replace(plan, proven=False, warnings=(*plan.warnings, warning))

    def _meets(self, result: ProductLoopsResult) -> bool:
        errors = CLEARING_HALF_WIDTHS if result.method == "simulation" else 0.0
        return self.space.merit(result, errors) >= 1

    def _passes(self, point: Point) -> bool:
        return self.search.merit(point) >= 1 and self._meets(self.planner.confirm(point).result)

    def _run(self) -> None:
        space, search = self.space, self.search
        names = ["the common loop", *map(shown, space.given._names())]
        needs = [*zip(space.given._loops(), [sum(space.targets), *space.targets], strict=True)]
        for name, (loop, target) in zip(names, needs, strict=True):
            if target >= (most := _capacity(loop.operations)) * (1 - ROUNDING):
                self.obstacle = f"{name} must make {target:g}, and always makes under {most:.6g}"
                return
        self.context.report("Bounding the cards")
        space.floor = tuple(
            _fewest(loop.operations, target, self.context) for loop, target in needs
        )
        search.best = space.floor
        if self._grow():
            self._shrink()
            self._prove()

    def _move(self, points: list[Point]) -> None:
        """Moves to the best of these points, and on while it pays to shift a card elsewhere."""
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
                if gap > _MOST_GAP_LEFT * before:
                    return False
            if not (more := self.space.changed(search.best, 1 + total // _CARDS_PER_EXTRA_STEP)):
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
        if smaller and (search.evaluator.warned or not search.evaluator.affords(smaller / 2)):
            return
        for total in range(sum(floor), sum(search.best)):
            if self._passes(best := max(self.space.with_total(total), key=search.merit)):
                search.best = best
                break
        search.proven = not (smaller and search.evaluator.warned)
