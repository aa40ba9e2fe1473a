"""The Markov chain of a model or of a line, opened to the user as NumPy and SciPy objects."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._errors import InputError
from .._host import require_memory
from .._wording import shown
from ..methods._event_table import _exact as _of_events
from ..methods._shared import _steady_state
from ..methods._shared._any_chain import rates_of, with_diagonal
from ..methods._shared._call import run_context
from ..methods._shared._context import RunContext
from ..methods.line import _exact
from ..methods.line._kind import LINE
from ..methods.line._pallet_chain import solve_pallets
from ..methods.line._stability import require_stable
from ..methods.line.pull._batches import as_single_parts
from ..methods.line.pull._chain import solve_pull
from ..methods.plant._measures import Column
from ..models._line import Line
from ..models._markov_model import MarkovModel
from ._transient import advanced, at_start, checked_times

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_COUNTS = list(Column)[: Column.PARTS]


@dataclass(frozen=True, eq=False)
class MarkovChain:
    """A continuous-time Markov chain and the probabilities of its states, as `chain` gives them.

    Attributes:
        columns: The names of the state variables.
        states: An array with a row for each state and a column for each variable.
        probabilities: The probability of each state, in the long run unless a time was given.
        error: An estimate of the errors of the probabilities, added up.
        generator: A SciPy sparse array with the rate from state i to state j in row i and column j.
            Each row adds up to 0.
    """

    columns: tuple[str, ...]
    states: NDArray[np.int32]
    probabilities: NDArray[np.float64]
    error: float
    generator: "csr_array"


def chain(model: MarkovModel | Line, *, time: float | None = None) -> MarkovChain:
    """The chain that `evaluate(model, method="exact")` solves.

    The columns of a `MarkovModel` are its variables.

    In a `Line`, each station has the columns "NAME.queue" (the parts that wait before it),
    "NAME.working", "NAME.blocked", "NAME.starved" and "NAME.down" (counts of its servers), and
    "NAME.state", which numbers the combinations of its servers' phases. A random supply adds
    "supply.phase".

    Pull control adds "NAME.released" (the waiting parts that have their cards) and "NAME.stock"
    (the finished ones that lack the next cards), and a demand "demand.backlog" and "demand.phase".
    An unlimited backlog is cut off here, and `error` allows for that.

    Args:
        model: A `MarkovModel` with bounded variables, or a `Line` that the exact method takes.
        time: For a `MarkovModel`, the time after its start at which the probabilities are wanted,
            zero or more. With None, the default, they are those of the long run.
    """
    if not isinstance(model, MarkovModel | Line):
        raise InputError(f"model must be a MarkovModel or a Line, got {shown(model)}")
    with run_context() as context:
        if isinstance(model, MarkovModel):
            return _of_model(model, time, context)
        if time is not None:
            raise InputError("a line's chain has no time; for a shift, evaluate it with a horizon")
        return _of_line(as_single_parts(model), context)


def _require_room(generator: _core.Generator, columns: int) -> None:
    needed = 8 * columns * generator.size + 48 * generator.transitions
    require_memory(needed, f"the arrays of a chain of {generator.size:,} states")


def _of_model(model: MarkovModel, time: float | None, context: RunContext) -> MarkovChain:
    built = _of_events.build(model, context)
    _require_room(generator := built.generator, len(model.variables))
    if time is None:
        solution = _of_events.solve(model, built, context)
        probabilities, error = np.array(solution.probabilities), solution.error
    else:
        probabilities, error = advanced(
            generator, at_start(built), checked_times([time])[0], context
        )
    return MarkovChain(
        columns=tuple(variable.name for variable in model.variables),
        states=built.values(0, generator.size),
        probabilities=probabilities,
        error=error,
        generator=with_diagonal(rates_of(generator)),
    )


def _of_line(line: Line, context: RunContext) -> MarkovChain:
    require_stable(line, context)
    LINE.methods["exact"].admit(line, "exact")
    chain, probabilities, error = _solve(line, context)
    _require_room(chain.generator, 8 * (len(line.stations) + 1))
    columns = {"supply.phase": chain.coordinates(0)[:, 1]} if line.supply else {}
    for j, name in enumerate(line._names(), start=len(columns)):
        queue, state = chain.coordinates(j).T
        counts = chain.station_table(j)[:, _COUNTS].astype(np.int32)
        columns[f"{name}.queue"] = queue
        columns |= {f"{name}.{count.name.lower()}": counts[state, count] for count in _COUNTS}
        columns[f"{name}.state"] = state
    if isinstance(chain, _core.PullChain):
        first = int(bool(line.supply))
        gates = [chain.at_gate(first + j, context.poll).T for j in range(len(line.stations) + 1)]
        for name, (_, released), (stock, _) in zip(line._names(), gates, gates[1:], strict=False):
            columns |= {f"{name}.released": released, f"{name}.stock": stock}
        if line.demand:
            columns["demand.backlog"] = gates[-1][1]
            columns["demand.phase"] = chain.coordinates(first + len(line.stations))[:, 1]

    return MarkovChain(
        columns=tuple(columns),
        states=np.column_stack(list(columns.values())),
        probabilities=np.array(probabilities),
        error=error,
        generator=with_diagonal(rates_of(chain.generator)),
    )


def _solve(line: Line, context: RunContext) -> tuple[_core.LineChain, NDArray[np.float64], float]:
    if line.control:
        pull = solve_pull(line, context, by_levels=False)
        return pull.chain, pull.probabilities, pull.error
    if line.pallets:
        loop, steady = solve_pallets(line, line.pallets, context)
        _steady_state.describe(loop, steady, context)
        return loop, steady.probabilities, steady.error
    solved = _exact.solve_line(line, context)
    _steady_state.describe(solved.chain, solved.steady, context)
    return solved.chain, solved.steady.probabilities, solved.steady.error + 2 * solved.cut_off
