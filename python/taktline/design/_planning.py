"""From a question to a plan: its options, the search, and the confirmation of the winner."""

import math
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, Protocol, TypedDict, TypeVar

from .._errors import ComputationError, InputError, TaktlineWarning, UnstableError
from .._results._estimate import Estimate
from .._wording import shown, suggestion
from ..methods._job import Job, Options, OutOfTime, Run
from ..methods._progress import Listener, listening
from ..models._model import Model
from ._judges import METHODS, Verdict, difference, examine
from ._plan import Measure, Plan, gain
from ._search import Point, Search

CONFIRMING_PRECISION = 0.002
SECONDS_AFTER_INTERRUPT = 0.7


class SearchOptions(TypedDict, total=False):
    """The keywords that every search takes; docs/design.md describes them."""

    method: str
    precision: float | None
    seed: int | None
    threads: int | None
    time_limit: float | None
    progress: Listener | bool | None


class _Doubting(Protocol):
    @property
    def warnings(self) -> tuple[str, ...]: ...


AnswerT = TypeVar("AnswerT", bound=_Doubting)


def answer(work: Callable[[str, Job], AnswerT], options: SearchOptions) -> AnswerT:
    """Checks the options, does `work` with their method and job, and raises its warnings."""
    given: dict[str, Any] = {key: value for key, value in options.items() if value is not None}
    if unknown := given.keys() - (known := SearchOptions.__annotations__):
        raise InputError(f"unknown option {shown(min(unknown))}; {suggestion(min(unknown), known)}")
    method = given.pop("method", "auto")
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"a search has no method {shown(method)}; {suggestion(method, METHODS)}")
    checked = Options(**given)
    with listening(checked.progress) as listener:
        found = work(method, Job(checked, listener))
    for doubt in found.warnings:
        warnings.warn(doubt, TaktlineWarning, stacklevel=3)
    return found


class Planner:
    """Runs a search, and makes a plan of its best point however it ends."""

    def __init__(self, given: Any, search: Search[Any], gain_in: Measure = "throughput") -> None:
        self.given, self.search, self.gain_in = given, search, gain_in
        self.job = search.job
        self.doubts: list[str] = []
        self._confirmed: dict[Point, Verdict] = {}
        self._deadline = self.job.began + (self.job.options.time_limit or math.inf)

    def plan(
        self, work: Callable[[], object] | None = None, *, given_qualifies: bool = False
    ) -> Plan[Any, Any]:
        """`work` is the search's `run` by default.

        With `given_qualifies` the given model is the space's start, and stays unless it is beaten.
        """
        start = self.search.best
        try:
            (work or self.search.run)()
            return self._conclude(None, start if given_qualifies else None)
        except OutOfTime:
            cause = f"the time limit of {self.job.options.time_limit:g} s"
        except KeyboardInterrupt:
            cause, self._deadline = "an interrupt", time.monotonic() + SECONDS_AFTER_INTERRUPT
        self.doubts.append(f"{cause} ended the search; this is the best so far")
        return self._conclude(cause, start if given_qualifies else None)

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
        """Within this share of the time that is left."""
        options, finest = self.job.options, self.search.judges[-1:]
        method = "auto"
        if like or self.search.method == "simulation":
            method = "simulation"
        elif finest and finest[0].method == "exact":
            method = "exact"
        left = share * (self._deadline - time.monotonic())
        return examine(
            model,
            method,
            replace(self.job, began=time.monotonic()),
            like,
            seed=(options.seed + 1) % 2**64,
            precision=options.precision or CONFIRMING_PRECISION,
            time_limit=max(left, 0.02) if math.isfinite(left) else None,
        )

    def _conclude(self, cause: str | None, fallback: Point | None) -> Plan[Any, Any]:
        search, point = self.search, self.search.best
        try:
            new = self.confirm(point)
        except OutOfTime:
            if not cause:
                raise
            if (known := search.known()) is None:
                raise ComputationError(f"{cause} came before any design was evaluated") from None
            new = known
            self.doubts.append("no time was left to confirm it")

        gained: Estimate | None = Estimate(0.0, 0.0)
        if search.space.model(point) != self.given:
            old = self._today(new)
            gained = self._gain(new, old) if old else None
            if old and gained and fallback is not None:
                if gained.value <= 0:
                    point, new, gained = fallback, old, Estimate(0.0, 0.0)
                elif new.run and gained.value <= (gained.error or 0.0):
                    self.doubts.append(
                        f"the gain of {gained} is within its error; ask for a finer precision"
                    )
        return Plan(
            choice=search.space.choice(point),
            model=search.space.model(point),
            result=new.result,
            gain=gained,
            gain_in=self.gain_in,
            proven=search.proven and not cause,
            stopped=cause is not None,
            warnings=(*new.result.warnings, *self.doubts),
            details={
                "summary": search.summary(),
                "methods": [judge.method for judge in search.judges if judge.spent],
                "tried": len(search.tried),
                "seed": self.job.options.seed,
                "seconds": self.job.seconds,
            },
        )

    def _today(self, new: Verdict) -> Verdict | None:
        """None if the given model has no steady state, or no time is left for it."""
        with suppress(UnstableError, OutOfTime):
            try:
                return self._examine(self.given, new.run, 1.0)
            except InputError:  # too large for the chain that the winner got
                return examine(self.given, "auto", self.job, precision=CONFIRMING_PRECISION)
        return None

    def _gain(self, new: Verdict, old: Verdict) -> Estimate | None:
        if self.gain_in == "throughput" and (paired := difference(new, old)):
            return paired
        if getattr(old.result, self.gain_in, None) is None:
            return None
        return gain(new.result, old.result, self.gain_in)
