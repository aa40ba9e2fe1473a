"""Two virtual machines and the buffer between them, solved exactly."""

from dataclasses import dataclass

import numpy as np

from ..._shared._context import RunContext
from ..._shared._levels import Stretch, solve_levels
from ..._shared._statistics import Array


@dataclass(frozen=True)
class Machine:
    """A station as one of its buffers sees it, slowed by its waits for the other.

    It runs through one Coxian time after another, as many times as fast as it has active servers.
    """

    servers: int
    mean: float  # of that time
    shape: float  # the other figure that the time was made from; each method has its own
    onward: Array  # the rates from phase to phase
    ending: Array  # the rate at which the time ends in each phase


@dataclass(frozen=True)
class Waits:
    """How a buffer holds up one of its machines: by blocking, or by starving it."""

    waiting: float  # the share of a server's time
    active: float  # the rest, which is not found by subtraction since it may be tiny
    places: Array  # the chance that a server, on finishing, is the first, second, ... to wait
    ended_by: Machine


@dataclass(frozen=True)
class Pair:
    flow: float
    level: float  # the mean number of parts in the buffer
    blocking: Waits
    starving: Waits


def solve_pair(feeder: Machine, taker: Machine, places: int, context: RunContext) -> Pair:
    """A level counts the parts on the taker, in the buffer and blocked on the feeder."""
    if feeder.servers / feeder.mean > taker.servers / taker.mean:
        # Levels are eliminated from the top, which with negative rates is stable only if they drift
        # down. Free places flow through the reversed pair just as parts do through this one.
        mirror = solve_pair(taker, feeder, places, context)
        return Pair(mirror.flow, places - mirror.level, mirror.starving, mirror.blocking)

    full = taker.servers + places
    top = full + feeder.servers
    # The levels at which the buffer is neither empty nor full are alike, and make one stretch.
    starts = sorted({*range(taker.servers + 2), *range(full, top + 1)})
    counts = np.diff([*starts, top + 1]).tolist()
    feeding = np.minimum(top - np.array(starts), feeder.servers)
    taking = np.minimum(starts, taker.servers)

    # The feeder's phase is the major index. A machine with no active server is in its first phase.
    feeder_phases, taker_phases = len(feeder.ending), len(taker.ending)
    feeder_moves, arrivals = (_kron(a, np.eye(taker_phases)) for a in _steps(feeder))
    taker_moves, departures = (_kron(np.eye(feeder_phases), a) for a in _steps(taker))
    ends = {0: slice(None, None, taker_phases), top: slice(taker_phases)}
    stretches = []
    for level, count, ups, downs in zip(starts, counts, feeding, taking, strict=True):
        below, own, above = (ends.get(level + step, slice(None)) for step in (-1, 0, 1))
        local = ups * feeder_moves[own, own] + downs * taker_moves[own, own]
        up, down = ups * arrivals[own, above], downs * departures[own, below]
        stretches.append(Stretch(local, up, down, count))
    shares = solve_levels(stretches, context).shares

    chances = np.array([share.total.sum() for share in shares])
    flow = float(chances @ feeding) / feeder.mean
    rises = np.array(
        [(a.total @ b.up).sum() for a, b in zip(shares, stretches, strict=True) if b.up is not None]
    )
    waiting = np.clip(np.array(starts) - taker.servers, 0, places)

    def waits(active: Array, servers: int, crossings: Array, other: Machine) -> Waits:
        share = active / servers
        return Waits(float(chances @ (1 - share)), float(chances @ share), crossings / flow, other)

    return Pair(
        flow,
        float(chances @ waiting + sum(share.moment.sum() for share in shares)),
        waits(feeding, feeder.servers, rises[-feeder.servers - 1 : -1], taker),
        # Each level is entered from above as often as it is left upwards.
        waits(taking, taker.servers, rises[taker.servers - 1 :: -1], feeder),
    )


def _steps(machine: Machine) -> tuple[Array, Array]:
    """The rates between its phases without and with the end of a time."""
    restarts = np.zeros_like(machine.onward)
    restarts[:, 0] = machine.ending
    return machine.onward, restarts


def _kron(a: Array, b: Array) -> Array:
    """`np.kron`, whose overhead would exceed the time that a small pair takes."""
    return (a[:, None, :, None] * b[:, None]).reshape(len(a) * len(b), -1)
