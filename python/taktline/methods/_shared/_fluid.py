"""Two machines with a buffer between them, through which material flows like a fluid."""

from dataclasses import dataclass

import numpy as np

from ... import _core
from ..._host import require_memory
from ._context import RunContext
from ._statistics import Array


@dataclass(frozen=True)
class Machine:
    """A Markov chain with one closed class, and the speed of an unhindered machine in each state.

    The rates in `wear` hold at that speed. They shrink in proportion when the machine is slowed,
    and vanish when it stands. Those in `rates` always hold. Diagonals are ignored.
    """

    speeds: Array
    wear: Array
    rates: Array


@dataclass(frozen=True)
class Block:
    """The steady state. Each array is indexed by the upstream state and then the downstream one."""

    level: float  # the mean; infinite if an unlimited buffer gets at least what it can pass on
    empty: Array  # the probability of these states with an empty buffer
    inside: Array
    full: Array
    inflow: Array  # what the upstream machine makes in these states, per unit of all time
    outflow: Array

    @property
    def probabilities(self) -> Array:
        return self.empty + self.inside + self.full

    @property
    def throughput(self) -> float:
        """Where the level grows without limit, more than this flows in."""
        return float(self.outflow.sum())


def solve_block(
    upstream: Machine, downstream: Machine, capacity: float, context: RunContext
) -> Block:
    """The first machine is never starved and the second never blocked.

    At an empty or a full buffer the faster machine slows to the speed of the other. `capacity` is
    from 0 to infinity. A level that never moves stays at 0.
    """
    first, second = np.meshgrid(upstream.speeds, downstream.speeds, indexing="ij")
    slower = np.minimum(first, second)
    require_memory(200.0 * first.size**2, f"a fluid block of {first.size:,} states")
    solution = _core.solve_fluid(
        _rates(upstream, downstream, first, second),
        _rates(upstream, downstream, first, slower),
        _rates(upstream, downstream, slower, second),
        (first - second).ravel(),
        capacity,
        context.poll,
    )
    empty, between, full = (
        np.reshape(each, first.shape) for each in (solution.empty, solution.inside, solution.full)
    )
    return Block(
        level=solution.level,
        empty=empty,
        inside=between,
        full=full,
        inflow=(empty + between) * first + full * slower,
        outflow=(full + between) * second + empty * slower,
    )


def _rates(upstream: Machine, downstream: Machine, first: Array, second: Array) -> Array:
    """Of the pair, when its machines have these actual speeds."""

    def own(machine: Machine, actual: Array) -> Array:
        """[its state, the other's state, its next state]"""
        share = actual / np.where(machine.speeds > 0, machine.speeds, 1.0)[:, None]
        rates: Array = machine.rates[:, None] + share[:, :, None] * machine.wear[:, None]
        return rates

    rows, columns = first.shape
    pair: Array = np.einsum("ijk,jl->ijkl", own(upstream, first), np.eye(columns))
    pair += np.einsum("jil,ik->ijkl", own(downstream, second.T), np.eye(rows))
    return pair.reshape(first.size, first.size)
