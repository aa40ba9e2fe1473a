"""The driver of every simulation: it warms the replications up, then runs them long enough.

All lengths are counted in parts and in work, never in seconds, so that a seed fixes the result.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from ... import _core
from ..._host import instruction_set
from ..._results._estimate import Estimate
from ..._wording import roughly, shown
from ._batches import Batches
from ._context import REPLICATIONS, OutOfTime, RunContext, SimulationRun
from ._effort import require_affordable, simulation_effort
from ._precision import GrowingRun
from ._statistics import Array, quantile
from ._tracing import Tracer, Tracing
from ._warm_up import SEGMENTS, settled

# Work is counted in operations of the lane kernel, a few hundred million of which take a second.
STEP_WORK, _LONGER_STEPS = 3e7, 6
_MOST_WARM_UP_WORK = 1e10
_FEW_BEYOND_A_QUANTILE = 10
# A run that has not settled is first made so many times as long. It goes on only if that brings
# its error below this share.
_TRIAL, _LEAST_GAIN_OF_A_TRIAL = 8, 0.9
# A run that seems to need more than this multiple of its length first goes part of the way. None
# grows by less than the second, or it would stop as soon as its spread happened to look small.
_FAR, _LEAST_STEP = 2.5, 1.15
# A run also goes only part of the way if the rest takes this much work. And after so much warm-up
# it may be half as long as that; otherwise it is at least as long.
_COSTLY = 2e8
# A batch for the control variates is at least this share of the warm-up. In a shorter one, much of
# the effect of a stop would fall into the next.
_SHORTEST_BATCH = 1 / 80
# Control variates end no run before this much work. All the other measures gain by it.
_LEAST_WORK_WITHOUT_LUCK = 2e7


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """Replications of a system, and how to read the rows of totals that they fill."""

    replications: _core.Replications
    unit: str = "parts"  # what the engines count their runs in, and so what `parts` means here
    work: float  # for one part
    step_work: float = STEP_WORK  # between two looks at the precision and the time
    # Parts for each replication, before which rare events cannot have had their say.
    least_warm_up: float
    least_run: float
    better_run: float = 0.0  # a run to a precision is so long, unless that is costly
    # A warm-up that is known to be long enough, and so needs no test.
    ample_warm_up: int | None = None
    cycle: int = 1  # the measured run of each replication is a multiple of so many
    period: float | None = None  # if not None, the `unit` is this span of time
    throughput: Callable[[Array], Estimate]
    lead_time: Callable[[Array], Estimate] | None = None  # needed for quantiles
    # The largest relative half-width of other measures that `precision` is to bound as well.
    imprecision: Callable[[Array], float] = lambda _: 0.0
    # From totals[segment, replication, column], the two arguments of `settled`.
    signals: Callable[[Array], tuple[Array, Array]]
    # From totals[batch, replication, column], their sums as control variates correct them. Unless
    # the second argument is true, only `throughput` will read them.
    without_luck: Callable[[Array, bool], Array] | None = None
    tracing: Tracing | None = None  # if the engines can follow the critical path


@dataclass(frozen=True)
class Outcome:
    totals: Array  # [replication, column], without the warm-up
    parts: int  # of all the replications together
    quantiles: dict[float, Estimate]
    details: dict[str, Any]
    paths: Array | None = None  # [replication, column], the time on the critical path


def seeding(seed: int, replications: int = REPLICATIONS) -> _core.Seeding:
    return _core.Seeding(replications, seed, instruction_set())


def simulate(experiment: Experiment, context: RunContext) -> Outcome:
    return _Driver(experiment, context).run()


def warm_up(experiment: Experiment, context: RunContext) -> Array:
    """Only brings the replications into their steady state. Gives their latest totals."""
    driver = _Driver(experiment, context)
    length, latest = driver.warm_up()
    driver.stagger(length)
    driver.warn_unless_settled(length)
    return latest


def _throughputs(throughput: Callable[[Array], Estimate], totals: Array) -> Array:
    return np.array([throughput(np.broadcast_to(row, totals.shape)).value for row in totals])


class _Driver(GrowingRun):
    """Its length is the number of measured parts in each replication."""

    margin = 1.05

    def __init__(self, experiment: Experiment, context: RunContext) -> None:
        self.experiment = experiment
        self.unit = experiment.unit
        self.engines = experiment.replications.engines
        self.work = experiment.work * REPLICATIONS  # for one part in each replication
        super().__init__(context, max(1, int(experiment.step_work / self.work)))
        self.totals: Array = np.zeros(())
        self.parts = 0  # in `totals`
        self.segments: list[Array] = []  # the totals of the warm-up so far
        self.segment_length = 1
        self.is_settled = False
        self.batches: Batches | None = None  # of `totals`, if control variates are to correct them
        self.paths: Array | None = None

    def run(self) -> Outcome:
        try:
            return self._warm_up_and_measure()
        except OutOfTime:
            if not self.segments:
                raise
            return self._from_warm_up()

    def _from_warm_up(self) -> Outcome:
        """What the later half of the warm-up saw, for want of anything better."""
        dropped = len(self.segments) // 2
        self.totals = np.sum(self.segments[dropped:], axis=0)
        self.parts = (len(self.segments) - dropped) * self.segment_length * REPLICATIONS
        options = self.context.options
        self.context.warnings.append(
            f"the time limit of {options.time_limit:g} s ended the simulation after "
            f"{self.parts:,} {self.unit} that were meant as its warm-up, so the results may be off "
            "by more than their errors" + (", and have no quantiles" if options.quantiles else "")
        )
        return self._outcome(dropped * self.segment_length, {})

    def _warm_up_and_measure(self) -> Outcome:
        options, fixed_run_length = self.context.options, self.context.fixed_run_length
        self._require_warm_up()
        if options.parts:
            length = max(options.parts / REPLICATIONS, self.experiment.cycle)
            self.require_affordable(length, f"parts={options.parts:,}")
        elif not fixed_run_length:
            least = self.experiment.least_run
            self.require_affordable(least, "seeing the rarest events often enough")
        warm_up, latest = self.warm_up()
        tracer = self._prepare_to_measure(warm_up)
        scale = 1.0
        if options.quantiles and self.experiment.lead_time:
            scale = self.experiment.lead_time(latest).value or 1.0
            self.experiment.replications.record_lead_times(scale)

        try:
            if fixed_run_length:
                self.extend(max(1, fixed_run_length.parts // REPLICATIONS))
            elif options.parts:
                self._run_for(options.parts)
            else:
                self.extend(self._first_length(warm_up))
                self.extend_to_precision()
        except OutOfTime:
            if not self.parts:
                raise
            self.context.warnings.append(
                f"the time limit of {options.time_limit:g} s ended the simulation after "
                f"{self.parts:,} {self.unit}, at a precision of {self.reached():.2g}"
            )
        self.warn_unless_settled(warm_up)
        quantiles = self._quantiles(scale) if options.quantiles else {}
        if tracer:
            with suppress(OutOfTime):
                self.paths = tracer.finish(warm_up, self.length, in_haste=self.context.has_used(1))
        return self._outcome(warm_up, quantiles)

    def _prepare_to_measure(self, warm_up: int) -> Tracer | None:
        experiment, context, tracer = self.experiment, self.context, None
        if experiment.without_luck and not (context.is_paired or context.fixed_run_length):
            self.batches = Batches(int(_SHORTEST_BATCH * warm_up))
        if experiment.tracing and not context.fixed_run_length:
            tracer = Tracer(experiment.tracing, experiment.replications, self._advance, self.work)
            if self.batches and not context.has_used(0.5):
                tracer.look_ahead(warm_up)
            tracer.begin()
        self.stagger(warm_up)
        experiment.replications.take_paths()  # they have only been finding their way
        return tracer

    def _first_length(self, warm_up: int) -> int:
        length = warm_up if self.is_settled else warm_up // _TRIAL
        if self.is_settled and warm_up * self.work > _COSTLY:
            length //= 2
        better = (
            0 if self.context.is_paired else min(self.experiment.better_run, _COSTLY / self.work)
        )
        return math.ceil(max(length, self.experiment.least_run, better, 1))

    def _require_warm_up(self) -> None:
        shortest = self.experiment.ample_warm_up or SEGMENTS
        self.require_affordable(shortest, "with such frequent events, even the shortest warm-up")

    def warm_up(self) -> tuple[int, Array]:
        """Gives its length, and its latest totals."""
        self._require_warm_up()
        fixed = self.context.fixed_run_length
        known = fixed.warm_up if fixed else self.experiment.ample_warm_up
        length, self.is_settled, latest = (
            self._warm_up() if known is None else self._warm_up_for(known)
        )
        return length, latest

    def warn_unless_settled(self, warm_up: int) -> None:
        if not self.is_settled:
            self.context.warnings.append(
                f"the system had not settled after a warm-up of {warm_up:,} {self.unit} in each "
                "replication, so the results may be off by more than their errors; large buffers, "
                "long lines and rare failures settle slowly"
            )

    def _quantiles(self, scale: float) -> dict[float, Estimate]:
        edges, counts = self.experiment.replications.lead_time_histograms()
        wanted, seen = sorted(self.context.options.quantiles), float(counts.sum())
        farthest = min(wanted, key=lambda p: min(p, 1 - p))
        if seen < (least := _FEW_BEYOND_A_QUANTILE / min(farthest, 1 - farthest)):
            self.context.warnings.append(
                f"{seen:,.0f} lead times are too few for the quantile {shown(farthest)}, so its "
                f"error may be too small; it takes at least {roughly(least)}"
            )
        return {p: quantile(edges * scale, counts, p) for p in wanted}

    def _outcome(self, warm_up: int, quantiles: dict[float, Estimate]) -> Outcome:
        options = self.context.options
        details = {
            "summary": f"{self.parts:,} {self.unit} in {REPLICATIONS} replications, "
            f"seed {options.seed}. Errors are 95% half-widths.",
            "seed": options.seed,
            "replications": REPLICATIONS,
            "instruction_set": instruction_set(),
            self.unit: self.parts,
            f"warm_up_{self.unit}": warm_up * REPLICATIONS,
        }
        throughputs = partial(_throughputs, self.experiment.throughput, self.totals)
        self.context.simulation = SimulationRun(
            warm_up,
            self.parts,
            self.experiment.work,
            cache(throughputs),
            self.experiment.throughput(self.totals).value,
        )
        parts = self.parts + REPLICATIONS * warm_up
        self.context.charge(simulation_effort(parts * self.experiment.work))
        return Outcome(self._corrected(in_full=True), self.parts, quantiles, details, self.paths)

    def _advance(self, parts: Any) -> Array:
        """`parts` is [segment, engine] or broadcasts to it."""
        table = np.asarray(parts, dtype=np.uint64) + np.zeros((1, self.engines), dtype=np.uint64)
        replications, context = self.experiment.replications, self.context
        if period := self.experiment.period:
            return replications.run_for(period * table.astype(float), context.threads, context.poll)
        return replications.advance(table, context.threads, context.poll)

    def _fill_segments(self) -> None:
        """Stops early once half the time limit is gone."""
        while missing := SEGMENTS - len(self.segments):
            # The first runs alone, so that there is soon something to show.
            together = (
                min(max(1, self.longest_step // self.segment_length), missing)
                if self.segments
                else 1
            )
            self.context.report("Warming up")
            self.segments.extend(self._advance([[self.segment_length]] * together))
            if self.context.has_used(0.5):
                return

    def _warm_up(self) -> tuple[int, bool, Array]:
        """Doubles the run until it has settled. Gives its length, and its latest totals."""
        budget = _MOST_WARM_UP_WORK / self.work
        least = self.experiment.least_warm_up
        self.segment_length = max(1, min(math.ceil(least / SEGMENTS), 64, int(budget / SEGMENTS)))
        while True:
            self._fill_segments()
            parts, history = len(self.segments) * self.segment_length, np.array(self.segments)
            if len(self.segments) < SEGMENTS:
                return parts, False, history[-1]
            is_settled = parts >= least and settled(*self.experiment.signals(history))
            if is_settled or 2 * parts > budget or self.context.has_used(0.5):
                break
            self.segments = list(history[0::2] + history[1::2])
            self.segment_length *= 2

        return parts, is_settled, history[-1]

    def _warm_up_for(self, length: int) -> tuple[int, bool, Array]:
        self.context.report("Warming up")
        return length, True, self._advance(length)[0]

    def stagger(self, warm_up: int) -> None:
        """Runs each replication on for a different while.

        Those of a periodic system would all stop at one point of its cycle, and agree on a bias.
        """
        spread = np.arange(self.engines) * (math.sqrt(5) - 1) / 2 % 1
        if len(self.segments) in (0, SEGMENTS):  # otherwise time is short
            self._advance(spread * min(warm_up / 4, self.longest_step))

    def next_step(self) -> int:
        """Threads wait for each other at the end of a step, so a long run takes longer ones."""
        return min(max(self.longest_step, self.length // 2), _LONGER_STEPS * self.longest_step)

    def step(self, length: int) -> None:
        lengths = self.batches.cut(length, self.wanted) if self.batches else [length]
        self._add(lengths, self._advance(np.array(lengths)[:, None]))
        self.parts += length * REPLICATIONS

    def _add(self, lengths: list[int], totals: Array) -> None:
        self.totals = self.totals + totals.sum(axis=0)
        if self.batches:
            self.batches.add(lengths, totals)

    def _corrected(self, *, in_full: bool) -> Array:
        """A run that is too short to have seen its rare events could not fit their effect."""
        correct = self.experiment.without_luck
        if not (correct and self.batches and self.length >= max(1, self.experiment.least_run)):
            return self.totals
        return correct(self.batches.totals(), in_full)

    def extend(self, length: int) -> None:
        super().extend(length + -length % self.experiment.cycle)

    def _run_for(self, parts: int) -> None:
        self.extend(parts // REPLICATIONS)
        together, cycle = REPLICATIONS // self.engines, self.experiment.cycle
        if (longer := math.ceil((parts - self.parts) / together)) > 0 and cycle > 1:
            self.extend(cycle)
        elif longer > 0:
            with suppress(OutOfTime):
                self._add([0], self._advance(np.arange(self.engines) < longer))
                self.parts += longer * together
        if parts < (least := REPLICATIONS * self.experiment.least_run):
            self.context.warnings.append(
                f"{parts:,} {self.unit} are too few to see the rarest events often enough, so the "
                f"errors may be too small; simulate at least {roughly(least)}"
            )

    def approach(self, needed: float) -> bool:
        if self.is_settled or needed <= _TRIAL * self.length:
            # A long way is gone in several steps, since a short run foretells it poorly.
            if needed > _FAR * self.length or (needed - self.length) * self.work > _COSTLY:
                needed = max(needed / _FAR, math.sqrt(needed * self.length))
            return super().approach(max(needed, _LEAST_STEP * self.length))
        # Replications that have not mixed may never agree, and a short step tells.
        before = self.reached()
        self.extend(_TRIAL * self.length)
        if is_stuck := self.reached() > _LEAST_GAIN_OF_A_TRIAL * before:
            self.context.warnings.append(
                f"the precision stayed at {self.reached():.2g} in a run {_TRIAL} times as long: "
                "each replication seems to keep the pace that its start gave it, as when stops "
                "come at constant intervals"
            )
        return not is_stuck

    def reached(self) -> float:
        reached = self._relative_error(self.totals)
        if self.batches:
            corrected = self._relative_error(self._corrected(in_full=False))
            if reached > self.precision and self.length * self.work < _LEAST_WORK_WITHOUT_LUCK:
                # What it would be if the run reached the precision just as that work is done.
                floor = self.precision * math.sqrt(
                    _LEAST_WORK_WITHOUT_LUCK / self.work / self.length
                )
                corrected = max(corrected, min(reached, floor))
            reached = corrected
        return max(reached, self.experiment.imprecision(self.totals))

    def _relative_error(self, totals: Array) -> float:
        throughput = self.experiment.throughput(totals)
        return (throughput.error or 0.0) / throughput.value if throughput.value else 1.0

    def require_affordable(self, length: float, cause: str = "") -> None:
        cause = cause or f"precision={self.precision:g}"
        require_affordable(
            length * REPLICATIONS, self.unit, self.experiment.work, cause, self.context
        )
