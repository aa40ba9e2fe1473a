"""From a search to a plan: the confirmation of the winner, and its gain."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .._errors import ComputationError, InputError, UnstableError
from .._results._estimate import Estimate
from ..methods._job import Job, OutOfTime, Run
from ..models._model import Model
from ._asking import METHODS
from ._deadline import Deadline
from ._judges import Verdict, difference, examine, fresh_seed
from ._plan import Measure, Plan, gain
from ._search import Point, Search

CONFIRMING_PRECISION = 0.002


class Planner:
    """Runs a search, and makes a plan of its best point however it ends."""

    def __init__(self, given: Any, search: Search[Any], gain_in: Measure = "throughput") -> None:
        self.given, self.search, self.gain_in = given, search, gain_in
        self.job = search.job
        self.deadline = Deadline(self.job)
        self._confirmed: dict[Point, Verdict] = {}

    def plan(
        self, work: Callable[[], object] | None = None, *, given_qualifies: bool = False
    ) -> Plan[Any, Any]:
        """`work` is the search's `run` by default.

        With `given_qualifies` the given model is the space's start, and stays unless it is beaten.
        """
        fallback = self.search.best if given_qualifies else None
        with self.deadline.cutting_short():
            (work or self.search.run)()
            return self._conclude(fallback)
        return self._conclude(fallback)

    def confirm(self, point: Point) -> Verdict:
        """By the exact chain, or by a simulation with other random numbers than the search's."""
        if point not in self._confirmed:
            self._confirmed[point] = self._examine(self.search.space.model(point), None, 0.5)
        return self._confirmed[point]

    def assured(self, point: Point) -> float:
        """A throughput that a fresh long run would hardly fall below."""
        try:
            verdict = self.confirm(point)
        except UnstableError:
            return 0.0
        made = verdict.result.throughput
        return float(made.value * (1 + 1e-9) - (1.5 * made.error if verdict.run else 0.0))

    def _examine(self, model: Model[Any], like: Run | None, share: float) -> Verdict:
        """Within this share of the time that is left. A paper's method gives its own figures."""
        job, finest = self.deadline.rest(share), self.search.judges[-1:]
        if self.search.method not in METHODS:
            return examine(model, self.search.method, job)
        method = "auto"
        if like or self.search.method == "simulation":
            method = "simulation"
        elif finest and finest[0].method == "exact":
            method = "exact"
        return self._afresh(model, method, job, like)

    def _afresh(self, model: Model[Any], method: str, job: Job, like: Run | None = None) -> Verdict:
        precision = job.options.precision or CONFIRMING_PRECISION
        return examine(model, method, job, like, seed=fresh_seed(job), precision=precision)

    def _conclude(self, fallback: Point | None) -> Plan[Any, Any]:
        search, point, stopped = self.search, self.search.best, self.deadline.passed
        doubts = self.deadline.doubts()
        try:
            new = self.confirm(point)
        except OutOfTime:
            if not stopped:
                raise
            if (known := search.known()) is None:
                raise self._too_soon() from None
            new = known
            doubts.append("no time was left to confirm it")

        gained: Estimate | None = Estimate(0.0, 0.0)
        if search.space.model(point) != self.given:
            old = self._today(new)
            gained = self._gain(new, old) if old else None
            if old and gained and fallback is not None:
                if gained.value <= 0:
                    point, new, gained = fallback, old, Estimate(0.0, 0.0)
                elif new.run and gained.value <= (gained.error or 0.0):
                    doubts.append(
                        f"the gain of {gained} is within its error; ask for a finer precision"
                    )
        return Plan(
            choice=search.space.choice(point),
            model=search.space.model(point),
            result=new.result,
            gain=gained,
            gain_in=self.gain_in,
            proven=search.proven and not stopped,
            stopped=stopped,
            warnings=(*new.result.warnings, *doubts),
            details={
                "summary": search.summary(),
                "methods": [judge.method for judge in search.judges if judge.spent],
                "tried": len(search.tried),
                "seed": self.job.options.seed,
                "seconds": self.job.seconds,
            },
        )

    def _too_soon(self) -> ComputationError:
        return ComputationError(f"{self.deadline.cause} came before any design was evaluated")

    def _today(self, new: Verdict) -> Verdict | None:
        """None if the given model has no steady state, or no time is left for it."""
        with suppress(UnstableError, OutOfTime):
            try:
                return self._examine(self.given, new.run, 1.0)
            except InputError:  # too large for the chain that the winner got
                return self._afresh(self.given, "auto", self.deadline.rest(1.0))
        return None

    def _gain(self, new: Verdict, old: Verdict) -> Estimate | None:
        if self.gain_in == "throughput" and (paired := difference(new, old)):
            return paired
        if getattr(old.result, self.gain_in, None) is None:
            return None
        return gain(new.result, old.result, self.gain_in)
