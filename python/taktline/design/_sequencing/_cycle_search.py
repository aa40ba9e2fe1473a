"""The search among the cyclic orders of a line's jobs.

All effort is counted in transitions and in simulated jobs, never by the clock, so that a seed fixes
the answer.
"""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from .._errors import MethodError
from ..methods._job import DEFAULT_PRECISION, Job, Options
from ..methods.cyclic_line import _exact
from ..methods.cyclic_line._chain_size import chain_size
from ..methods.cyclic_line._pooling import period
from ..methods.cyclic_line._simulation import Simulator
from ..methods.line._auto import TRANSITIONS_A_SECOND
from ..methods.line._totals import mean_throughput
from ..models._cyclic_line import CyclicLine
from ._cycles import Cycle, all_cycles, canonical, count_cycles, level_cycle, neighbour
from ._deadline import SEARCHING_SHARE

_EXACT_SECONDS = 10  # for all chains together
_WORK_OF_A_CALL = 1000  # what setting up and reading any chain costs, in transitions
_SMALL_CHAIN = 100_000  # transitions
_MOST_LISTED = 5040  # orders that are tried one by one
_MOST_JOBS_KEPT = 2_000_000  # over all the orders of one list or one local search
_LEAST_STEPS, _MOST_STEPS = 1500, 4000  # of a local search
_FINALISTS = 32
_REPLICATIONS = 2

Score = Callable[[Cycle], float]


class CycleSearch:
    """`best` is the best order so far at every moment, so `run` may be cut short."""

    def __init__(self, line: CyclicLine, counts: Sequence[int], method: str, job: Job) -> None:
        self.line, self.counts, self.job = line, counts, job
        self.level = level_cycle(counts)
        self.given = canonical(line._order()) or self.level
        self.best = self.given
        self.orders = count_cycles(counts)
        self.tried: set[Cycle] = set()
        self.proven = False
        self._most_kept = _MOST_JOBS_KEPT // len(self.level)
        # Listing an order takes about ten times as long as stepping to one.
        self._listable = self.orders <= self._most_kept // 10
        self.listed = self._listable and self.orders <= _MOST_LISTED
        self.exact = method != "simulation" and self._plan_exact(forced=method == "exact")
        self._chance = random.Random(job.options.seed)
        options = Options(threads=job.options.threads)
        self._inner = replace(job.quiet(SEARCHING_SHARE), options=options, warnings=[])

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
        seconds = min(_EXACT_SECONDS, (self.job.options.time_limit or math.inf) / 2)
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
            self.job.watch(SEARCHING_SHARE)
            cycles[cycle] = None
        return list(cycles)

    def _by_chains(self) -> None:
        chains = _exact.Chains(self.line)

        def score(cycle: Cycle) -> float:
            order = period(cycle)
            if self._work > _SMALL_CHAIN:  # its size varies with the order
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
        precision = self.job.options.precision or DEFAULT_PRECISION
        scv = float(np.mean([time.scv for kind in self.line.job_types for time in kind.times]))
        # So many jobs tell one throughput to about the precision.
        enough = min(max(scv, 0.01) / precision**2, 1e7)

        if self.listed:
            field = self._everything()
        else:
            rough = self._climb(self._sample(simulator, enough / 64), _MOST_STEPS, "Exploring")
            self._rank(rough[:_FINALISTS], score := self._sample(simulator, enough / 8), "Sifting")
            fine = self._climb(score, _MOST_STEPS // 8, "Improving the sequence")
            field = list(dict.fromkeys([*fine[:_FINALISTS], *rough[:_FINALISTS], self.given]))
        while len(field) > 1:
            score = self._sample(simulator, enough * min(max(16 / len(field), 1 / 64), 2))
            ranked = self._rank(field, score, f"Comparing {len(field):,} sequences")
            field = ranked[: math.ceil(len(field) / 4)]

    def _sample(self, simulator: Simulator, jobs: float) -> Score:
        """Throughput on one new set of random numbers, in which each job has its own times."""
        length, seed = len(self.given), self._chance.getrandbits(64)
        cycles = max(4, math.ceil(jobs / _REPLICATIONS / length))
        # Long enough to fill the buffers, unless that would outlast the run itself.
        filling = min(cycles, 8 * (sum(self.line.buffers) + len(self.line.buffers)) / length)
        warm_up = math.ceil(max(cycles / 8, filling, 2))
        parts = length * np.array([[warm_up], [cycles]], np.uint64).repeat(_REPLICATIONS, axis=1)

        def score(cycle: Cycle) -> float:
            replications = simulator.start(cycle, seed, self._inner)
            totals = replications.advance(parts, self.job.threads, self._inner.poll)
            return mean_throughput(totals[1])

        return score

    def _try(self, cycle: Cycle, score: Score, scores: dict[Cycle, float]) -> float:
        """`scores` holds those on this footing so far. The first must be that of `best`."""
        self.job.watch(SEARCHING_SHARE)
        if cycle not in scores:
            scores[cycle] = score(cycle)
            self.tried.add(cycle)
            if scores[cycle] > scores[self.best] * (1 + 1e-12):
                self.best = cycle
        return scores[cycle]

    def _rank(self, field: Sequence[Cycle], score: Score, task: str) -> list[Cycle]:
        scores: dict[Cycle, float] = {}
        for cycle in (self.best, *field):
            self.job.report(task, len(scores) / (len(field) + 1))
            self._try(cycle, score, scores)
        return self._ranked(scores)

    def _climb(self, score: Score, steps: int, task: str) -> list[Cycle]:
        """Takes every random step that is no worse. When stuck, leaps away from the best order."""
        scores: dict[Cycle, float] = {}
        steps = min(steps, self._most_kept)
        self.job.report(task, 0.0)
        for cycle in (self.best, self.level):
            self._try(cycle, score, scores)
        current, failures = self.best, 0
        for _ in range(20 * steps):  # steps to orders that are known cost next to nothing
            if len(scores) >= steps:
                break
            self.job.report(task, len(scores) / steps)
            stuck = failures > 2 * len(current) ** 2
            if stuck:
                step = self.best
                for _ in range(self._chance.randint(2, 5)):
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
