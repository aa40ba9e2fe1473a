"""How far the fluid pairs may be from the truth.

They err mostly in how much a buffer is worth. So the error of a measure is a share of its change in
a line whose buffers are worth less, plus a share of the part of it that is due to waiting. The
shares were chosen on seeded lines against simulation, to cover about 19 cases in 20.
"""

import numpy as np

from .....models._line import Line
from .....models._station import Station
from ....plant._measures import Column
from .._errors import Errors
from .._profile import Profile

PESSIMISTIC_BUNCHING = 2.0
# Of the change, and of the waiting.
_THROUGHPUT_ERROR_WEIGHTS = (0.25, 0.04)
_WAIT_ERROR_WEIGHTS = (2.0, 0.3)
_LEVEL_ERROR_WEIGHTS = (2.5, 0.6)
_WIP_ERROR_WEIGHTS = (1.0, 0.2)
_STAND_IN_ERROR_WEIGHT = 0.08  # of the waiting
_SERVERS_ERROR_WEIGHT = 0.35  # of the waiting
_WHOLE_PART_ERROR = 0.25  # in a level, since parts are whole
_NUMERICAL = 1e-6


def errors(line: Line, answer: Profile, pessimistic: Profile, loss: float) -> Errors:
    """`loss` is the share by which the flow falls short of that of the slowest machine alone."""
    floor = _NUMERICAL + 10 * answer.iteration.gap + pessimistic.iteration.gap
    more = float(np.mean(list(map(_allowance, line.stations))))
    change = abs(1 - pessimistic.starts / answer.starts)
    flow = (
        _THROUGHPUT_ERROR_WEIGHTS[0] * change + (_THROUGHPUT_ERROR_WEIGHTS[1] + more) * loss + floor
    )

    working, blocked, starved, down = answer.servers.T[: Column.PARTS]
    # What is not blocked or busy is starved, so the two share their error.
    either = blocked * starved / np.maximum(blocked + starved, 1e-300)
    moved = np.abs(answer.servers - pessimistic.servers)[:, Column.BLOCKED : Column.STARVED + 1]
    split = _WAIT_ERROR_WEIGHTS[0] * moved.min(axis=1) + _WAIT_ERROR_WEIGHTS[1] * either
    idle = split + flow * (working + down)

    places = np.array([0.0, *line.buffers])
    free = answer.levels * (1 - answer.levels / np.maximum(1, places))
    shifts = np.abs(answer.levels - pessimistic.levels)
    levels = (
        _LEVEL_ERROR_WEIGHTS[0] * shifts
        + _LEVEL_ERROR_WEIGHTS[1] * free
        + _WHOLE_PART_ERROR * (places > 0)
    )
    stock = _WIP_ERROR_WEIGHTS[0] * shifts.sum() + (_WIP_ERROR_WEIGHTS[1] + 3 * more) * (
        free.sum() + either.sum()
    )
    return Errors(
        starts=flow * answer.starts,
        servers=np.column_stack(
            [flow * working, idle * (blocked > 0), idle * (starved > 0), flow * down]
        ),
        levels=np.minimum(levels + floor * answer.levels, places),
        wip=float(stock + flow * answer.wip(0)),
    )


def is_fitted(station: Station) -> bool:
    """Whether only two moments are kept of one of its times."""
    times = [time for failure in station.failures for time in (failure.mttf, failure.mttr)]
    return station.time.scv > 0 or any(time._phase_count() != 1 for time in times)


def _allowance(station: Station) -> float:
    """For what the pairs only have a stand-in for."""
    timed = any(failure.clock == "time" for failure in station.failures)
    other = timed or is_fitted(station) or station.scrap + station.rework > 0
    return _STAND_IN_ERROR_WEIGHT * other + _SERVERS_ERROR_WEIGHT * (1 - 1 / station.servers)
