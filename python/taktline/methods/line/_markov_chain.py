"""A line's Markov chain, opened to the user as NumPy and SciPy objects."""

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError, TaktlineWarning
from ..._machine import require_memory
from ..._wording import shown
from ...models._line import Line
from .. import _steady_state
from .._job import Job, Options
from .._progress import listening
from . import _exact
from ._measures import Column
from ._stability import require_stable

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_COUNTS = list(Column)[: Column.PARTS]


@dataclass(frozen=True, eq=False)
class MarkovChain:
    """A continuous-time Markov chain and its steady state.

    Attributes:
        columns: The names of the state variables.
        states: A row for each state and a column for each variable.
        probabilities: Of the states in the long run.
        error: An estimate of the errors of the probabilities, added up.
        generator: The rate from state i to state j in row i and column j. Each row adds up to 0.
    """

    columns: tuple[str, ...]
    states: NDArray[np.int32]
    probabilities: NDArray[np.float64]
    error: float
    generator: "csr_array"


def markov_chain(line: Line) -> MarkovChain:
    """The chain that `evaluate(line, method="exact")` solves.

    Each station has the columns "NAME.queue" (the parts that wait before it), "NAME.working",
    "NAME.blocked", "NAME.starved" and "NAME.down" (counts of its servers), and "NAME.state", which
    numbers the combinations of its servers' phases. A random supply adds "supply.phase".
    """
    from scipy.sparse import csr_array, diags_array

    if not isinstance(line, Line):
        raise InputError(f"line must be a Line, got {shown(line)}")
    with listening(None) as listener:
        job = Job(Options(), listener)
        require_stable(line, job)
        _exact.admit(line)
        solved = _exact.solve_line(line, job)
    chain = solved.chain
    _steady_state.describe(chain, solved.steady, job)
    for doubt in job.warnings:
        warnings.warn(doubt, TaktlineWarning, stacklevel=2)

    size = chain.generator.size
    needed = 48 * len(solved.stages) * size + 48 * chain.generator.transitions
    require_memory(needed, f"the arrays of a chain of {size:,} states")
    columns = {"supply.phase": chain.coordinates(0)[:, 1]} if line.supply else {}
    for j, name in enumerate(line._names(), start=len(columns)):
        queue, state = chain.coordinates(j).T
        counts = solved.marginals[j].table[:, _COUNTS].astype(np.int32)
        columns[f"{name}.queue"] = queue
        columns |= {f"{name}.{count.name.lower()}": counts[state, count] for count in _COUNTS}
        columns[f"{name}.state"] = state

    sources, targets, rates = chain.generator.triplets()
    between = csr_array((rates, (sources, targets)), shape=(size, size))
    return MarkovChain(
        columns=tuple(columns),
        states=np.column_stack(list(columns.values())),
        probabilities=np.array(solved.steady.probabilities),
        error=solved.steady.error + 2 * solved.cut_off,
        generator=csr_array(between - diags_array(between.sum(axis=1))),
    )
