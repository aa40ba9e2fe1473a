"""Which of the many small changes to a line are worth trying."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from ...methods._shared._context import Slopes
from ...models._model import Model
from .. import _levers as levers
from ._workload import busy_shares

Lever = Literal["speed", "repair", "buffer", "changeover", "crew"]

# Where the levers cannot be compared, each gets its turn once in so many rounds.
_ROUNDS_PER_TURN = {"crew": 1, "speed": 1, "repair": 1, "changeover": 1, "buffer": 2}
# A faster station soon stops being the one that the line waits for, so it gains about this share of
# what its slope promises. The other levers are smaller, and keep most of their promise.
_KEPT_BY_SPEED = 0.5


class Trial(NamedTuple):
    """A change, and what builds its model."""

    lever: Lever
    position: int
    description: str
    build: Callable[[], Any]


def most_gain(trial: Trial, slopes: Slopes, step: float) -> float | None:
    """About the most that it can gain, as a share of the throughput, if the slopes tell."""
    if trial.lever == "crew":
        return None
    if trial.lever == "buffer":
        return None if slopes.blockings is None else float(slopes.blockings[trial.position])
    work = slopes.work[trial.position] if trial.lever == "speed" else 0.0
    return float(step / (1 - step) * (work + slopes.stops[trial.position]))


def likeliest_first(
    line: Model[Any], trials: list[Trial], result: Any, slopes: Slopes | None, step: float
) -> list[Trial]:
    """By what the slopes promise, or without all of them the likeliest of each lever in turn."""
    stations, busy = result.stations, busy_shares(result).tolist()
    clues = levers.buffer_clues(line, result) if levers.buffers_of(line) else ()

    def promise(trial: Trial) -> float:
        lever, j = trial.lever, trial.position
        if slopes and (most := most_gain(trial, slopes, step)) is not None:
            return most * (_KEPT_BY_SPEED if lever == "speed" else 1)
        if lever == "buffer":
            return float(clues[j])
        if lever == "crew":
            return float(result.crews[j].load.value)
        if lever == "speed":
            return float(busy[j])
        return float(busy[j] * (stations[j].down if lever == "repair" else stations[j].setup).value)

    ranked = sorted(trials, key=promise, reverse=True)
    if slopes and slopes.blockings is not None:
        return ranked
    places = [
        (rank * rounds, trial)
        for lever, rounds in _ROUNDS_PER_TURN.items()
        for rank, trial in enumerate(each for each in ranked if each.lever == lever)
    ]
    return [trial for _, trial in sorted(places, key=lambda place: place[0])]
