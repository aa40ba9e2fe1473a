"""The evaluation of a study's plans: a rough look at many, and a close one at those that matter."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ..._errors import ComputationError, InputError, UnstableError
from ..._wording import shown
from ...methods._kinds import kind_of
from ...methods._shared._context import DEFAULT_PRECISION, OutOfTime, RunContext
from ...models._changes import changed
from ...models._model import Model
from .. import _levers as levers
from .._search._evaluators import (
    ROUGH_PRECISION,
    Evaluation,
    Evaluator,
    effort_factor,
    evaluate_candidate,
    fresh_seed,
)
from .._search._integer_search import EFFORT, Point, Search, Space
from .._search._margins import CLEARING_HALF_WIDTHS, ROUNDING
from .._search._planner import CONFIRMING_PRECISION
from ._combinations import Combinations
from ._scores import Score, sift

Targets = Mapping[str, float]

_ROUGH_RUN_SECONDS = 0.02  # nominal; a quicker chain is not worth replacing by a simulation
_BUILDING_SECONDS = 2e-4  # nominal, for each issue, to find a plan and make its model
_FIRST_COST = 1e-3  # nominal seconds that an evaluation is taken to cost until one has been made
# Shares of the budget. A sweep of the cheapest plans comes before and after the pursuit of the
# targets, and what is left goes to the non-inferior set.
_SWEEP_SHARE = 0.05
_PURSUIT_SHARE = 0.7
# A pursuit spends up to so many times as much on reaching the targets as it keeps for saving cost.
_REACHING_WEIGHT = 2
_LEAST_PROGRESS = 1e-6  # the share of the gap to the targets that a move must close to count
_MOST_SWAPS = 2000  # plans two moves away that are listed in one attempt to save
_SPREAD_SAMPLE = 20  # about so many non-inferior plans have their neighbours tried in one round
_SECOND_RUN_REFINEMENT = 4  # a plan on the edge of a target is run again with 1 / this of the error


class Plans(Space[Model[Any]]):
    """The plans of a study as a space to search. `changes` are made on top of every plan."""

    noun = "plan"

    def __init__(self, combinations: Combinations, changes: Mapping[str, Any]) -> None:
        self.combinations, self.changes = combinations, changes
        self.start, self.size = (0,) * len(combinations.issues), combinations.size

    def model(self, point: Point) -> Model[Any]:
        return changed(self.combinations.model(point), self.changes)

    def choice(self, point: Point) -> dict[str, Any]:
        issues = (issue.name for issue, n in zip(self.combinations.issues, point, strict=True) if n)
        return dict(zip(issues, self.combinations.names(point), strict=True))

    def neighbours(self, search: Search[Model[Any]]) -> Iterable[Point]:
        return self.combinations.around(search.best)


@dataclass
class _ScreeningEvaluator(Evaluator):
    """Gives each plan its own method and warm-up, for plans may differ in everything."""

    precision: float = ROUGH_PRECISION

    def __call__(self, model: Model[Any], context: RunContext) -> Evaluation:
        levers.require_no_deadlock(model)
        evaluation = evaluate_candidate(model, self.method, context, precision=self.precision)
        self.spent += evaluation.effort
        return evaluation


class Survey(Search[Model[Any]]):
    """`scores` holds the best knowledge of each plan at every moment, so work may be cut short."""

    def __init__(self, plans: Plans, method: str, context: RunContext, share: float) -> None:
        super().__init__(plans, method, context)
        self.plans, self.combinations = plans, plans.combinations
        precision = context.options.precision or DEFAULT_PRECISION
        budget = share * EFFORT * effort_factor(context)
        rough = max(ROUGH_PRECISION, precision)
        self.evaluators = [_ScreeningEvaluator(method, _FIRST_COST, budget, precision=rough)]
        self.scores: dict[Point, Score] = {}
        self.failures: dict[Point, Exception] = {}
        self.swept = -math.inf  # every plan that costs less has been tried
        self._by_cost = self.combinations.by_cost(self.watch)
        self._confirming = budget

    @property
    def complete(self) -> bool:
        return self.swept == math.inf

    def explore(self, goals: Sequence[Targets]) -> None:
        """Tries all plans if it can, or else pursues the goals and then the non-inferior set."""
        self._sweep(_SWEEP_SHARE)
        if not self.evaluator.affords(self.space.size - len(self.tried)):
            if (costliest := self.combinations.costliest()) is not None:
                self._score(costliest)
            for number, targets in enumerate(goals, 1):
                self._pursue(targets, _SWEEP_SHARE + _PURSUIT_SHARE * number / len(goals))
            self._sweep(self.evaluator.spent / self.evaluator.budget + _SWEEP_SHARE)
            self._spread()
        self._sweep(1.0)

    def settle(self, targets: Targets, context: RunContext) -> None:
        """Confirms the cheapest plan that meets the targets, or else the nearest."""
        for score in sorted(self.scores.values(), key=lambda score: score.rank):
            if score.meets(targets) or (score.may_meet(targets) and self._confirming > 0):
                close = self.confirm(score.point, context)
                if close and close.may_meet(targets) and not close.meets(targets):
                    close = self.confirm(score.point, context, again=self._confirming > 0)
                if close and close.meets(targets):
                    return
        if nearest := self.pick(targets):
            self.confirm(nearest.point, context)

    def confirm_the_rest(self, context: RunContext) -> None:
        kept, undecided = sift(self.scores.values())
        for score in (*kept, *undecided):
            if self._confirming > 0:
                self.confirm(score.point, context)

    def confirm(self, point: Point, context: RunContext, again: bool = False) -> Score | None:
        """Evaluates a plan by the exact chain or a fresh simulation; `again` in a longer one."""
        if (known := self.scores.get(point)) is None or (known.confirmed and not again):
            return known
        context.watch(1.0)
        context.report("Confirming plans")
        model = self.space.model(point)
        precision = context.options.precision or CONFIRMING_PRECISION
        try:
            evaluation = evaluate_candidate(
                model,
                self.method if self.method in ("exact", "simulation") else "auto",
                context,
                seed=fresh_seed(context, 2 if again else 1),
                precision=precision / _SECOND_RUN_REFINEMENT if again else precision,
            )
        except InputError as error:
            self.failures[point] = error
            del self.scores[point]
            return None
        self._confirming -= evaluation.effort
        self.scores[point] = Score.of(point, known.cost, model, evaluation.result, fresh=True)
        return self.scores[point]

    def pick(self, targets: Targets) -> Score | None:
        """The cheapest plan that meets the targets, or else the cheapest of the nearest."""
        ranked = sorted(self.scores.values(), key=lambda score: score.rank)
        if met := next((score for score in ranked if score.meets(targets)), None):
            return met
        least = min((score.shortfall(targets) for score in ranked), default=0.0)
        return next((s for s in ranked if s.shortfall(targets, 1) <= least + ROUNDING), None)

    def proves(self, cost: float) -> bool:
        """Whether exact chains have judged all plans that cost less."""
        doubtful = [point for point, score in self.scores.items() if not score.exact]
        doubtful += [p for p, error in self.failures.items() if not self.is_hopeless(p, error)]
        return self.swept >= cost and all(self.combinations.cost(p) >= cost for p in doubtful)

    def is_hopeless(self, point: Point, error: Exception) -> bool:
        """Whether the fault lies with the plan, and not with the method."""
        return isinstance(error, UnstableError) or point not in self.tried

    def label(self, point: Point) -> str:
        return " + ".join(map(shown, self.combinations.names(point))) or "no change"

    def _score(self, point: Point) -> Score | None:
        if point not in self.scores and point not in self.failures:
            try:
                model = self.space.model(point)
                self.tried.add(point)
                if evaluation := self.evaluation(point):
                    cost = self.combinations.cost(point)
                    self.scores[point] = Score.of(
                        point, cost, model, evaluation.result, fresh=False
                    )
            except OutOfTime:
                self.tried.discard(point)
                raise
            except (InputError, ComputationError) as error:
                self.failures[point] = error.with_traceback(None)
                self.evaluator.spent += self.evaluator.cost
            self.evaluator.spent += _BUILDING_SECONDS * len(point)
            self._economize()
        return self.scores.get(point)

    def _economize(self) -> None:
        """Turns from chains to simulation once the chains prove too costly for all plans."""
        evaluator = self.evaluator
        evaluator.cost = evaluator.spent / (len(self.scores) + len(self.failures))
        costly = evaluator.cost > _ROUGH_RUN_SECONDS and not evaluator.affords(
            self.space.size - len(self.tried)
        )
        if costly and evaluator.method == "auto":
            simulates = "simulation" in kind_of(self.combinations.base).methods
            evaluator.method = "simulation" if simulates else "auto"

    def _within(self, share: float) -> bool:
        return self.evaluator.spent < min(1.0, share) * self.evaluator.budget

    def _sweep(self, share: float) -> None:
        """Goes on through the plans in the order of their cost."""
        while not self.complete and (self._within(share) or len(self.tried) == self.space.size):
            if (point := next(self._by_cost, ())) is None:
                self._by_cost = iter(lambda: None, ())  # it gave up, and stays so
                return
            self.swept = self.combinations.cost(point) if point else math.inf
            if point:
                self._score(point)

    def _scored(self, points: Iterable[Point], share: float) -> Iterator[Score]:
        for point in points:
            if not self._within(share):
                return
            self.watch()
            if score := self._score(point):
                yield score

    def _pursue(self, targets: Targets, share: float) -> None:
        """Buys the most progress for the money until the targets are met, and then saves."""
        here = min(self.scores.values(), key=lambda score: score.rank, default=None)
        used = self.evaluator.spent / self.evaluator.budget
        reaching = (used + _REACHING_WEIGHT * share) / (_REACHING_WEIGHT + 1)
        while here and (gap := here.shortfall(targets)):
            gains = [
                ((near.cost - here.cost) / (gap - near.shortfall(targets)), near.rank, near)
                for near in self._scored(self.combinations.around(here.point), reaching)
                if near.shortfall(targets) < gap * (1 - _LEAST_PROGRESS)
            ]
            ranked = [gain[2] for gain in sorted(gains, key=lambda gain: gain[:2])]
            here = self._stride(here, ranked, targets, share) if ranked else None
        here = self.pick(targets)
        while here:
            here = self._improved(here, targets, share)

    def _stride(self, start: Score, ranked: list[Score], targets: Targets, share: float) -> Score:
        """Makes the better half of the moves in turn, since ranking them anew is costly."""
        here, *others = ranked[: 1 + len(ranked) // 2]
        for other in others:
            moves = zip(start.point, other.point, here.point, strict=True)
            point = tuple(new if now == old else now for old, new, now in moves)
            if (gap := here.shortfall(targets)) and point in self.combinations.around(here.point):
                better = (s for s in self._scored([point], share) if s.shortfall(targets) < gap)
                here = next(better, here)
        return here

    def _improved(self, here: Score, targets: Targets, share: float) -> Score | None:
        """A plan one or two moves away that is nearer to the targets, or as near and cheaper."""
        around, cost = self.combinations.around, self.combinations.cost
        gap = here.shortfall(targets, -CLEARING_HALF_WIDTHS)
        singles = sorted(around(here.point), key=cost)
        savings = [point for point in singles if cost(point) < here.cost]
        swaps = islice((far for near in savings for far in around(near)), _MOST_SWAPS)
        for points in (singles, swaps):
            worthwhile = sorted({p for p in points if gap or cost(p) < here.cost})
            # A small saving is the likeliest to keep the targets.
            for near in self._scored(sorted(worthwhile, key=cost, reverse=True), share):
                if (near.shortfall(targets, -CLEARING_HALF_WIDTHS), near.cost) < (gap, here.cost):
                    return near
        return None

    def _spread(self) -> None:
        """Tries the neighbours of non-inferior plans, from all ranges of cost alike."""
        done: set[Point] = set()
        while self._within(1):
            fresh = [s.point for s in sift(self.scores.values())[0] if s.point not in done]
            if not fresh:
                return
            for point in fresh[:: 1 + len(fresh) // _SPREAD_SAMPLE]:
                done.add(point)
                list(self._scored(self.combinations.around(point), 1))
