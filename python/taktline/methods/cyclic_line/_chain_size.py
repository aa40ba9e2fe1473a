"""The size of a cyclic line's Markov chain, counted without building it."""

import math
from collections.abc import Sequence

import numpy as np

from ...models._cyclic_line import CyclicLine
from .._shared._chain_size import ChainSize
from .._shared._statistics import Array

_TOO_MANY = ChainSize(math.inf, math.inf, 0)


def phase_counts(line: CyclicLine) -> Array:
    """[station, type]. The times must be phase-type."""
    counts = [[time._phase_count() for time in kind.times] for kind in line.job_types]
    return np.array(counts, dtype=float).T


def chain_size(line: CyclicLine, order: Sequence[int]) -> ChainSize:
    """The buffers must be finite. An empty order is the random one."""
    phases = phase_counts(line)
    # A job at a known position in the sequence has one type, and in a random order any.
    types = 1 if order else len(line.job_types)
    working = phases[:, list(order)] if order else phases.sum(axis=1, keepdims=True)

    # The states of the line so far, by the position of its oldest job, and by whether that job
    # is blocked.
    free, holding = working[0], np.full(working.shape[1], float(types))
    for places, ways in zip(map(int, line.buffers), working[1:], strict=True):
        if math.log10(free.sum()) + places * math.log10(types) > 250:
            return _TOO_MANY
        full = float(types) ** places
        queued = (
            _over_levels(free, places) if types == 1 else free * (full * types - 1) / (types - 1)
        )
        occupied = np.roll(queued + full * np.roll(holding, -places), -1)
        free, holding = occupied * ways + free, occupied * types
    states = float(free.sum())
    moves = types - 1 + np.where(phases > 1, 1 + 1 / phases, 1).max(axis=1).sum()
    return ChainSize(states, states * float(moves), float(phases.sum()))


def _over_levels(counts: Array, places: int) -> Array:
    """For each position, the sum over it and the next `places` around the cycle."""
    laps, rest = divmod(places + 1, len(counts))
    running = np.concatenate([[0], counts, counts]).cumsum()
    within_a_lap: Array = running[rest:][: len(counts)] - running[: len(counts)]
    return within_a_lap + laps * float(counts.sum())


def state_bits(line: CyclicLine, order: Sequence[int]) -> int:
    """As cpp/chains/cyclic_rules.cpp packs a state. Only for a chain whose size is finite."""
    types = 1 if order else len(line.job_types)
    largest = [max(len(order) - 1, 0)]
    for places, phases in zip((0, *map(int, line.buffers)), phase_counts(line), strict=True):
        largest += [places, types**places - 1, types - 1, int(phases.max()) + 1]
    return sum(value.bit_length() for value in largest)
