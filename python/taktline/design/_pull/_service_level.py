"""From a service target to a plan: a first setting, the search, and the confirmations."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ..._errors import MethodError, UnstableError
from ...methods._kinds import kind_of
from ...methods._shared._context import RunContext, SimulationRun
from ...methods._shared._effort import WORK_A_SECOND
from ...methods.line.pull.decomposition._method import PUBLISHED
from .. import _levers as levers
from .._search._evaluators import (
    ROUGH_PRECISION,
    Evaluation,
    effort_factor,
    evaluate_candidate,
)
from .._search._integer_search import MOST_SIZE_FACTOR, Point, Search
from .._search._plan import Plan
from .._search._planner import Planner
from ._frontier import Frontier
from ._service import Service, obstacle
from ._service_confirmation import assured_miss, confirm_by_simulation
from ._service_evaluator import evaluator_for_service
from ._settings import Settings

# A miss that is rarer than this takes longer to measure, so the effort grows with the root of the
# ratio, up to this factor.
_ORDINARY_MISS = 0.01
_MOST_RARITY_FACTOR = 4
_ORDINARY_NUMBERS = 10  # in a setting; with more, the effort grows in proportion

_MOST_DOUBLINGS = 11  # so the first setting has at most 2,048 units for each stage
# Where demands are lost, a target may be out of reach. After so many doublings, one that leaves
# more than this share of the miss is the last.
_FEWEST_DOUBLINGS = 4
_STALLED_MISS_SHARE = 0.98
_SERVICE_GIVEN_UP = 0.02  # the share of the best service by which the goal then falls short of it

_NEGLIGIBLE_BIAS = 0.01  # a smaller relative error of the evaluator is not worth a second search
_SECOND_SEARCH_SHARE = 0.3  # of the effort
_MOST_BIAS_MARGIN = 1.04  # the factor by which a confirmation's margin may raise the bias
_LEAST_BIAS, _MOST_BIAS = 0.1, 10  # so that one odd confirmation cannot carry the aim far off

_SMALL_CHAIN_TRANSITIONS = 2e5  # up to which the exact chain confirms in place of a simulation
_CONFIRMING_SHARE = 0.25  # of the effort; the most for one run, and for one round of confirmations
_CONFIRMING_MISSES = 60_000  # that a run should see at the goal, at the default precision
_WORK_PER_STATION = 4  # for one part, as `SimulationRun.work` counts it, if no pilot was simulated
# The settings that one round confirms. Small chains are quick, so they may confirm more.
_MOST_CHAIN_CONFIRMATIONS = 30
_MOST_RUN_CONFIRMATIONS = 4
_EVALUATOR_NOISE = 1.15  # the factor by which an evaluator may overstate one miss against another
_HINT_MISS_FACTOR = 2  # a cheaper hint is confirmed if its miss is below this multiple of the goal

# The last confirmations raise and lower the level at most so many times.
_MOST_RAISES = 22
_MOST_LOWERINGS = 11
_UNSTABLE_GROWTH_DIVISOR = 4  # all numbers of a setting without a steady state grow by a quarter


class ServicePlanner(Planner):
    """Searches with one quick evaluator, and corrects for its bias by confirming.

    `effort` is in nominal seconds. `hints` are controls of the same policy to start from as well.
    """

    def __init__(
        self,
        line: Any,
        service: Service,
        method: str,
        context: RunContext,
        effort: float,
        hints: Iterable[Any],
    ) -> None:
        self.settings, self.service = Settings(line), service
        self.space = Frontier(self.settings, service, map(self.settings.point, hints))
        super().__init__(line, Search(self.space, method, context), "holding_cost")
        rarer = min(_MOST_RARITY_FACTOR, max(1, math.sqrt(_ORDINARY_MISS / service.allowed)))
        larger = min(MOST_SIZE_FACTOR, max(1, len(self.space.start) / _ORDINARY_NUMBERS))
        self.finer = effort_factor(context)
        self.effort = effort * self.finer * rarer * larger
        self.goal = service.allowed  # or the least miss there is, if that is more
        self.passed: Point | None = None
        self._pilot: Evaluation | None = None
        self._by_chain = method == "exact"
        self._misses: dict[Point, float] = {}

    def plan_for_target(self) -> Plan[Any, Any]:
        plan = self.plan(self._run)
        met = assured_miss(self.service, plan.result) <= self.service.allowed
        if met or plan.stopped:
            return replace(plan, met=met)
        reached = f"this plan has {self.service.reached(plan.result)}"
        if self.service.miss(plan.result) <= self.service.allowed:
            why = (
                "could not be confirmed: misses are too rare for the run; ask for a finer precision"
            )
        else:
            why = f"cannot be reached: {obstacle(self.given, plan.result)}"
        warning = f"a {self.service.wording} {why}; {reached}"
        return replace(plan, met=False, proven=False, warnings=(*plan.warnings, warning))

    def _run(self) -> None:
        search = self.search
        self._find_first_setting()
        assert self._pilot
        evaluator = evaluator_for_service(
            self.service,
            self.goal,
            search.method,
            self._pilot,
            numbers=len(search.best),
            effort=self.effort,
        )
        search.evaluators, self.space.aim = [evaluator], self.goal
        search.run()
        self._by_chain = self._by_chain or self._has_small_chain(search.best)
        bias = self._bias(search.best, 1.0)
        evaluator.budget = evaluator.spent + _SECOND_SEARCH_SHARE * self.effort
        self.space.coarse = False
        if abs(bias - 1) > _NEGLIGIBLE_BIAS:
            self.space.aim = self.goal / bias
            search.run()
        self._confirm_promising(bias)
        self._settle_level()

    def _find_first_setting(self) -> None:
        """Doubles all numbers until they keep the target, or until that has stopped paying."""
        search, line = self.search, self.given
        method = search.method if search.method in (PUBLISHED, "decomposition") else "simulation"
        kind = kind_of(line)
        if search.method not in kind.methods:
            # This raises the error that says which methods there are.
            evaluate_candidate(line, search.method, self.context)
        kind.methods[search.method].admit(
            kind.simplify(self.space.model(search.best)), search.method
        )
        loses = self.settings.pull.backlog != math.inf
        least, refusal = math.inf, None
        for doubling in range(1, _MOST_DOUBLINGS + 1):
            self.context.report("Finding a first setting")
            point = self.settings.even(self.settings.unit * 2**doubling)
            try:
                evaluation = evaluate_candidate(
                    self.space.model(point), method, self.context, precision=ROUGH_PRECISION
                )
            except (UnstableError, MethodError) as error:
                refusal = error
                continue
            miss = self.service.miss(evaluation.result)
            if loses and doubling > _FEWEST_DOUBLINGS and miss > _STALLED_MISS_SHARE * least:
                break
            search.best, self._pilot, least = point, evaluation, miss
            if miss <= self.goal:
                return
        if refusal and not self._pilot:
            raise refusal
        self.goal = least + _SERVICE_GIVEN_UP * (1 - least)

    def _has_small_chain(self, point: Point) -> bool:
        if self.search.method not in ("auto", "decomposition"):
            return False
        pull = levers.pull_of(self.space.model(point))
        return pull.has_small_chain(self.context, _SMALL_CHAIN_TRANSITIONS)

    def _evaluate(
        self, model: Any, fixed_run_length: SimulationRun | None, share: float
    ) -> Evaluation:
        if self.search.method == PUBLISHED:
            return super()._evaluate(model, fixed_run_length, share)
        context = self.deadline.rest(share)
        if self._by_chain:
            try:
                return evaluate_candidate(model, "exact", context)
            except MethodError:
                if self.search.method == "exact":
                    raise
        run = self._pilot.simulation if self._pilot else None
        work = run.work if run else _WORK_PER_STATION * len(model._names())
        wanted = _CONFIRMING_MISSES * self.finer**2 / self.goal * self.settings.pull.run_factor
        affordable = self.effort * _CONFIRMING_SHARE * WORK_A_SECOND / work
        parts = int(min(wanted, affordable))
        return confirm_by_simulation(model, self.service, self.goal, parts, context)

    def _check(self, point: Point) -> float:
        """Confirms a setting, keeps it if it is the cheapest to pass, and gives its miss."""
        if point not in self._misses:
            self.search.watch()
            self.context.report("Confirming")
            try:
                self._misses[point] = assured_miss(self.service, self.confirm(point).result)
            except (UnstableError, MethodError):
                self._misses[point] = math.inf
        if self._misses[point] <= self.goal and self._cost(point) < self._cost(self.passed):
            self.passed = point
        return self._misses[point]

    def _cost(self, point: Point | None) -> float:
        return math.inf if point is None else float(self.confirm(point).result.holding_cost.value)

    def _estimated(self, point: Point) -> tuple[float, float]:
        """The cost and the miss of a setting, as the search's evaluator sees them."""
        if evaluation := self.search.evaluation(point):
            return evaluation.result.holding_cost.value, self.service.miss(evaluation.result)
        return math.inf, math.inf

    def _bias(self, point: Point, otherwise: float) -> float:
        """The confirmed miss over the estimated one, or `otherwise` if that ratio is unknown."""
        sure, estimated = self._check(point), self._estimated(point)[1]
        if not 0 < estimated * sure < math.inf:
            return otherwise
        # A run that is far from the goal is cut short, and its wide margin says nothing.
        sure = min(sure, _MOST_BIAS_MARGIN * self.service.miss(self.confirm(point).result))
        return min(_MOST_BIAS, max(_LEAST_BIAS, sure / estimated))

    def _confirm_promising(self, bias: float) -> None:
        """Confirms the cheapest settings that may keep the target, as far as the effort allows."""
        estimated = {point: self._estimated(point) for point in sorted(self.search.tried)}

        def is_cheaper(point: Point) -> bool:
            return estimated[point][0] < (
                self._estimated(self.passed)[0] if self.passed else math.inf
            )

        exact = self._by_chain and self.search.method != "exact"
        for slack in (1.0, _EVALUATOR_NOISE) if exact else (1.0,):
            spent = 0.0
            for _ in range(_MOST_CHAIN_CONFIRMATIONS if exact else _MOST_RUN_CONFIRMATIONS):
                promising = [
                    point
                    for point, (_, miss) in estimated.items()
                    if miss * bias <= self.goal * slack
                    and point not in self._misses
                    and is_cheaper(point)
                ]
                if not promising or spent > self.effort * _CONFIRMING_SHARE:
                    break
                point = min(promising, key=lambda p: (estimated[p][0], sum(p)))
                bias = self._bias(point, bias)
                spent += self._confirmed[point].effort if point in self._confirmed else 0.0
        for hint in self.space.hints:
            near = hint in estimated and estimated[hint][1] * bias < _HINT_MISS_FACTOR * self.goal
            if near and is_cheaper(hint):
                self._check(hint)

    def _settle_level(self) -> None:
        """Lets the confirmations alone set the level."""
        point, stride = self.search.best, self.settings.first_stride
        for _ in range(_MOST_RAISES):
            if self.passed:
                break
            if math.isinf(self._check(point)):
                point = self.settings.clipped(
                    [n + 1 + n // _UNSTABLE_GROWTH_DIVISOR for n in point]
                )
            elif not self.service.miss(self.confirm(point).result):
                break
            elif not self.passed:
                point, stride = self.settings.raised(point, stride), stride + 1 + stride // 2
        self.search.best = point
        for _ in range(_MOST_LOWERINGS):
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
