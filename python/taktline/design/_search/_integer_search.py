"""The search over whole numbers that every design question shares."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, Generic, TypeVar

from ...methods._shared._context import RunContext
from ...models._model import Model
from ._deadline import SEARCHING_SHARE
from ._evaluators import Evaluation, Evaluator, difference, effort_factor, evaluators_for
from ._margins import ROUNDING

ModelT = TypeVar("ModelT", bound=Model[Any])
Point = tuple[int, ...]

EFFORT = 10.0  # nominal seconds for a search of ordinary size, at the default precision
# A search over more numbers than these gets more effort in proportion, up to this factor.
_ORDINARY_NUMBERS = 25
MOST_SIZE_FACTOR = 3
# A local search is expected to need so many evaluations for each number, and so many besides.
_EVALUATIONS_PER_NUMBER = 10
_EVALUATIONS_BESIDES = 20
# The relative gain below which a method other than the exact chain is not trusted to tell two
# designs apart.
_LEAST_APPROXIMATE_GAIN = 1e-6
# A simulated gain must exceed this many half-widths. That is lenient, because a wrong step costs
# little and the winner is confirmed.
_STEP_HALF_WIDTHS = 0.5

_NOUNS = {
    "exact": "exact chains",
    "simulation": "simulation with common random numbers",
}


class Space(ABC, Generic[ModelT]):
    """The designs among which a search chooses, each a tuple of whole numbers."""

    noun = "design"
    start: Point
    size: float = math.inf  # of `everything`

    @abstractmethod
    def model(self, point: Point) -> ModelT: ...

    def candidate(self, point: Point) -> ModelT | None:
        """The model, or None for a point that is to be passed over because it makes none."""
        return self.model(point)

    @abstractmethod
    def choice(self, point: Point) -> dict[str, Any]:
        """The point in the form of a plan's `choice`."""

    @abstractmethod
    def neighbours(self, search: "Search[ModelT]") -> Iterable[Point]:
        """The neighbours of the search's best point, the likeliest improvements first."""

    def everything(self) -> Iterable[Point]:
        """Points among which a best one is sure to be."""
        return ()

    def leap(self, search: "Search[ModelT]") -> bool:
        """Offers the search distant points that look good. Says whether to try that again."""
        return False

    def merit(self, result: Any) -> float:
        return float(result.throughput.value)


class Search(Generic[ModelT]):
    """`best` is the best point so far at every moment, so `run` may be cut short."""

    def __init__(self, space: Space[ModelT], method: str, context: RunContext) -> None:
        self.space, self.method, self.context = space, method, context
        self.best = space.start
        self.proven = False
        self.tried: set[Point] = set()
        self.evaluators: list[Evaluator] = []
        self.manner = ""  # how the points were found, if not by comparing them
        self._level = 0
        self._evaluations: dict[tuple[int, Point], Evaluation | None] = {}
        self._inner = context.quiet(SEARCHING_SHARE)

    @property
    def evaluator(self) -> Evaluator:
        return self.evaluators[self._level]

    def prepare(self, searches: float = 1, typical: Point | None = None) -> None:
        """Chooses the evaluators, for so many searches among points like this one or the best."""
        count = len(self.best)
        larger = min(MOST_SIZE_FACTOR, max(1, count / _ORDINARY_NUMBERS))
        budget = EFFORT * larger * effort_factor(self.context)
        expected = _EVALUATIONS_PER_NUMBER * count + _EVALUATIONS_BESIDES
        self.context.report("Choosing a method")
        self.evaluators = evaluators_for(
            self.space.model(typical or self.best),
            self.method,
            self._inner,
            evaluations=searches * min(self.space.size, expected),
            budget=budget,
        )

    def run(self, quickly: bool = False) -> None:
        """Searches with each evaluator in turn.

        With `quickly`, only the roughest evaluator leaps, and it does so whatever its budget.
        """
        if not self.evaluators:
            self.prepare()
        self.proven = False
        for level in range(1 if quickly else len(self.evaluators)):
            self._level = level
            if self.space.size <= 1:
                self.proven = True
            elif not quickly and self.evaluator.affords(self.space.size):
                self._try_all()
            else:
                while self.space.leap(self) and self.evaluator.affords(1):
                    pass
                while not quickly and self.step():
                    pass

    def move_to(self, space: Space[ModelT]) -> None:
        """Goes on in a space whose points mean the same models."""
        self.space, self.best = space, space.start

    def _try_all(self) -> None:
        for point in self.space.everything():
            self.offer(point)
        self.proven = self.evaluator.method == "exact" and not self.evaluator.warned

    def step(self) -> bool:
        """Moves to the first better neighbour, if it finds one."""
        for point in self.space.neighbours(self):
            if not self.evaluator.affords(1):
                break
            if self.offer(point):
                return True
        return False

    def evaluation(self, point: Point) -> Evaluation | None:
        """The evaluation of any point that makes a model, even of one outside the space."""
        if (key := (self._level, point)) not in self._evaluations:
            self.watch()
            spent, budget = (
                sum(getattr(each, name) for each in self.evaluators) for name in ("spent", "budget")
            )
            self.context.report(f"Comparing {self.space.noun}s", min(1.0, spent / budget))
            model = self.space.candidate(point)
            self._evaluations[key] = self.evaluator(model, self._inner) if model else None
            self.tried.add(point)
        return self._evaluations[key]

    def merit(self, point: Point) -> float:
        evaluation = self.evaluation(point)
        return self.space.merit(evaluation.result) if evaluation else -math.inf

    def offer(self, point: Point) -> bool:
        """Makes it the best point if it is better by more than rounding or chance."""
        old, new = self.evaluation(self.best), self.evaluation(point)
        if new is None or point == self.best:
            return False
        if old is not None:
            before, after = self.space.merit(old.result), self.space.merit(new.result)
            exact = self.evaluator.method == "exact"
            margin = abs(before) * (ROUNDING if exact else _LEAST_APPROXIMATE_GAIN)
            if type(self.space).merit is Space.merit and (paired := difference(new, old)):
                margin = max(margin, (paired.error or 0.0) * _STEP_HALF_WIDTHS)
            if not after > before + margin:
                return False
        self.best = point
        return True

    def known(self) -> Evaluation | None:
        """The finest evaluation of the best point that is at hand."""
        found = (self._evaluations.get((level, self.best)) for level in range(len(self.evaluators)))
        return next(filter(None, reversed(list(found))), None)

    def summary(self) -> str:
        used = [
            _NOUNS.get(evaluator.method, evaluator.method)
            for evaluator in self.evaluators
            if evaluator.spent
        ]
        if not used:
            return f"No {self.space.noun}s were compared."
        manner = self.manner or f"compared by {', then by '.join(used)}"
        return f"{len(self.tried):,} {self.space.noun}s, {manner}."

    def watch(self) -> None:
        self.context.watch(SEARCHING_SHARE)
