"""Operations that run side by side towards one date: the exact single stage."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._shared._context import RunContext
from .._shared._statistics import Array
from ._curves import KNOTS
from ._tree import Duration


@dataclass(frozen=True)
class Delay:
    """The distribution of a stage's delay, on a grid that begins at its least value.

    `logs` holds for each random operation the logarithm of the probability that it has ended.
    """

    grid: Array
    logs: Array

    @property
    def exceeds(self) -> Array:
        return np.asarray(-np.expm1(self.logs.sum(axis=0)))

    @property
    def mean(self) -> float:
        """By Simpson's rule: every other point of the grid lies midway between its neighbours."""
        tail, widths = self.exceeds, np.diff(self.grid[::2])
        return float(self.grid[0] + widths @ (tail[:-1:2] + 4 * tail[1::2] + tail[2::2]) / 6)

    def blame(self) -> Array:
        """The probability that each operation ends last, and after the start of the grid."""
        rises = np.diff(self.logs, axis=1)
        return np.asarray(rises @ (-np.diff(self.exceeds) / np.maximum(rises.sum(axis=0), 1e-300)))


class Stage:
    """Times count from the date at which the stage is to end."""

    def __init__(self, durations: Sequence[Duration], holding: Array) -> None:
        self.holding = holding
        self.fixed = np.array([each.fixed for each in durations])
        self.random = np.array([each.curve is not None for each in durations])
        self.curves = [each.curve for each in durations if each.curve]
        self.deviations = np.array([each.deviation for each in durations])[self.random]
        # The grid takes its points from all the curves, and so needs fewer from each of many.
        share = min(3 * len(self.curves), 40) / KNOTS
        strides = [max(1, round(len(curve.times) * share)) for curve in self.curves]
        self.knots = [
            np.append(curve.times[3 * j % stride :: stride], curve.times[[0, -1]])
            for j, (curve, stride) in enumerate(zip(self.curves, strides, strict=True))
        ]

    def delay(self, starts: Array) -> Delay:
        ends = starts + self.fixed
        return self._delay(ends[self.random], ends[~self.random].max(initial=0.0))

    def _logs(self, shifts: Array, times: Array) -> Array:
        logs = [c.log_cdf(times - shift) for c, shift in zip(self.curves, shifts, strict=True)]
        return np.reshape(logs, (len(logs), len(times)))

    def _delay(self, shifts: Array, least: float) -> Delay:
        points = np.concatenate([[least], *map(np.add, self.knots, shifts)])
        points = np.sort(points[points >= least])
        grid = np.repeat(points, 2)[:-1]
        grid[1::2] = (points[:-1] + points[1:]) / 2
        return Delay(grid, self._logs(shifts, grid))

    def risk(self, starts: Array, shifts: Array) -> Array:
        """The probability of a delay if all start later by each of the positive `shifts`."""
        if not self.random.all():
            return np.ones_like(shifts)
        return np.asarray(-np.expm1(self._logs(starts + self.fixed, -shifts).sum(axis=0)))

    def alone(self, price: float) -> Array:
        """The best start of each operation if no other could be late."""
        ends = np.zeros(len(self.random))
        chances = np.minimum(self.holding[self.random] / price, 1 - 1e-9)
        ends[self.random] = [-c.exceeded(p) for c, p in zip(self.curves, chances, strict=True)]
        return np.asarray(ends - self.fixed)

    def solve(
        self,
        price: float,
        context: RunContext,
        low: Array | float = -np.inf,
        high: Array | float = np.inf,
        guess: Array | None = None,
    ) -> Array:
        """The starts with the least cost if each time unit of delay costs `price`.

        This is the convex problem (5) of Axsäter (2006). Operations with constant times would put
        corners into it. They do best to end together, so one variable stands for them all.
        """
        from scipy.optimize import minimize

        random, sure = self.random, ~self.random
        low, high = low + self.fixed, high + self.fixed
        floor = low[sure].max(initial=0.0)
        starts = self.alone(price) if guess is None else guess
        ends = np.clip(np.where(random, starts + self.fixed, floor), low, high)
        if len(random) == 1 or not self.curves:
            return np.asarray(ends - self.fixed)

        following = self.holding[sure & (high > low)].sum()
        holding = np.append(self.holding[random], following)
        deviations = np.append(self.deviations, self.deviations.max())
        # In these units the cost has about the same curvature in every variable.
        size = holding @ deviations
        units = np.sqrt(size * deviations / np.where(holding > 0, holding, holding.max()))
        origin = np.append(ends[random], floor)

        def cost(steps: Array) -> tuple[float, Array]:
            context.poll()
            times = origin + steps * units
            delay = self._delay(times[:-1], times[-1])
            slopes = price * np.append(delay.blame(), 1 - delay.exceeds[0]) - holding
            total = price * (delay.mean - floor) - holding @ (steps * units)
            return total / size, slopes * units / size

        limits = (
            np.append(low[random], floor),
            np.append(high[random], np.inf if following else floor),
        )
        bounds = np.column_stack([(limit - origin) / units for limit in limits])
        found = minimize(
            cost,
            0 * origin,
            jac=True,
            method="L-BFGS-B",
            bounds=bounds.tolist(),
            options={"ftol": 1e-11, "gtol": 2e-5, "maxfun": 400, "maxls": 12},
        )
        if found.get("status") == 1:
            context.warnings.append("the search for the starts of a stage did not converge")
        best = origin + found.x * units
        ends[random], ends[sure] = best[:-1], best[-1]
        return np.asarray(np.clip(ends, low, high) - self.fixed)
