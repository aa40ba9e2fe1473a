"""From a service target to a plan: a first setting, the judge, and the confirmations."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from .._errors import MethodError, UnstableError
from ..methods._job import Job, Run
from ..methods._kinds import kind_of
from ..methods.line import _exact
from ..methods.line.pull._batches import as_single_parts
from ..methods.line.pull.decomposition._method import PUBLISHED
from ..models._line import Line
from ..models._period_line import PeriodLine
from ._frontier import Frontier
from ._judges import WORK_A_SECOND, Judge, Verdict, examine, fresh_seed, simulating, thoroughness
from ._plan import Plan
from ._planning import Planner
from ._search import Point, Search
from ._service import Service, obstacle
from ._service_judge import ServiceJudge
from ._settings import Settings

_DOUBLINGS = 11
_MISSES = 60_000  # that a confirming simulation would see at the target
_BURST = 30  # misses, as many as a run that saw none may have escaped
_SMALL_CHAIN = 2e5  # transitions
_NOISE = 1.15  # by which a judge may overstate one miss against another


class ServicePlanner(Planner):
    """Searches with one quick judge, and corrects for its bias by confirming.

    `effort` is in nominal seconds. `hints` are controls of the same policy to start from as well.
    """

    def __init__(
        self,
        line: Line | PeriodLine,
        service: Service,
        method: str,
        job: Job,
        effort: float,
        hints: Iterable[Any],
    ) -> None:
        self.settings, self.service = Settings(line), service
        self.space = Frontier(self.settings, service, map(self.settings.point, hints))
        super().__init__(line, Search(self.space, method, job), "holding_cost")
        rarer = min(4, max(1, math.sqrt(0.01 / service.allowed)))
        self.finer = thoroughness(job)
        self.effort = effort * self.finer * rarer * min(3, max(1, len(self.space.start) / 10))
        self.goal = service.allowed  # or the least miss there is, if that is more
        self.passed: Point | None = None
        self._pilot: Verdict | None = None
        self._by_chain = method == "exact"
        self._misses: dict[Point, float] = {}

    def serve(self) -> Plan[Any, Any]:
        plan = self.plan(self._run)
        met = self._assured(Verdict(plan.result, None, 0.0)) <= self.service.allowed
        if met or plan.stopped:
            return replace(plan, met=met)
        reached = f"this plan has {self.service.reached(plan.result)}"
        if self.service.miss(plan.result) <= self.service.allowed:
            why = (
                "could not be confirmed: misses are too rare for the run; ask for a finer precision"
            )
        else:
            why = f"cannot be reached: {obstacle(self.given, plan.result)}"
        doubt = f"a {self.service.wording} {why}; {reached}"
        return replace(plan, met=False, proven=False, warnings=(*plan.warnings, doubt))

    def _run(self) -> None:
        search = self.search
        self._grow()
        judge = self._judge()
        search.judges, self.space.aim = [judge], self.goal
        search.run()
        self._by_chain = self._by_chain or self._has_small_chain(search.best)
        bias = self._bias(search.best, 1.0)
        judge.budget, self.space.coarse = judge.spent + 0.3 * self.effort, False
        if abs(bias - 1) > 0.01:
            self.space.aim = self.goal / bias
            search.run()
        self._try_hopefuls(bias)
        self._trim()

    def _grow(self) -> None:
        """Doubles all numbers until they keep the target, or until that has stopped paying."""
        search, line = self.search, self.given
        method = search.method if search.method in (PUBLISHED, "decomposition") else "simulation"
        kind = kind_of(line)
        if search.method not in kind.methods:
            examine(line, search.method, self.job)  # which says what methods there are
        kind.methods[search.method].admit(kind.simplify(self.space.model(search.best)))
        loses = isinstance(line, Line) and line.demand and math.isfinite(line.demand.backlog)
        least, refusal = math.inf, None
        for doubling in range(1, _DOUBLINGS + 1):
            self.job.report("Finding a first setting")
            point = self.settings.even(self.settings.unit * 2**doubling)
            try:
                verdict = examine(self.space.model(point), method, self.job, precision=0.01)
            except (UnstableError, MethodError) as error:
                refusal = error
                continue
            miss = self.service.miss(verdict.result)
            if loses and doubling > 4 and miss > 0.98 * least:
                break
            search.best, self._pilot, least = point, verdict, miss
            if miss <= self.goal:
                return
        if refusal and not self._pilot:
            raise refusal
        self.goal = least + 0.02 * (1 - least)

    def _judge(self) -> Judge:
        assert self._pilot
        budget, pilot = 0.7 * self.effort, self._pilot
        each = budget / (50 * len(self.search.best) + 50)
        if self.search.method == "exact":
            return Judge("exact", each, 4 * budget)
        if not pilot.run:
            return ServiceJudge(self.search.method, pilot.effort, 2 * budget)
        # Leaner settings take longer to settle than the pilot did.
        judge = simulating(replace(pilot.run, warm_up=2 * pilot.run.warm_up), each, budget)
        far = min(5 * self.goal + 0.02, (1 + self.goal) / 2)
        return ServiceJudge(
            judge.method,
            judge.cost,
            budget,
            judge.like,
            is_hopeless=lambda result: self.service.miss(result) > far,
        )

    def _has_small_chain(self, point: Point) -> bool:
        model = self.space.model(point)
        if self.search.method not in ("auto", "decomposition") or not isinstance(model, Line):
            return False
        simple, attempt = as_single_parts(model), self.job.aside()
        try:
            kind_of(simple).require_steady_state(simple, attempt)
            _exact.admit(simple)
            _exact.exact(simple, attempt, _SMALL_CHAIN)
        except (MethodError, UnstableError):
            return False
        return not attempt.warnings

    def _examine(self, model: Any, like: Run | None, share: float) -> Verdict:
        if self.search.method == PUBLISHED:
            return super()._examine(model, like, share)
        job = self.deadline.rest(share)
        if self._by_chain:
            try:
                return examine(model, "exact", job)
            except MethodError:
                if self.search.method == "exact":
                    raise
        run = self._pilot.run if self._pilot else None
        work = run.work if run else 4 * len(model._names())
        wanted = _MISSES * self.finer**2 / self.goal * (4 if isinstance(model, PeriodLine) else 1)
        parts = max(10**5, int(min(wanted, self.effort / 4 * WORK_A_SECOND / work)))
        for length in (parts // 10, parts) if parts >= 10**6 else (parts,):
            verdict = examine(model, "simulation", job, seed=fresh_seed(job), parts=length)
            margin = abs(self.service.miss(verdict.result) - self.goal)
            decided = margin > 4 * (self.service.reached(verdict.result).error or math.inf)
            if (decided and length * self.goal > 10 * _BURST) or job.has_used(1 / 12):
                break
        return verdict

    def _assured(self, verdict: Verdict) -> float:
        """A miss that a fresh long run would hardly exceed."""
        result = verdict.result
        miss = self.service.miss(result)
        if result.method != "simulation":
            return miss * (1 - 1e-9)
        error = self.service.reached(result).error or 0.0
        length = result.details.get("parts") or result.details["periods"]
        return float(max(miss + 1.5 * error, _BURST / length))

    def _check(self, point: Point) -> float:
        """Confirms it, keeps it if it is the cheapest that has passed, and gives its miss."""
        if point not in self._misses:
            self.search.watch()
            self.job.report("Confirming")
            try:
                self._misses[point] = self._assured(self.confirm(point))
            except (UnstableError, MethodError):
                self._misses[point] = math.inf
        if self._misses[point] <= self.goal and self._cost(point) < self._cost(self.passed):
            self.passed = point
        return self._misses[point]

    def _cost(self, point: Point | None) -> float:
        return math.inf if point is None else float(self.confirm(point).result.holding_cost.value)

    def _judged(self, point: Point) -> tuple[float, float]:
        """Its cost and its miss."""
        if verdict := self.search.verdict(point):
            return verdict.result.holding_cost.value, self.service.miss(verdict.result)
        return math.inf, math.inf

    def _bias(self, point: Point, otherwise: float) -> float:
        sure, judged = self._check(point), self._judged(point)[1]
        if not 0 < judged * sure < math.inf:
            return otherwise
        # A run that is far from the goal is cut short, and its wide margin says nothing.
        sure = min(sure, 1.04 * self.service.miss(self.confirm(point).result))
        return min(10, max(0.1, sure / judged))

    def _try_hopefuls(self, bias: float) -> None:
        """Confirms the cheapest settings that may keep the target, as far as the effort allows."""
        judged = {point: self._judged(point) for point in sorted(self.search.tried)}

        def is_cheaper(point: Point) -> bool:
            return judged[point][0] < (self._judged(self.passed)[0] if self.passed else math.inf)

        exact = self._by_chain and self.search.method != "exact"
        for slack in (1.0, _NOISE) if exact else (1.0,):
            spent = 0.0
            for _ in range(30 if exact else 4):
                hopefuls = [
                    point
                    for point, (_, miss) in judged.items()
                    if miss * bias <= self.goal * slack
                    and point not in self._misses
                    and is_cheaper(point)
                ]
                if not hopefuls or spent > self.effort / 4:
                    break
                point = min(hopefuls, key=lambda p: (judged[p][0], sum(p)))
                bias = self._bias(point, bias)
                spent += self._confirmed[point].effort if point in self._confirmed else 0.0
        for hint in self.space.hints:
            if hint in judged and judged[hint][1] * bias < 2 * self.goal and is_cheaper(hint):
                self._check(hint)

    def _trim(self) -> None:
        """Lets the confirmations alone set the level."""
        point, stride = self.search.best, 1 + self.settings.unit // 8
        for _ in range(2 * _DOUBLINGS):
            if self.passed:
                break
            if math.isinf(self._check(point)):
                point = self.settings.clipped([n + 1 + n // 4 for n in point])
            elif not self.service.miss(self.confirm(point).result):
                break
            elif not self.passed:
                point, stride = self.settings.raised(point, stride), stride + 1 + stride // 2
        self.search.best = point
        for _ in range(_DOUBLINGS):
            if (best := self.passed) is None:
                return
            miss = self._check(lower := self.settings.raised(best, -1))
            if self.passed == best:
                final = lower == best or miss > self.goal
                by_chain = self.confirm(best).result.method == "exact"
                self.search.proven = len(best) == 1 and by_chain and final
                return

    def _conclude(self, fallback: Point | None) -> Plan[Any, Any]:
        if not self._pilot:
            raise self._too_soon()
        self.search.best = self.passed or self.search.best
        return super()._conclude(fallback)
