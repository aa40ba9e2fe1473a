"""A unit of time in which the constant times of a plant are whole numbers.

In floating point, 0.1 + 0.2 is not 0.3. At a merge or a batch that would decide which of two parts
comes first, and differently from one stretch of a run to the next. Whole numbers add up exactly.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache

from ..._distributions import Constant, Distribution
from ..._errors import InputError
from ...models.plant._hours import Hours
from ._spec import PlantSpec, TaskSpec

_FINEST = 10**6  # ticks in the shortest time
_TOLERANCE = 1e-14  # relative; a few roundings, as of a change of units


def in_ticks(plant: PlantSpec) -> tuple[PlantSpec, float]:
    """The plant with its times counted in ticks, and the length of one. It is 1 if none fits."""
    constants: set[float] = set()

    def noted(time: float) -> float:
        constants.update([time] if 0 < time < math.inf else [])
        return time

    _with_times(plant, noted, lambda time: time)
    if (tick := _common_tick(constants)) is not None:
        with suppress(InputError):  # a random time may leave the range of times
            return _with_times(
                plant,
                lambda time: float(round(time / tick)) if math.isfinite(time) else time,
                lambda time: time._scaled(1 / tick),
            ), tick
    return plant, 1.0


def _common_tick(times: set[float]) -> float | None:
    if not times:
        return None
    shortest, parts = min(times), 1
    for time in sorted(times):
        ratio = Fraction(time / shortest).limit_denominator(_FINEST)
        parts = math.lcm(parts, ratio.denominator)
        if parts > _FINEST or not math.isclose(ratio, time / shortest, rel_tol=_TOLERANCE):
            return None
    return shortest / parts


def _with_times(
    plant: PlantSpec,
    constant: Callable[[float], float],
    random: Callable[[Distribution], Distribution],
) -> PlantSpec:
    def changed(time: Distribution) -> Distribution:
        if not isinstance(time, Constant):
            return random(time)
        return time if (value := constant(time.value)) == time.value else Constant(value)

    def changed_if_any(time: Distribution | None) -> Distribution | None:
        return time and changed(time)

    @cache
    def changed_hours(hours: Hours | None) -> Hours | None:
        if not hours:
            return None
        return Hours(
            constant(hours.period), tuple((constant(a), constant(b)) for a, b in hours.spans)
        )

    def changed_tasks(tasks: TaskSpec) -> TaskSpec:
        return tasks._replace(
            times=tuple((job, changed(time)) for job, time in tasks.times),
            load=changed_if_any(tasks.load),
            setup=changed_if_any(tasks.setup),
            changeovers=tuple((pair, changed_if_any(time)) for pair, time in tasks.changeovers),
            hours=changed_hours(tasks.hours),
        )

    stations = (
        each._replace(
            time=changed(each.time),
            failures=tuple(
                mode.model_copy(update={"mttf": changed(mode.mttf), "mttr": changed(mode.mttr)})
                for mode in each.failures
            ),
            batch=each.batch._replace(wait=constant(each.batch.wait)),
            tasks=changed_tasks(each.tasks) if each.tasks else None,
        )
        for each in plant.stations
    )
    buffers = (
        each._replace(
            transit=constant(each.transit),
            supply=each.supply and each.supply._replace(time=changed(each.supply.time)),
        )
        for each in plant.buffers
    )
    crews = (
        each._replace(hours=changed_hours(each.hours), walk=changed_if_any(each.walk))
        for each in plant.crews
    )
    return replace(plant, stations=tuple(stations), buffers=tuple(buffers), crews=tuple(crews))
