"""A line's Markov chain, opened to the user as NumPy and SciPy objects."""

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._errors import InputError, TaktlineWarning
from ..._machine import require_memory
from ..._wording import shown
from ...models._line import Line
from .. import _steady_state
from .._job import Job, Options
from .._progress import listening
from . import _exact
from ._measures import Column
from ._pallet_chain import solve_pallets
from ._stability import require_stable
from .pull._batches import as_single_parts
from .pull._chain import solve_pull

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

    Pull control adds "NAME.released" (the waiting parts that have their cards) and "NAME.stock"
    (the finished ones that lack the next cards), and a demand "demand.backlog" and "demand.phase".
    An unlimited backlog is cut off here, and `error` allows for that.
    """
    from scipy.sparse import csr_array, diags_array

    if not isinstance(line, Line):
        raise InputError(f"line must be a Line, got {shown(line)}")
    with listening(None) as listener:
        job = Job(Options(), listener)
        line = as_single_parts(line)
        require_stable(line, job)
        _exact.admit(line)
        chain, probabilities, error = _solve(line, job)
    for doubt in job.warnings:
        warnings.warn(doubt, TaktlineWarning, stacklevel=2)

    size = chain.generator.size
    needed = 48 * (len(line.stations) + 2) * size + 48 * chain.generator.transitions
    require_memory(needed, f"the arrays of a chain of {size:,} states")
    columns = {"supply.phase": chain.coordinates(0)[:, 1]} if line.supply else {}
    for j, name in enumerate(line._names(), start=len(columns)):
        queue, state = chain.coordinates(j).T
        counts = chain.station_table(j)[:, _COUNTS].astype(np.int32)
        columns[f"{name}.queue"] = queue
        columns |= {f"{name}.{count.name.lower()}": counts[state, count] for count in _COUNTS}
        columns[f"{name}.state"] = state
    if isinstance(chain, _core.PullChain):
        first = int(bool(line.supply))
        gates = [chain.at_gate(first + j, job.poll).T for j in range(len(line.stations) + 1)]
        for name, (_, released), (stock, _) in zip(line._names(), gates, gates[1:], strict=False):
            columns |= {f"{name}.released": released, f"{name}.stock": stock}
        if line.demand:
            columns["demand.backlog"] = gates[-1][1]
            columns["demand.phase"] = chain.coordinates(first + len(line.stations))[:, 1]

    sources, targets, rates = chain.generator.triplets()
    between = csr_array((rates, (sources, targets)), shape=(size, size))
    return MarkovChain(
        columns=tuple(columns),
        states=np.column_stack(list(columns.values())),
        probabilities=np.array(probabilities),
        error=error,
        generator=csr_array(between - diags_array(between.sum(axis=1))),
    )


def _solve(line: Line, job: Job) -> tuple[_core.LineChain, NDArray[np.float64], float]:
    if line.control:
        pull = solve_pull(line, job, by_levels=False)
        return pull.chain, pull.probabilities, pull.error
    if line.pallets:
        loop, steady = solve_pallets(line, line.pallets, job)
        _steady_state.describe(loop, steady, job)
        return loop, steady.probabilities, steady.error
    solved = _exact.solve_line(line, job)
    _steady_state.describe(solved.chain, solved.steady, job)
    return solved.chain, solved.steady.probabilities, solved.steady.error + 2 * solved.cut_off
