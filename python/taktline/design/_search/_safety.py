"""Keeps a search among the designs that are valid and cannot deadlock."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._errors import DeadlockError, InputError
from ...methods._shared._statistics import Array
from .. import _levers as levers
from ._integer_search import Point

Build = Callable[[Point], Any]


def cannot_deadlock(model: Any) -> bool:
    try:
        levers.require_no_deadlock(model)
    except DeadlockError:
        return False
    return True


def is_safe(build: Build, counts: Array) -> bool:
    try:
        return cannot_deadlock(build(tuple(map(int, counts))))
    except InputError:
        return False


def farthest_safe(build: Build, counts: Array, index: int, end: float) -> float:
    """How far one of some safe counts can go towards an `end`, while the others stay."""
    trial, safe, beyond = counts.copy(), counts[index], end
    trial[index] = end
    if is_safe(build, trial):
        return end
    while abs(beyond - safe) > 1:
        trial[index] = (safe + beyond) // 2
        safe, beyond = (trial[index], beyond) if is_safe(build, trial) else (safe, trial[index])
    return float(safe)


def safe_floors(build: Build, least: Array, most: Array, today: Array) -> tuple[Array, Array]:
    """The counts that each must have whatever the others are, and some that together suffice.

    Raises:
        InputError: Neither today's counts nor the largest are safe. It says what would help.
    """
    enough = today.clip(least, most)
    if not is_safe(build, enough):
        if not is_safe(build, most):
            levers.require_no_deadlock(build(tuple(map(int, enough))))
        enough = most.copy()
    # Few counts matter, so they are lowered in groups, which are halved where that fails.
    groups = [np.flatnonzero(enough > least)]
    while groups:
        group, trial = groups.pop(), enough.copy()
        trial[group] = least[group]
        if is_safe(build, trial):
            enough = trial
        elif len(group) > 1:
            groups += np.array_split(group, 2)
        else:
            enough[group] = farthest_safe(build, enough, int(group[0]), least[group[0]])
    needed = enough.copy()
    for index in np.flatnonzero(enough > least).tolist():
        if is_safe(build, trial := np.where(np.arange(len(most)) == index, enough, most)):
            needed[index] = farthest_safe(build, trial, index, least[index])
    return needed, enough
