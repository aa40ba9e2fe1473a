"""Finds the buffer size at which the efficiency of a fluid line crosses a target."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

from .._errors import ComputationError
from .._results._estimate import Estimate, quotient
from ..methods._evaluate import run
from ..methods._job import DEFAULT_PRECISION, REPLICATIONS, Job, OutOfTime
from ..methods.fluid_line._simulation import simulate_fluid_line, trial
from ..models._fluid_line import FluidLine

_MOST_STEPS = 100
_COARSER = 5  # the error of the first trials, over that of the last
_NUDGE = 0.05  # the relative step between the two sizes that give a slope


@dataclass(frozen=True)
class Found:
    size: float
    error: float | None = None  # of the size
    doubt: float = 0.0  # the error of the efficiency on which it rests
    stopped: bool = False


def with_buffers(line: FluidLine, size: float) -> FluidLine:
    return line.replace(buffers=[size] * len(line.buffers))


class SizeSearch:
    def __init__(self, line: FluidLine, target: float, job: Job) -> None:
        self.line, self.target, self.job = line, target, job
        self.precision = job.options.precision or DEFAULT_PRECISION
        aside = job.aside(precision=self.precision / 2, seed=job.options.seed)
        alone = {machine.replace(name=None): None for machine in line.machines}
        rates = [run(FluidLine([machine]), "auto", aside).total_throughput for machine in alone]
        self.unlimited: Estimate = min(rates, key=float)  # the throughput with unlimited buffers

    def exactly(self, guess: float) -> Found:
        def efficiency(size: float) -> float:
            result = run(with_buffers(self.line, size), "exact", self.job)
            return float(result.total_throughput) / self.unlimited.value

        tolerance = max(1e-9 * (1 - self.target), 1e-13)
        return Found(self._crossing(efficiency, guess, efficiency(0.0), tolerance))

    def by_simulation(self, guess: float) -> Found:
        """Short trials come close and give the slope. Mostly one long trial then finishes."""
        size, rough = guess, None
        try:
            while True:
                # Larger buffers settle more slowly, so the warm-up must suit the size found.
                warm_up, parts = self._lengths(piloted := size)
                short = cache(partial(self._efficiency, "Trying", warm_up, parts))
                unbuffered = self._efficiency("Trying", 1 + warm_up // 8, 1 + parts // 8, 0.0).value
                size = rough = self._crossing(short, size, unbuffered, self.precision)
                if size <= 2 * piloted:
                    break
            if not size and short(0.0).value - 3 * (short(0.0).error or 0.0) >= self.target:
                return Found(0.0)
            step = _NUDGE * max(size, piloted / 2)
            here, beyond = short(size), short(size + step)
            slope = (self._straightened(beyond.value) - self._straightened(here.value)) / step
            parts = math.ceil(parts * max(1.0, (here.error or 0.0) / self.precision) ** 2)
            long = cache(partial(self._efficiency, "Confirming", warm_up, parts))
            reach = min(4 * self.precision, (1 - self.target) / 10) if slope > 0 else 0.0
            size = self._crossing(long, size or step, unbuffered, max(reach, self.precision / 3))
            last = long(size)
        except OutOfTime:
            if rough is None:
                raise
            return Found(rough, stopped=True)
        doubt = last.error or 0.0
        if slope <= 0:
            return Found(size, None, doubt)
        size += (self._straightened(self.target) - self._straightened(last.value)) / slope
        error = doubt / (1 - self.target) ** 2 / slope
        return Found(float(f"{max(size, 0):.4g}"), error, doubt)

    def _lengths(self, size: float) -> tuple[int, int]:
        """The warm-up and the run of a short trial, in parts of one replication."""
        options = self.job.options.replace(precision=min(0.5, _COARSER * self.precision))
        pilot = replace(self.job, options=options, warnings=[])
        details = simulate_fluid_line(with_buffers(self.line, size), pilot).details
        return details["warm_up_parts"] // REPLICATIONS, details["parts"] // REPLICATIONS

    def _efficiency(self, task: str, warm_up: int, parts: int, size: float) -> Estimate:
        self.job.report(f"{task} buffers of {size:.4g}")
        self.job.poll()
        return quotient(
            trial(with_buffers(self.line, size), warm_up, parts, self.job), self.unlimited
        )

    def _straightened(self, efficiency: float) -> float:
        """This is nearly linear in the size. Noise may carry an efficiency past 1."""
        return 1 / max(1 - efficiency, (1 - self.target) / 10)

    def _crossing(
        self,
        efficiency: Callable[[float], float | Estimate],
        size: float,
        unbuffered: float,
        tolerance: float,
    ) -> float:
        """The secant method on the straightened efficiency, kept within what is known.

        `unbuffered`, the efficiency at size 0, only guides the first step and may be rough.
        """
        straightened = self._straightened
        low, high = -1.0, math.inf  # the largest size seen to fall short, and the least not to
        before, then = 0.0, straightened(unbuffered)
        for _ in range(_MOST_STEPS):
            reached = float(efficiency(size))
            low, high = (size, high) if reached < self.target else (low, size)
            if abs(reached - self.target) <= tolerance or high - max(low, 0) <= 1e-9 * size:
                return size
            now = straightened(reached)
            slope = (now - then) / (size - before) if size != before else 0.0
            before, then = size, now
            size += (straightened(self.target) - now) / slope if slope > 0 else math.inf
            if math.isinf(high):
                size = min(size, 8 * before)
            elif not max(low, 0) < size < high:
                size = 0.0 if low < 0 else (low + high) / 2
        raise ComputationError(
            f"no size was found that gives an efficiency of {self.target:g}; "
            f"buffers of {before:.4g} reach {reached:.6g}"
        )
