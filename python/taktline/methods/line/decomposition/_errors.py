"""How far a decomposition may be from the truth.

The error of a measure has three parts: its change from narrower windows, a share of its change by
extrapolation, and a share of the part of it that is due to waiting. The shares were chosen on
seeded irregular lines against simulation, to cover about 19 cases in 20.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._shared._statistics import Array
from ...plant._measures import Column
from .._stages import Stage
from ._flows import start_limits
from ._layout import ENDLESS, Frame
from ._profile import Profile

_EXTRAPOLATION_ERROR_WEIGHT = 0.3
# Of the waiting, for windows of any width and for those of two stations.
_THROUGHPUT_ERROR_WEIGHTS = (0.02, 0.13)
_WIP_ERROR_WEIGHTS = (0.1, 0.25)
_LEVEL_ERROR_WEIGHTS = (0.1, 0.35)
_FITTING_ERROR_WEIGHT = 0.1  # of the waiting, where only two moments of a time are kept
_NUMERICAL, _HIDDEN_PLACES = 1e-8, 1e-4


@dataclass(frozen=True)
class Evidence:
    stages: Sequence[Stage]
    frames: Sequence[Frame]
    answer: Profile
    solved: Profile  # before extrapolation
    narrow: Profile  # the same with narrower windows
    fitted: bool


@dataclass(frozen=True)
class Errors:
    starts: float
    servers: Array  # [stage, Column], up to DOWN
    levels: Array
    wip: float


def errors(evidence: Evidence) -> Errors:
    answer, solved, frames = evidence.answer, evidence.solved, evidence.frames
    split = len(frames) > 1
    narrowness = float(np.mean([max(1, len(frame.span) - 1) ** -2.0 for frame in frames]))
    hidden = any(frame.hidden_places for frame in frames)
    floor = _NUMERICAL + _HIDDEN_PLACES * hidden + 10 * solved.iteration.gap

    def error(measure: Callable[[Profile], Any], waiting: Any, shares: tuple[float, float]) -> Any:
        share = (
            split * (shares[0] + shares[1] * narrowness) + evidence.fitted * _FITTING_ERROR_WEIGHT
        )
        return (
            abs(measure(solved) - measure(evidence.narrow))
            + abs(measure(answer) - measure(solved)) * _EXTRAPOLATION_ERROR_WEIGHT
            + waiting * share
            + measure(answer) * floor
        )

    loss = max(0.0, 1 - answer.starts / start_limits(evidence.stages).min())
    starts = error(lambda profile: profile.starts, answer.starts * loss, _THROUGHPUT_ERROR_WEIGHTS)

    working, blocked, starved, down = answer.servers.T[: Column.PARTS]
    busy = np.column_stack([working, down]) * starts / answer.starts
    # What is not blocked or busy is starved, so the two share their error.
    either = blocked * starved / np.maximum(blocked + starved, 1e-300)
    waits = slice(Column.BLOCKED, Column.STARVED + 1)
    idle = error(lambda profile: profile.servers[:, waits], either[:, None], _LEVEL_ERROR_WEIGHTS)
    idle += busy.sum(axis=1, keepdims=True) * (answer.servers[:, waits] > 0)

    places = np.array([min(max(stage.places, 1), ENDLESS) for stage in evidence.stages])
    free = answer.levels * np.maximum(0, 1 - answer.levels / places)
    first = int(evidence.stages[0].loses)
    stock = either[first:].sum() + free[first + 1 :].sum()
    return Errors(
        starts=float(starts),
        servers=np.column_stack([busy[:, 0], idle, busy[:, 1]]),
        levels=error(lambda profile: profile.levels, free, _LEVEL_ERROR_WEIGHTS),
        wip=float(error(lambda profile: profile.wip(first), stock, _WIP_ERROR_WEIGHTS)),
    )
