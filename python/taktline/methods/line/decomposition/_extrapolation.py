"""From two lines whose times are too variable to the line itself.

The loss of throughput, the odds of blocked against starved and the odds of a buffer place being
taken are each close to a power of the variability.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...._distributions import Distribution
from ....models._station import Station
from ..._statistics import Array
from .._capacity import work_per_part
from .._measures import Column
from .._stages import Stage
from ._flows import flow_shares, start_limits
from ._profile import Profile

_FARTHEST = 8.0  # in steps between the two lines; only a line without randomness lies beyond
_TINY = 1e-12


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


def extrapolate(stages: Sequence[Stage], nearest: Profile, rougher: Profile, far: float) -> Profile:
    most = float(start_limits(stages).min())
    near_loss, rough_loss = (max(most / p.starts - 1, _TINY) for p in (nearest, rougher))
    starts = most / (1 + near_loss * min(1.0, near_loss / rough_loss) ** far)

    def share(near: Array, near_rest: Array, rough: Array, rough_rest: Array) -> Array:
        first, second = _log_odds(near, near_rest), _log_odds(rough, rough_rest)
        result: Array = 1 / (1 + np.exp(np.clip(far * (second - first) - first, -700, 700)))
        return result

    stations = [stage.station for stage in stages]
    count = np.array([station.servers for station in stations])
    working = starts * flow_shares(stages) * [work_per_part(station) for station in stations]
    by_work, by_time = (
        np.array([_downtime(station, clock) for station in stations])
        for clock in ("operation", "time")
    )
    down = (by_work * working + by_time * count) / (1 + by_time)
    idle = np.maximum(0, count - working - down)
    near, rough = nearest.servers.T, rougher.servers.T
    waits = (Column.BLOCKED, Column.STARVED)
    blocked = idle * share(*(line[column] for line in (near, rough) for column in waits))
    blocked = np.where(near[Column.STARVED] == 0, idle, blocked) * (near[Column.BLOCKED] > 0)
    down_with_part = near[Column.PARTS] - near[Column.WORKING] - near[Column.BLOCKED]
    parts = working + blocked + down * down_with_part / np.maximum(near[Column.DOWN], _TINY)

    places = np.array([min(stage.places, 1 / _TINY) for stage in stages], dtype=float)
    taken = share(nearest.levels, places - nearest.levels, rougher.levels, places - rougher.levels)
    servers = np.column_stack([working, blocked, idle - blocked, down, parts])
    return replace(nearest, starts=starts, servers=servers, levels=places * taken)


def _log_odds(part: Array, rest: Array) -> Array:
    return np.log(np.maximum(part, _TINY) / np.maximum(rest, _TINY))


def _downtime(station: Station, clock: str) -> float:
    return sum(f.mttr.mean / f.mttf.mean for f in station.failures if f.clock == clock)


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
