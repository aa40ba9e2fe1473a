"""The search among the cyclic orders of a line's jobs.

All effort is counted in transitions and in simulated jobs, never by the clock, so that a seed fixes
the answer.
"""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..._errors import MethodError
from ...methods._shared._context import DEFAULT_PRECISION, Options, RunContext
from ...methods._shared._effort import TRANSITIONS_A_SECOND
from ...methods.cyclic_line import _exact
from ...methods.cyclic_line._chain_size import chain_size
from ...methods.cyclic_line._pooling import period
from ...methods.cyclic_line._simulation import Simulator
from ...methods.plant._lanes import LANES
from ...methods.plant._totals import mean_throughput
from ...models._cyclic_line import CyclicLine
from .._search._deadline import SEARCHING_SHARE
from ._cycles import Cycle, all_cycles, canonical, count_cycles, level_cycle, neighbour

_EXACT_SECONDS = 10  # nominal, for all chains together
_EXACT_TIME_SHARE = 0.5  # of a time limit; the most that the chains are planned to take
_WORK_OF_A_CALL = 1000  # what setting up and reading any chain costs, in transitions
_SMALL_CHAIN_TRANSITIONS = 100_000  # up to which no order's chain is checked for room in memory
_MOST_LISTED = 5040  # orders that are tried one by one; as many as eight different jobs have
_MOST_JOBS_KEPT = 2_000_000  # over all the orders of one list or one local search, to bound memory
_LISTING_COST = 10  # listing an order takes about so many times as long as stepping to one
_LEAST_GAIN = 1e-12  # relative; a smaller gain is rounding, and leaves the best order as it is

_LEAST_STEPS, _MOST_STEPS = 1500, 4000  # the distinct orders that a local search tries
_ATTEMPTS_PER_STEP = 20  # steps to orders that are known cost next to nothing, so many are allowed
_PATIENCE = 2  # failed steps, for each ordered pair of jobs, after which a local search is stuck
_LEAP_MOVES = (2, 5)  # the least and the most random moves by which it then leaves the best order

_REPLICATIONS = (
    LANES  # one engine, since orders are only ranked and each replication needs a warm-up
)
_LEAST_SCV = 0.01  # so that constant times still get a run of some length
_MOST_JOBS = 1e7  # in a full run, which is one that tells a throughput to about the precision
_EXPLORING_SHARE = 1 / 64  # of a full run, for each order of the first local search
_SIFTING_SHARE = 1 / 8  # of a full run, for each order of the second
_SIFTING_STEPS = _MOST_STEPS // 8  # so that the second simulates as many jobs as the first
_FINALISTS = 32  # from each local search
# A round of the final shares so many full runs among its orders. Each gets at least the share for
# exploring, and at most so many full runs.
_RUNS_PER_ROUND = 16
_MOST_RUNS_PER_ORDER = 2
_FIELD_PER_SURVIVOR = 4  # one order in so many goes on to the next round

_LEAST_CYCLES, _LEAST_WARM_UP_CYCLES = 4, 2  # of a replication, however long a cycle is
_RUN_PER_WARM_UP = 8  # a warm-up is at least an eighth of the run
_FILLING_JOBS_PER_PLACE = 8  # the jobs that are taken to fill one place of the line

Score = Callable[[Cycle], float]


class CycleSearch:
    """`best` is the best order so far at every moment, so `run` may be cut short."""

    def __init__(
        self, line: CyclicLine, counts: Sequence[int], method: str, context: RunContext
    ) -> None:
        self.line, self.counts, self.context = line, counts, context
        self.level = level_cycle(counts)
        self.given = canonical(line._order()) or self.level
        self.best = self.given
        self.orders = count_cycles(counts)
        self.tried: set[Cycle] = set()
        self.proven = False
        self._most_kept = _MOST_JOBS_KEPT // len(self.level)
        self._listable = self.orders <= self._most_kept // _LISTING_COST
        self.listed = self._listable and self.orders <= _MOST_LISTED
        self.exact = method != "simulation" and self._plan_exact(forced=method == "exact")
        self._chance = random.Random(context.options.seed)
        options = Options(threads=context.options.threads)
        self._inner = replace(context.quiet(SEARCHING_SHARE), options=options, warnings=[])

    def _plan_exact(self, forced: bool) -> bool:
        """Whether to compare by exact chains; if so, sets how many of them are affordable."""
        blocks = [kind for kind, count in enumerate(self.counts) for _ in range(count)]
        try:
            _exact.require_finite_chain(self.line, "the exact chain")
            _exact.require_room(self.line, blocks)
        except MethodError as error:
            if forced:
                raise MethodError(
                    f'{error.problem}; use method "simulation"', error.place
                ) from None
            return False
        limit = self.context.options.time_limit or math.inf
        seconds = min(_EXACT_SECONDS, limit * _EXACT_TIME_SHARE)
        self._work = chain_size(self.line, blocks).transitions + _WORK_OF_A_CALL
        affordable = seconds * TRANSITIONS_A_SECOND / self._work
        self._steps = int(min(max(affordable, _LEAST_STEPS), _MOST_STEPS))
        if self._listable and self.orders <= affordable:
            self.listed = True
            return True
        return forced or (not self.listed and affordable >= _LEAST_STEPS)

    def run(self) -> None:
        if self.orders == 1 or not self.line.buffers:  # then every order is as good
            self.proven = True
        elif self.exact:
            self._by_chains()
        else:
            self._by_simulation()

    def _everything(self) -> list[Cycle]:
        """The likely winners come first, in case time runs out."""
        cycles = dict.fromkeys([self.given, self.level])
        for cycle in all_cycles(self.counts):
            self.context.watch(SEARCHING_SHARE)
            cycles[cycle] = None
        return list(cycles)

    def _by_chains(self) -> None:
        chains = _exact.Chains(self.line)

        def score(cycle: Cycle) -> float:
            order = period(cycle)
            if self._work > _SMALL_CHAIN_TRANSITIONS:  # its size varies with the order
                _exact.require_room(self.line, order)
            return chains.throughput(order, self._inner)

        if self.listed:
            self._rank(self._everything(), score, "Solving every sequence")
            self.proven = not self._inner.warnings  # unless a solver fell short
        else:
            self._climb(score, self._steps, "Improving the sequence")

    def _by_simulation(self) -> None:
        """Short runs pick the finalists, and ever longer runs drop three quarters of the field."""
        simulator = Simulator(self.line, _REPLICATIONS)
        precision = self.context.options.precision or DEFAULT_PRECISION
        scv = float(np.mean([time.scv for kind in self.line.job_types for time in kind.times]))
        # So many jobs tell one throughput to about the precision.
        enough = min(max(scv, _LEAST_SCV) / precision**2, _MOST_JOBS)

        if self.listed:
            field = self._everything()
        else:
            score = self._sample(simulator, enough * _EXPLORING_SHARE)
            rough = self._climb(score, _MOST_STEPS, "Exploring")
            score = self._sample(simulator, enough * _SIFTING_SHARE)
            self._rank(rough[:_FINALISTS], score, "Sifting")
            fine = self._climb(score, _SIFTING_STEPS, "Improving the sequence")
            field = list(dict.fromkeys([*fine[:_FINALISTS], *rough[:_FINALISTS], self.given]))
        while len(field) > 1:
            runs = min(max(_RUNS_PER_ROUND / len(field), _EXPLORING_SHARE), _MOST_RUNS_PER_ORDER)
            score = self._sample(simulator, enough * runs)
            ranked = self._rank(field, score, f"Comparing {len(field):,} sequences")
            field = ranked[: math.ceil(len(field) / _FIELD_PER_SURVIVOR)]

    def _sample(self, simulator: Simulator, jobs: float) -> Score:
        """Throughput on one new set of random numbers, in which each job has its own times."""
        length, seed = len(self.given), self._chance.getrandbits(64)
        cycles = max(_LEAST_CYCLES, math.ceil(jobs / _REPLICATIONS / length))
        # Long enough to fill the buffers, unless that would outlast the run itself.
        places = sum(self.line.buffers) + len(self.line.buffers)
        filling = min(cycles, _FILLING_JOBS_PER_PLACE * places / length)
        warm_up = math.ceil(max(cycles / _RUN_PER_WARM_UP, filling, _LEAST_WARM_UP_CYCLES))
        parts = length * np.array([[warm_up], [cycles]], np.uint64)

        def score(cycle: Cycle) -> float:
            replications = simulator.start(cycle, seed, self._inner)
            table = parts.repeat(replications.engines, axis=1)
            totals = replications.advance(table, self.context.threads, self._inner.poll)
            return mean_throughput(totals[1])

        return score

    def _try(self, cycle: Cycle, score: Score, scores: dict[Cycle, float]) -> float:
        """`scores` holds those from the same method so far. The first must be that of `best`."""
        self.context.watch(SEARCHING_SHARE)
        if cycle not in scores:
            scores[cycle] = score(cycle)
            self.tried.add(cycle)
            if scores[cycle] > scores[self.best] * (1 + _LEAST_GAIN):
                self.best = cycle
        return scores[cycle]

    def _rank(self, field: Sequence[Cycle], score: Score, task: str) -> list[Cycle]:
        scores: dict[Cycle, float] = {}
        for cycle in (self.best, *field):
            self.context.report(task, len(scores) / (len(field) + 1))
            self._try(cycle, score, scores)
        return self._ranked(scores)

    def _climb(self, score: Score, steps: int, task: str) -> list[Cycle]:
        """Takes every random step that is no worse. When stuck, leaps away from the best order."""
        scores: dict[Cycle, float] = {}
        steps = min(steps, self._most_kept)
        self.context.report(task, 0.0)
        for cycle in (self.best, self.level):
            self._try(cycle, score, scores)
        current, failures = self.best, 0
        for _ in range(_ATTEMPTS_PER_STEP * steps):
            if len(scores) >= steps:
                break
            self.context.report(task, len(scores) / steps)
            stuck = failures > _PATIENCE * len(current) ** 2
            if stuck:
                step = self.best
                for _ in range(self._chance.randint(*_LEAP_MOVES)):
                    step = neighbour(step, self._chance)
            else:
                step = neighbour(current, self._chance)
            change = self._try(step, score, scores) - scores[current]
            failures = 0 if stuck or change > 0 else failures + 1
            if stuck or change >= 0:
                current = step
        return self._ranked(scores)

    def _ranked(self, scores: dict[Cycle, float]) -> list[Cycle]:
        return sorted(scores, key=lambda cycle: (cycle != self.best, -scores[cycle]))
