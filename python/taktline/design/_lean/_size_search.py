"""Finds the buffer size at which the efficiency of a fluid line crosses a target."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial

from ..._errors import ComputationError
from ..._results._estimate import Estimate, quotient
from ..._values import LARGEST
from ...methods._evaluate import run
from ...methods._shared._context import DEFAULT_PRECISION, REPLICATIONS, RunContext
from ...methods.fluid_line._simulation import simulate_fluid_line, stops_and_least_run, trial
from ...models._fluid_line import FluidLine
from .._search._deadline import Deadline
from .._search._margins import ROUNDING, to_digits

Efficiency = Callable[[float], float | Estimate]  # at a size

_MOST_STEPS = 100  # of the secant method, after which the target counts as out of reach
_MOST_GROWTH = 8  # the factor by which one step may raise a size while none is known to be enough
_MOST_SHRINKAGE = 4  # the factor by which one may lower it while none is known to be too small
_SMALLEST_SIZE_DIVISOR = 100  # below a hundredth of level 1, the next size to try is zero
_FINEST_TOLERANCE = 1e-13  # in efficiency; the exact solution is not asked for more

_UNLIMITED_REFINEMENT = 2  # the unlimited throughput divides all others, so it gets half the error
# A crude trial, and a later one, is near enough to the target within so many times the precision.
_CRUDE_TOLERANCE = 3
_FINE_TOLERANCE = 4
_LOSS_DIVISOR = 10  # a tenth of the loss of efficiency that the target allows counts as small
_LEAST_RUN_FACTOR = 2  # a trial is at least this multiple of the simulator's least run
_SHORT_TRIAL_COARSENESS = 5  # the error of the short trials, over that of the long ones
_COARSEST_PRECISION = 0.5  # of the pilot of the short trials, since a precision must be below 1
_LEAST_PILOT_SHARE = 0.25  # of the pilot's length, for a trial after a pilot that was too precise
_NO_BUFFER_HALF_WIDTHS = 3  # by which a short trial must clear the target to settle on no buffers
_GUESS_DIVISOR = 10  # steps are scaled by the size, but by no less than a tenth of the first guess
_WARM_UP_REACH = 2.5  # the multiple of a size up to which its warm-up serves the short trials
_LONG_TRIAL_REACH = 2  # the multiple of that limit up to which the long trials may go
_SLOPE_STEP_SHARE = 0.15  # how far to either side, relative to the size, a slope is measured
_SIMULATED_SIZE_DIGITS = 4  # significant ones; further digits would be noise


@dataclass(frozen=True)
class Found:
    size: float
    size_error: float | None = None
    efficiency_error: float = 0.0  # of the simulation on which the size rests


def with_buffers(line: FluidLine, size: float) -> FluidLine:
    return line.replace(buffers=[size] * len(line.buffers))


class SizeSearch:
    """The search for one line and one `target` efficiency. `unit` is the size of level 1."""

    def __init__(self, line: FluidLine, target: float, unit: float, context: RunContext) -> None:
        self.line, self.target, self.unit, self.context = line, target, unit, context
        self.precision = context.options.precision or DEFAULT_PRECISION
        subtask = context.subtask(
            precision=self.precision / _UNLIMITED_REFINEMENT, seed=context.options.seed
        )
        alone = {machine.replace(name=None): None for machine in line.stations}
        rates = [run(FluidLine([machine]), "auto", subtask).total_throughput for machine in alone]
        self.unlimited: Estimate = min(rates, key=float)  # the throughput with unlimited buffers

    def exactly(self) -> Found:
        def efficiency(size: float) -> float:
            self.context.report(f"Trying buffers of {size:.4g}")
            self.context.poll()
            result = run(with_buffers(self.line, size), "exact", self.context)
            return float(result.total_throughput) / self.unlimited.value

        tolerance = max(ROUNDING * (1 - self.target), _FINEST_TOLERANCE)
        return Found(self._crossing(efficiency, self.unit, tolerance))

    def by_simulation(self, guess: float, deadline: Deadline) -> Found:
        """Crude trials come close, short ones give the slope, and mostly one long one finishes.

        Each stage ends within reach of the target, from where a step along the slope is enough.
        """
        reach = min(_FINE_TOLERANCE * self.precision, (1 - self.target) / _LOSS_DIVISOR)
        size = guess
        with deadline.cutting_short():
            least = math.ceil(stops_and_least_run(with_buffers(self.line, guess), self.context)[1])
            shortest = _LEAST_RUN_FACTOR * least
            crude = partial(self._efficiency, "Trying", shortest, shortest)
            size = self._crossing(crude, guess, _CRUDE_TOLERANCE * self.precision, ceiling=guess)
            # Larger buffers need a longer warm-up, without which no size may reach the target.
            ceiling = size
            while size >= ceiling:
                warm_up, parts = self._lengths(size)
                parts, scale = max(parts, shortest), max(size, guess / _GUESS_DIVISOR)
                short = cache(partial(self._efficiency, "Trying", warm_up, parts))
                if not size:
                    margin = _NO_BUFFER_HALF_WIDTHS * (short(0.0).error or 0.0)
                    if short(0.0).value - margin >= self.target:
                        return Found(0.0)
                ceiling = _WARM_UP_REACH * scale
                size = self._crossing(short, size, reach, ceiling=ceiling)
            step, here = _SLOPE_STEP_SHARE * max(size, guess / _GUESS_DIVISOR), short(size)
            slope = self._slope(short, max(size - step, 0.0), size + step)
            size = max(0.0, size + self._step(here, slope, step))
            parts = math.ceil(parts * max(1.0, (here.error or 0.0) / self.precision) ** 2)
            long = cache(partial(self._efficiency, "Confirming", warm_up, parts))
            size = self._crossing(long, size, reach, slope, _LONG_TRIAL_REACH * ceiling)
            last = long(size)
        if deadline.passed:
            return Found(size)
        size = max(0.0, size + self._step(last, slope, step))
        efficiency_error = last.error or 0.0
        size_error = efficiency_error / (1 - self.target) ** 2 / slope if slope > 0 else None
        return Found(to_digits(size, _SIMULATED_SIZE_DIGITS), size_error, efficiency_error)

    def _lengths(self, size: float) -> tuple[int, int]:
        """The warm-up and the run of a short trial, in parts of one replication."""
        wanted = min(_COARSEST_PRECISION, _SHORT_TRIAL_COARSENESS * self.precision)
        pilot = replace(
            self.context, options=self.context.options.replace(precision=wanted), warnings=[]
        )
        result = simulate_fluid_line(with_buffers(self.line, size), pilot)
        total = result.total_throughput
        share = min(
            1.0, max(_LEAST_PILOT_SHARE, ((total.error or 0.0) / total.value / wanted) ** 2)
        )
        warm_up, parts = (result.details[key] / REPLICATIONS for key in ("warm_up_parts", "parts"))
        return math.ceil(warm_up), math.ceil(share * parts)

    def _efficiency(self, task: str, warm_up: int, parts: int, size: float) -> Estimate:
        self.context.report(f"{task} buffers of {size:.4g}")
        self.context.poll()
        return quotient(
            trial(with_buffers(self.line, size), warm_up, parts, self.context), self.unlimited
        )

    def _inverse_loss(self, efficiency: float | Estimate) -> float:
        """1 / (1 - efficiency), which is nearly linear in the size.

        It is capped, because noise may carry an efficiency past 1.
        """
        return 1 / max(1 - float(efficiency), (1 - self.target) / _LOSS_DIVISOR)

    def _slope(self, efficiency: Efficiency, low: float, high: float) -> float:
        rise = self._inverse_loss(efficiency(high)) - self._inverse_loss(efficiency(low))
        return rise / (high - low)

    def _step(self, reached: float | Estimate, slope: float, longest: float = math.inf) -> float:
        """The change of size that meets the target, if the inverse loss keeps this slope."""
        gap = self._inverse_loss(self.target) - self._inverse_loss(reached)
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
            close = abs(reached - self.target) <= tolerance or high - max(low, 0) <= ROUNDING * size
            if close or low >= ceiling:
                return size
            now = self._inverse_loss(reached)
            slope = (now - then) / (size - before) if size != before else slope
            before, then = size, now
            size += self._step(reached, slope)
            if math.isinf(high):
                size = min(size, _MOST_GROWTH * before or self.unit, ceiling)
            elif low >= 0:
                size = size if low < size < high else (low + high) / 2
            elif not high / _MOST_SHRINKAGE < size < high:
                # A long line without buffers hardly ever runs, so it is the last thing to try.
                size = high / _MOST_SHRINKAGE if high > self.unit / _SMALLEST_SIZE_DIVISOR else 0.0
        raise ComputationError(
            f"no size was found that gives an efficiency of {self.target:g}; "
            f"buffers of {before:.4g} reach {reached:.6g}"
        )
