"""The control variates of a plant: what its engines measure luck against, and the correction."""

import math
from statistics import fmean

import numpy as np

from ..._core import MOST_LUCK_GROUPS, LuckColumn, PlantColumn
from ..._distributions import Distribution
from .._shared._control_variates import Controls, choose_controls
from .._shared._statistics import Array
from ._spec import PlantSpec, StationSpec
from ._totals import Totals

_LEAST_CRITICALITY = 0.01  # a short look may have missed so much of the path, anywhere
_LAGS = 16


def usual_places(plant: PlantSpec) -> float:
    """The mean size of its finite buffers."""
    return fmean([each.places for each in plant.buffers if math.isfinite(each.places)] or [0])


def stop_caps(station: StationSpec, places: float) -> tuple[float, float, float]:
    """The lengths at which its repairs are cut off, for the sums of its luck.

    Buffers hide the start of a stop, so the loss is no straight line in its length. It bends at
    about the time that two buffers of these `places` last, and the mean stop gives a second bend.
    """
    failures = station.failures
    if not failures or any(mode.mttr._capped_mean(mode.mttr.mean) is None for mode in failures):
        return math.inf, 0.0, 0.0
    rates = [1 / mode.mttf.mean for mode in failures]
    mean = fmean([mode.mttr.mean for mode in failures], rates)
    return math.inf, mean, 2 * (places + 1) * station.time.mean / station.servers


def downtime_rates(station: StationSpec, caps: tuple[float, ...]) -> list[list[float]]:
    """For each failure mode and each cap, the mean downtime for a unit of uptime."""

    def downtime(repair: Distribution, cap: float) -> float:
        return (repair._capped_mean(cap) or 0.0) if 0 < cap < math.inf else min(repair.mean, cap)

    return [
        [downtime(mode.mttr, cap) / mode.mttf.mean for cap in caps] for mode in station.failures
    ]


def luck_groups(plant: PlantSpec, paths: Array) -> list[int]:
    """For each station of a large plant, the group of neighbours with which it pools its luck.

    Luck matters where the critical path is, so the groups are small there.
    """
    count = len(plant.stations)
    times = paths[:, : 2 * count].sum(axis=0).reshape(2, count).sum(axis=0)
    weights = np.sqrt(times / (times.sum() or 1.0) + _LEAST_CRITICALITY / count)
    before = weights.cumsum() - weights
    groups: list[int] = (MOST_LUCK_GROUPS * before / weights.sum()).astype(int).tolist()
    return groups


def without_luck(plant: PlantSpec, batches: Array, in_full: bool) -> Array:
    """The sums of batches [batch, replication, column], corrected `in_full` or for throughput.

    All columns are corrected by the same terms, so shares still add up to 1 and flow is conserved.
    """
    totals: Array = batches.sum(axis=0)
    if not (controls := _controls(plant, batches)):
        return totals
    wanted = totals.shape[-1] - Totals(plant, totals).luck[0].size if in_full else len(PlantColumn)
    corrected = totals[:, :wanted] - controls.corrections(batches[..., :wanted])
    # What was hardly ever seen could come out below zero.
    is_sound = corrected.sum(axis=0) >= 0
    totals[:, :wanted] = np.where(is_sound, corrected, totals[:, :wanted])
    return totals


def _controls(plant: PlantSpec, batches: Array) -> Controls | None:
    """They are chosen for the throughput, since that decides how long a run is."""
    good, span = batches[..., PlantColumn.GOOD], batches[..., PlantColumn.SPAN]
    if not (good.any() and span.any()):
        return None
    totals, count = Totals(plant, batches), len(plant.stations)
    terms = totals.luck.reshape(*good.shape, -1)
    kinds = np.arange(terms.shape[-1]) % LuckColumn.COUNT
    if count > MOST_LUCK_GROUPS:
        # On a long line a stop reaches the exit only batches later. On lanes each station has a
        # span of its own, and how far those lag behind the last tells what is on its way.
        lags = span[..., None] - totals.spans[..., :: count // _LAGS]
        terms, kinds = np.concatenate([terms, lags], axis=-1), np.pad(kinds, (0, lags.shape[-1]))
    ends = (LuckColumn.STOPS + 1, LuckColumn.STOPS + 2, LuckColumn.BY_LEVEL, LuckColumn.COUNT)
    return choose_controls(
        terms,
        [np.flatnonzero(kinds < end) for end in ends],
        good - span * (good.sum() / span.sum()),
        float(span.max()),
    )
