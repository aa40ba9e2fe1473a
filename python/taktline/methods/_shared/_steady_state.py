"""The steady state of any exact chain, and measures read from it with their errors."""

from typing import Any, Protocol

import numpy as np

from ... import _core
from ..._host import free_memory
from ..._results._estimate import Estimate
from ._context import RunContext
from ._effort import chain_effort
from ._statistics import Array

TOLERANCE = 1e-8  # for the sum of the errors of all probabilities


class Chain(Protocol):
    @property
    def generator(self) -> _core.Generator: ...
    def solve(self, options: _core.SolverOptions, poll: Any, /) -> _core.SteadyState: ...


def bytes_needed(states: float, transitions: float) -> float:
    """At the peak of assembling or solving a chain."""
    return 110 * states + 24 * transitions


def solve(chain: Chain, context: RunContext) -> _core.SteadyState:
    size = chain.generator.size
    context.report(f"Solving a chain of {size:,} states")
    spare = free_memory() / 2 if size > 1000 else 2e7
    return chain.solve(_core.SolverOptions(TOLERANCE, spare, []), context.poll)


def describe(chain: Chain, steady: _core.SteadyState, context: RunContext) -> dict[str, Any]:
    """Charges for the chain, warns if the solvers fell short, and gives a result's details."""
    context.charge(chain_effort(chain.generator.transitions))
    if steady.error > 100 * TOLERANCE:
        context.warnings.append(
            f"the solvers did not converge: the probabilities may be off by {steady.error:.1g} in "
            "all, which the errors allow for"
        )
    return {
        "summary": f"A Markov chain of {chain.generator.size:,} states. Errors are numerical.",
        "states": chain.generator.size,
        "transitions": chain.generator.transitions,
        "solver": steady.solver.name,
        "iterations": steady.iterations,
        "residual": steady.residual,
    }


def expectation(values: Array, probabilities: Array, error: float) -> Estimate:
    """`error` is summed over the states, and half of it may lie at each extreme of the values."""
    mean = float(values @ probabilities)
    return Estimate(mean, error * float(np.ptp(values)) / 2 + 1e-15 * abs(mean))
