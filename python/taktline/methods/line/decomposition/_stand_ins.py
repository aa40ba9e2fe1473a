"""Stages whose times have few enough phases for the windows, in place of a line's own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...._distributions import Distribution, Exponential, fit
from ....models._station import Station
from .._chain_size import chain_size
from .._stages import Stage
from ._layout import STATES_ALONE

# The ways in which the busy servers of a station can be spread over the phases.
_MOST_SPREADS = 15
_MOST_FAILURE_PHASES = 3


@dataclass(frozen=True)
class StandIns:
    """`rougher` is there if some times are too regular, and has them twice as variable again."""

    nearest: list[Stage]
    rougher: list[Stage] | None
    fitted: list[int]  # the stages with a time of which only two moments are kept


def stand_ins(stages: Sequence[Stage]) -> StandIns:
    if chain_size(stages).states <= STATES_ALONE:
        return StandIns(list(stages), None, [])
    nearest, rougher, fitted = [], [], []
    for index, stage in enumerate(stages):
        own = stage.station
        failures = tuple(
            f.replace(
                mttf=_within(f.mttf, _MOST_FAILURE_PHASES),
                mttr=_within(f.mttr, _MOST_FAILURE_PHASES),
            )
            for f in own.failures
        )
        time = _within(own.time, _affordable_phases(own))
        if time is not own.time or failures != own.failures:
            stage = replace(stage, station=own.replace(time=time, failures=failures))
        if failures != own.failures or not (time is own.time or _is_fit(own.time)):
            fitted.append(index)
        nearest.append(stage)
        if time.scv > own.time.scv:
            stage = replace(stage, station=stage.station.replace(time=fit(time.mean, 2 * time.scv)))
        rougher.append(stage)
    return StandIns(nearest, rougher if rougher != nearest else None, fitted)


def memoryless(stages: Sequence[Stage]) -> list[Stage]:
    """With exponential operation times, which allow the widest windows."""
    return [
        replace(s, station=s.station.replace(time=Exponential(mean=s.station.time.mean)))
        for s in stages
    ]


def _affordable_phases(station: Station) -> int:
    ways = 1 + len(station.failures)
    phases = 2
    while math.comb(station.servers + (phases + 1) * ways - 1, station.servers) <= _MOST_SPREADS:
        phases += 1
    return phases


def _within(time: Distribution, phases: int) -> Distribution:
    if (time._phase_count() or math.inf) <= phases:
        return time
    return fit(time.mean, max(time.scv, 1 / phases))


def _is_fit(time: Distribution) -> bool:
    return time.scv > 0 and time == fit(time.mean, time.scv)
