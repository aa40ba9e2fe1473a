"""The steady state of a chain of which nothing is known: it may have transient states."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._errors import InputError
from . import _steady_state
from ._context import RunContext
from ._statistics import Array

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True)
class Solution:
    probabilities: Array
    error: float  # summed over the states
    details: dict[str, Any]


def rates_of(generator: _core.Generator) -> "csr_array":
    """Without the diagonal."""
    from scipy.sparse import csr_array

    sources, targets, rates = generator.triplets()
    return csr_array((rates, (sources, targets)), shape=(generator.size,) * 2)


def with_diagonal(rates: "csr_array") -> "csr_array":
    from scipy.sparse import csr_array, diags_array

    return csr_array(rates - diags_array(rates.sum(axis=1)))


def closed_classes(rates: "csr_array") -> tuple[NDArray[np.int32], NDArray[np.int64]]:
    """The communicating class of each state, and the classes that the chain cannot leave."""
    from scipy.sparse.csgraph import connected_components

    count, classes = connected_components(rates, connection="strong")
    sources, targets = (classes[ends] for ends in rates.tocoo().coords)
    return classes, np.setdiff1d(np.arange(count), sources[sources != targets])


def solve_whole(chain: _steady_state.Chain, context: RunContext) -> Solution:
    steady = _steady_state.solve(chain, context)
    return Solution(
        steady.probabilities, steady.error, _steady_state.describe(chain, steady, context)
    )


def solve_rates(rates: "csr_array", name: Callable[[int], str], context: RunContext) -> Solution:
    """`rates` has positive entries off the diagonal alone. `name` puts a state into words."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    classes, closed = closed_classes(rates)
    if len(closed) > 1:
        first, second = sorted(int((classes == each).argmax()) for each in closed[:2])
        raise InputError(
            f"the chain has {len(closed):,} closed classes, so its long run depends on its start "
            f"or on chance: neither of the states ({name(first)}) and ({name(second)}) can reach "
            "the other"
        )
    members = np.flatnonzero(classes == closed[0])
    inner = rates[members][:, members] if len(members) < len(classes) else rates
    order = reverse_cuthill_mckee(inner)
    inner = inner[order][:, order]
    chain = _core.MatrixChain(inner.indptr[1:], inner.indices, inner.data, context.poll)
    solution = solve_whole(chain, context)
    probabilities = np.zeros(len(classes))
    probabilities[members[order]] = solution.probabilities
    transient = {"transient_states": len(classes) - len(members)}
    return Solution(probabilities, solution.error, solution.details | transient)
