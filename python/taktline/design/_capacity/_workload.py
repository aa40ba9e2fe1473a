"""The best shares of the work among a line's stations."""

import math
from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np

from ..._results._plant_parts import PlantStationResult
from ...methods._shared._context import RunContext
from ...methods._shared._statistics import Array
from .. import _levers as levers
from .._search._allocation import Allocation
from .._search._integer_search import ModelT, Point, Search
from .._search._margins import CHOICE_DIGITS, to_digits
from .._search._options import SearchOptions, answer
from .._search._plan import Plan
from .._search._planner import Planner

_STEPS_A_STATION = 200  # so work moves in steps of 0.5% of the stations' mean time
# A station's work is divided by its busy share to these powers: a full correction, then half a one.
_BALANCING_POWERS = (1, 0.5)
_STEPS_PER_PROBE_STEP = 50  # a slope is measured by taking 2% of a station's work away
# Leaps along the slopes, longest first. Each changes the logarithm of a station's work by up to 1 /
# 2 ** this.
_LEAP_HALVINGS = range(2, 8)
_FARTHEST_MOVE = 4  # stations up or down the line, to which a single step of work may go
_LEAST_BUSY_SHARE = 1e-6  # keeps a station that never works from a division by zero


def workload(model: ModelT, **options: Unpack[SearchOptions]) -> Plan[ModelT, Any]:
    """The split of the line's work among its stations that gives the highest throughput.

    The work is the sum of the mean operation times, and it moves in steps of 0.5% of their mean.
    Each time keeps the shape of its distribution, and each station keeps its servers and failures.
    The plan's choice has the new mean times under "times", in the model's time unit.

    Args:
        model: A `Line`, a `CyclicLine`, or a `FluidLine`, whose times are 1 over its speeds.
        **options: `method`, `precision`, `seed`, `threads`, `time_limit` and `progress`, which
            `help(taktline.design)` explains. The methods are "auto", "exact", "decomposition" and
            "simulation", as far as the kind of model has them.
    """
    levers.names_of(model)
    if (times := levers.cycle_times(model)) is None:
        levers.refuse(model, "operation times")
    count = len(times)
    step = sum(times) / (_STEPS_A_STATION * count)
    space: Allocation[ModelT] = _Workload(
        lambda steps: levers.with_times(model, np.array(steps) * step / times),
        lambda steps: {"times": tuple(to_digits(n * step, CHOICE_DIGITS) for n in steps)},
        np.ones(count),
        np.full(count, math.inf),
        np.ones(count),
        total=0,
        offset=0.0,
        noun="split",
    )

    def work(method: str, context: RunContext) -> Plan[ModelT, Any]:
        search = Search(
            space.around(tuple(np.array(times) / step), _STEPS_A_STATION * count), method, context
        )
        return Planner(model, search).plan()

    return answer(work, options)


class _Workload(Allocation[ModelT]):
    """Here more is worse, so a station sheds work in proportion to how busy it is."""

    def leap(self, search: Search[ModelT]) -> bool:
        here = np.array(search.best, dtype=float)
        if (evaluation := search.evaluation(search.best)) is None:
            return search.offer(self.in_proportion(np.ones(len(here))))
        shares = busy_shares(evaluation.result)
        balanced = (self.in_proportion(here / shares**power) for power in _BALANCING_POWERS)
        if any(search.offer(point) for point in balanced):
            return True
        if not search.evaluator.affords(len(here) + len(_LEAP_HALVINGS)):
            return False
        base, harm = search.merit(search.best), np.zeros(len(here))
        for j, steps in enumerate(search.best):
            less = max(1, steps // _STEPS_PER_PROBE_STEP) if steps > 1 else -1
            harm[j] = (
                search.merit((*search.best[:j], steps - less, *search.best[j + 1 :])) - base
            ) / less
        if not 0 < np.ptp(harm) < math.inf:
            return False
        towards = (harm.mean() - harm) / np.ptp(harm)
        leaps = [self.in_proportion(here * np.exp(towards / 2**n)) for n in _LEAP_HALVINGS]
        return any(search.offer(point) for point in leaps)

    def neighbours(self, search: Search[ModelT]) -> Iterable[Point]:
        count = len(search.best)
        pairs = (
            (i, j)
            for i in range(count)
            for j in range(max(0, i - _FARTHEST_MOVE), min(count, i + _FARTHEST_MOVE + 1))
        )
        moves = (self._moved(search.best, i, j, np.ones(count)) for i, j in pairs if i != j)
        return filter(None, moves)


def busy_shares(result: Any) -> Array:
    """The share of its hours in which each station is working, down or set up."""

    def share(station: Any) -> float:
        busy = float(station.working.value + station.down.value)
        if isinstance(station, PlantStationResult):
            return (busy + station.setup.value) / max(_LEAST_BUSY_SHARE, 1 - station.off.value)
        return busy

    return np.array([max(_LEAST_BUSY_SHARE, share(station)) for station in result.stations])
