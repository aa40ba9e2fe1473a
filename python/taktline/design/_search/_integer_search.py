"""The search over whole numbers that every design question shares."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, Generic, TypeVar

from ..methods._job import Job
from ..models._model import Model
from ._deadline import SEARCHING_SHARE
from ._judges import Judge, Verdict, difference, judges_for, thoroughness

ModelT = TypeVar("ModelT", bound=Model[Any])
Point = tuple[int, ...]

EFFORT = 10.0  # nominal seconds for a search of up to 25 numbers, at the default precision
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

    @abstractmethod
    def choice(self, point: Point) -> dict[str, Any]:
        """As a plan gives it."""

    @abstractmethod
    def neighbours(self, search: "Search[ModelT]") -> Iterable[Point]:
        """Of the search's best point, the likeliest improvements first."""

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

    def __init__(self, space: Space[ModelT], method: str, job: Job) -> None:
        self.space, self.method, self.job = space, method, job
        self.best = space.start
        self.proven = False
        self.tried: set[Point] = set()
        self.judges: list[Judge] = []
        self._level = 0
        self._verdicts: dict[tuple[int, Point], Verdict | None] = {}
        self._inner = job.quiet(SEARCHING_SHARE)

    @property
    def judge(self) -> Judge:
        return self.judges[self._level]

    def prepare(self, searches: float = 1, typical: Point | None = None) -> None:
        """Chooses the judges, for so many searches among points like this one or the best."""
        count = len(self.best)
        budget = EFFORT * min(3, max(1, count / 25)) * thoroughness(self.job)
        self.job.report("Choosing a method")
        self.judges = judges_for(
            self.space.model(typical or self.best),
            self.method,
            self._inner,
            evaluations=searches * min(self.space.size, 10 * count + 20),
            budget=budget,
        )

    def run(self, quickly: bool = False) -> None:
        """With `quickly`, only the roughest judge's leaps, whatever its budget."""
        if not self.judges:
            self.prepare()
        self.proven = False
        for level in range(1 if quickly else len(self.judges)):
            self._level = level
            if self.space.size <= 1:
                self.proven = True
            elif not quickly and self.judge.affords(self.space.size):
                self._try_all()
            else:
                while self.space.leap(self) and self.judge.affords(1):
                    pass
                while not quickly and self.step():
                    pass

    def move_to(self, space: Space[ModelT]) -> None:
        """Goes on in a space whose points mean the same models."""
        self.space, self.best = space, space.start

    def _try_all(self) -> None:
        for point in self.space.everything():
            self.offer(point)
        self.proven = self.judge.method == "exact" and not self.judge.doubted

    def step(self) -> bool:
        """Moves to the first better neighbour, if it finds one."""
        for point in self.space.neighbours(self):
            if not self.judge.affords(1):
                break
            if self.offer(point):
                return True
        return False

    def verdict(self, point: Point) -> Verdict | None:
        """Of any point that makes a model, whether or not it lies in the space."""
        if (key := (self._level, point)) not in self._verdicts:
            self.watch()
            spent, budget = (
                sum(getattr(j, name) for j in self.judges) for name in ("spent", "budget")
            )
            self.job.report(f"Comparing {self.space.noun}s", min(1.0, spent / budget))
            self._verdicts[key] = self.judge(self.space.model(point), self._inner)
            self.tried.add(point)
        return self._verdicts[key]

    def merit(self, point: Point) -> float:
        verdict = self.verdict(point)
        return self.space.merit(verdict.result) if verdict else -math.inf

    def offer(self, point: Point) -> bool:
        """Makes it the best point if it is better by more than rounding or chance."""
        old, new = self.verdict(self.best), self.verdict(point)
        if new is None or point == self.best:
            return False
        if old is not None:
            before, after = self.space.merit(old.result), self.space.merit(new.result)
            margin = abs(before) * (1e-9 if self.judge.method == "exact" else 1e-6)
            if type(self.space).merit is Space.merit and (paired := difference(new, old)):
                margin = max(margin, (paired.error or 0.0) / 2)
            if not after > before + margin:
                return False
        self.best = point
        return True

    def known(self) -> Verdict | None:
        """The finest verdict on the best point that is at hand."""
        found = (self._verdicts.get((level, self.best)) for level in range(len(self.judges)))
        return next(filter(None, reversed(list(found))), None)

    def summary(self) -> str:
        used = [_NOUNS.get(judge.method, judge.method) for judge in self.judges if judge.spent]
        if not used:
            return f"No {self.space.noun}s were compared."
        return f"{len(self.tried):,} {self.space.noun}s, compared by {', then by '.join(used)}."

    def watch(self) -> None:
        self.job.watch(SEARCHING_SHARE)
