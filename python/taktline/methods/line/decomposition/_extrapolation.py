"""Carrying the difference between two solved lines over to one that is too large to solve.

It is carried as a factor on the loss of throughput, on the odds of blocked against starved, and on
the odds of a buffer place being taken. Each of these is close to a power of the variability.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...._distributions import Distribution
from ....models._station import Station
from ..._shared._statistics import Array
from ...plant._flows import downtime_per_uptime, work_per_part
from ...plant._measures import Column
from .._stages import Stage
from ._flows import flow_shares, start_limits
from ._layout import ENDLESS
from ._profile import Profile

_FARTHEST = 8.0  # in steps between the two lines; only a line without randomness lies beyond
_TINY = 1e-12
_NO_LOSS = 1e-5  # a smaller loss is lost in the tolerance of the sweeps


def distance(own: Sequence[Stage], nearest: Sequence[Stage], rougher: Sequence[Stage]) -> float:
    """How far `own` lies beyond `nearest`, in steps like that from `rougher`."""
    limits = start_limits(own)
    weights = (limits.min() / limits) ** 6  # the variability of a fast station hardly counts
    low, middle, high = (
        float(weights @ [_variability(stage.station) for stage in stages])
        for stages in (own, nearest, rougher)
    )
    if high <= middle * (1 + 1e-9):
        return 0.0
    return min(_FARTHEST, math.log(middle / max(low, 1e-30)) / math.log(high / middle))


def extrapolate(
    stages: Sequence[Stage], base: Profile, before: Profile, after: Profile, steps: float = 1
) -> Profile:
    """`base`, moved by so many steps like that from `before` to `after`."""

    def moved(odds: Callable[[Profile], tuple[Any, Any]]) -> Any:
        """The share that has these odds."""
        here, start, end = (_log_odds(*odds(each)) for each in (base, before, after))
        return 1 / (1 + np.exp(np.clip(steps * (start - end) - here, -700, 700)))

    most = float(start_limits(stages).min())
    starts = base.starts
    if max(each.starts for each in (base, before, after)) < most * (1 - _NO_LOSS):
        starts = most * float(moved(lambda each: (each.starts / most, 1 - each.starts / most)))

    stations = [stage.station for stage in stages]
    count = np.array([station.servers for station in stations])
    working = starts * flow_shares(stages) * [work_per_part(station) for station in stations]
    by_work, by_time = (
        np.array([downtime_per_uptime(station, clock) for station in stations])
        for clock in ("operation", "time")
    )
    down = (by_work * working + by_time * count) / (1 + by_time)
    idle = np.maximum(0, count - working - down)
    was = base.servers.T
    blocked = idle * moved(lambda p: (p.servers[:, Column.BLOCKED], p.servers[:, Column.STARVED]))
    blocked = np.where(was[Column.STARVED] == 0, idle, blocked) * (was[Column.BLOCKED] > 0)
    down_with_part = was[Column.PARTS] - was[Column.WORKING] - was[Column.BLOCKED]
    parts = working + blocked + down * down_with_part / np.maximum(was[Column.DOWN], _TINY)

    places = np.array([min(stage.places, ENDLESS) for stage in stages], dtype=float)
    levels = places * moved(lambda each: (each.levels, places - each.levels))
    servers = np.column_stack([working, blocked, idle - blocked, down, parts])
    return replace(base, starts=starts, servers=servers, levels=levels)


def _log_odds(part: Array, rest: Array) -> Array:
    return np.log(np.maximum(part, _TINY) / np.maximum(rest, _TINY))


def _variability(station: Station) -> float:
    """The scv of the time that a server needs for a part, with rework and repairs."""

    def variance(time: Distribution) -> float:
        return time.scv * time.mean**2

    work, stretch = work_per_part(station), 1.0
    repairs = 0.0  # their variance for each unit of work
    for failure in station.failures:
        up, repair = failure.mttf, failure.mttr
        stretch += repair.mean / up.mean
        repairs += (variance(repair) + up.scv * repair.mean**2) / up.mean
    passes = station.rework + (1 - station.rework) * station.time.scv
    return passes + station.scrap + repairs / (work * stretch**2)
