"""Runs to a horizon that start from the steady state, with the parts that the last shift left."""

import math
from collections import Counter

import numpy as np

from ..._core import PlantColumn
from ..._results._result import hour_in
from ...models.plant._hours import LONGEST_BREAK, ROUNDING
from .._shared._context import REPLICATIONS, RunContext
from .._shared._replications import Experiment, warm_up
from .._shared._statistics import Array
from ._spec import PlantSpec

_MOST_NUMBERS = 4_000_000  # in the totals of one call to the engines


class SteadyRuns:
    """Each replication is warmed up, and then makes one run after another.

    Under calendars each run begins as a day's first shift does.

    Attributes:
        span: The time that is simulated for each run.
        totals: By [replication, column].
        outputs: The number of runs with each count of good parts.
    """

    def __init__(self, plant: PlantSpec, horizon: float) -> None:
        self._horizon, self._done = horizon, 0
        self._first, self._gaps = _mornings(plant, horizon)
        self.span = horizon + sum(self._gaps) / len(self._gaps)
        self.totals: Array = np.zeros(())
        self.outputs: Counter[int] = Counter()

    def warm_up(self, experiment: Experiment, context: RunContext) -> None:
        self._replications = experiment.replications
        self._width = warm_up(experiment, context).size
        self._run_for([self._first], context)

    def run(self, count: int, context: RunContext) -> None:
        """Adds so many runs to each replication."""
        together = max(1, _MOST_NUMBERS // self._width // 2)
        for start in range(0, count, together):
            runs = range(self._done, self._done + min(together, count - start))
            gaps = (self._gaps[run % len(self._gaps)] for run in runs)
            rows = self._run_for([time for gap in gaps for time in (self._horizon, gap)], context)[
                ::2
            ]
            self.totals = self.totals + rows.sum(axis=0)
            self.outputs.update(rows[..., PlantColumn.GOOD].astype(int).ravel().tolist())
            self._done = runs.stop

    def _run_for(self, times: list[float], context: RunContext) -> Array:
        table = np.repeat(np.array(times)[:, None], REPLICATIONS, axis=1)
        return self._replications.run_for(table, context.threads, context.poll)


def _mornings(plant: PlantSpec, horizon: float) -> tuple[float, list[float]]:
    """When the first run begins within a period, and the time from the end of each to the next."""
    if not (period := plant.period):
        return 0.0, [0.0]
    hours, hour = plant.schedule, hour_in(plant.model.time_unit)
    days = []
    if hours and hours.has_pauses:
        longest = max(end - start for start, end in hours.pauses().stretches(0))
        pause = min(longest * (1 - math.sqrt(ROUNDING)), LONGEST_BREAK * (hour or math.inf))
        days = hours._replace(period=period, spans=tuple(hours.repeated(period))).stretches(pause)
    first, end = days[0] if days else (0.0, period)
    # Days of another length, such as a short Saturday, are left out.
    starts = [start for start, stop in days if math.isclose(stop - start, end - first)] or [first]
    gaps = np.diff([*starts, first + period]) - horizon
    if gaps.min() < -ROUNDING * period:
        gaps = np.array([period * math.ceil(horizon / period * (1 - ROUNDING)) - horizon])
    return first, gaps.clip(min=0).tolist()
