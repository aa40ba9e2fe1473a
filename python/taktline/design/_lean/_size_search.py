"""Finds the buffer size at which the efficiency of a fluid line crosses a target."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

from .._errors import ComputationError
from .._results._estimate import Estimate, quotient
from .._values import LARGEST
from ..methods._evaluate import run
from ..methods._job import DEFAULT_PRECISION, REPLICATIONS, Job
from ..methods.fluid_line._simulation import pace, simulate_fluid_line, trial
from ..models._fluid_line import FluidLine
from ._deadline import Deadline

Efficiency = Callable[[float], float | Estimate]  # at a size

_MOST_STEPS = 100
_COARSER = 5  # the error of the short trials, over that of the long ones
_NUDGE = 0.15  # how far to either side, relative to the size, a slope is measured


@dataclass(frozen=True)
class Found:
    size: float
    error: float | None = None  # of the size
    doubt: float = 0.0  # the error of the efficiency on which it rests


def with_buffers(line: FluidLine, size: float) -> FluidLine:
    return line.replace(buffers=[size] * len(line.buffers))


class SizeSearch:
    """`unit` is the size of level 1."""

    def __init__(self, line: FluidLine, target: float, unit: float, job: Job) -> None:
        self.line, self.target, self.unit, self.job = line, target, unit, job
        self.precision = job.options.precision or DEFAULT_PRECISION
        aside = job.aside(precision=self.precision / 2, seed=job.options.seed)
        alone = {machine.replace(name=None): None for machine in line.stations}
        rates = [run(FluidLine([machine]), "auto", aside).total_throughput for machine in alone]
        self.unlimited: Estimate = min(rates, key=float)  # the throughput with unlimited buffers

    def exactly(self) -> Found:
        def efficiency(size: float) -> float:
            self.job.report(f"Trying buffers of {size:.4g}")
            self.job.poll()
            result = run(with_buffers(self.line, size), "exact", self.job)
            return float(result.total_throughput) / self.unlimited.value

        return Found(self._crossing(efficiency, self.unit, max(1e-9 * (1 - self.target), 1e-13)))

    def by_simulation(self, guess: float, deadline: Deadline) -> Found:
        """Crude trials come close, short ones give the slope, and mostly one long one finishes.

        Each stage ends within reach of the target, from where a step along the slope is enough.
        """
        reach = min(4 * self.precision, (1 - self.target) / 10)
        size = guess
        with deadline.cutting_short():
            least = math.ceil(pace(with_buffers(self.line, guess), self.job)[1])
            crude = partial(self._efficiency, "Trying", 2 * least, 2 * least)
            size = self._crossing(crude, guess, 3 * self.precision, ceiling=guess)
            # Larger buffers need a longer warm-up, without which no size may reach the target.
            ceiling = size
            while size >= ceiling:
                warm_up, parts = self._lengths(size)
                parts, scale = max(parts, 2 * least), max(size, guess / 10)
                short = cache(partial(self._efficiency, "Trying", warm_up, parts))
                if not size and short(0.0).value - 3 * (short(0.0).error or 0.0) >= self.target:
                    return Found(0.0)
                ceiling = 2.5 * scale
                size = self._crossing(short, size, reach, ceiling=ceiling)
            step, here = _NUDGE * max(size, guess / 10), short(size)
            slope = self._slope(short, max(size - step, 0.0), size + step)
            size = max(0.0, size + self._step(here, slope, step))
            parts = math.ceil(parts * max(1.0, (here.error or 0.0) / self.precision) ** 2)
            long = cache(partial(self._efficiency, "Confirming", warm_up, parts))
            size = self._crossing(long, size, reach, slope, 2 * ceiling)
            last = long(size)
        if deadline.passed:
            return Found(size)
        size = max(0.0, size + self._step(last, slope, step))
        doubt = last.error or 0.0
        error = doubt / (1 - self.target) ** 2 / slope if slope > 0 else None
        return Found(float(f"{size:.4g}"), error, doubt)

    def _lengths(self, size: float) -> tuple[int, int]:
        """The warm-up and the run of a short trial, in parts of one replication."""
        wanted = min(0.5, _COARSER * self.precision)
        pilot = replace(self.job, options=self.job.options.replace(precision=wanted), warnings=[])
        result = simulate_fluid_line(with_buffers(self.line, size), pilot)
        total = result.total_throughput
        share = min(1.0, max(0.25, ((total.error or 0.0) / total.value / wanted) ** 2))
        warm_up, parts = (result.details[key] / REPLICATIONS for key in ("warm_up_parts", "parts"))
        return math.ceil(warm_up), math.ceil(share * parts)

    def _efficiency(self, task: str, warm_up: int, parts: int, size: float) -> Estimate:
        self.job.report(f"{task} buffers of {size:.4g}")
        self.job.poll()
        return quotient(
            trial(with_buffers(self.line, size), warm_up, parts, self.job), self.unlimited
        )

    def _straightened(self, efficiency: float | Estimate) -> float:
        """This is nearly linear in the size. Noise may carry an efficiency past 1."""
        return 1 / max(1 - float(efficiency), (1 - self.target) / 10)

    def _slope(self, efficiency: Efficiency, low: float, high: float) -> float:
        rise = self._straightened(efficiency(high)) - self._straightened(efficiency(low))
        return rise / (high - low)

    def _step(self, reached: float | Estimate, slope: float, longest: float = math.inf) -> float:
        """To where the straightened efficiency meets the target, if it goes on with this slope."""
        gap = self._straightened(self.target) - self._straightened(reached)
        return math.copysign(min(abs(gap) / slope if slope > 0 else math.inf, longest), gap)

    def _crossing(
        self,
        efficiency: Efficiency,
        size: float,
        tolerance: float,
        slope: float = 0.0,
        ceiling: float = LARGEST,
    ) -> float:
        """The secant method, kept between the sizes known to be too small and large enough.

        Without a slope, the first step takes the efficiency at size 0 to be 0.
        """
        low, high = -1.0, math.inf
        before, then = size if slope else 0.0, 1.0
        for _ in range(_MOST_STEPS):
            reached = float(efficiency(size))
            low, high = (size, high) if reached < self.target else (low, size)
            close = abs(reached - self.target) <= tolerance or high - max(low, 0) <= 1e-9 * size
            if close or low >= ceiling:
                return size
            now = self._straightened(reached)
            slope = (now - then) / (size - before) if size != before else slope
            before, then = size, now
            size += self._step(reached, slope)
            if math.isinf(high):
                size = min(size, 8 * before or self.unit, ceiling)
            elif low >= 0:
                size = size if low < size < high else (low + high) / 2
            elif not high / 4 < size < high:
                # A long line without buffers hardly ever runs, so it is the last thing to try.
                size = high / 4 if high > self.unit / 100 else 0.0
        raise ComputationError(
            f"no size was found that gives an efficiency of {self.target:g}; "
            f"buffers of {before:.4g} reach {reached:.6g}"
        )
