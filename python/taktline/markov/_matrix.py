"""The steady state of a matrix that the user brings."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError
from .._wording import shown
from ..methods._shared._any_chain import solve_rates
from ..methods._shared._call import run_context
from ..methods._shared._progress import Listener

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False)
class SteadyState:
    """The answer of `steady_state`. NumPy takes it as the array of the probabilities.

    Attributes:
        probabilities: The long-run probability of each state, in the order of the matrix's rows.
        error: An estimate of the errors of the probabilities, added up.
        warnings: All cautions about the answer.
        details: How it was computed. The keys depend on the solver.
    """

    probabilities: NDArray[np.float64]
    error: float
    warnings: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.probabilities, dtype)


def steady_state(
    matrix: Any, *, time_limit: float | None = None, progress: Listener | bool | None = None
) -> SteadyState:
    """The long-run probabilities of the states of a Markov chain that is given as a matrix.

    Transient states get 0. Messages count rows and columns from 0.

    Args:
        matrix: A square generator, whose rows add up to 0, or a transition matrix, whose rows add
            up to 1. It may be a SciPy sparse matrix or anything that NumPy takes.
        time_limit: The seconds after which the work stops with a ComputationError. The default is
            None, for no limit.
        progress: A function to call with a `Progress` now and then, True for a bar on standard
            error, or False for neither. By default there is a bar if that is a terminal.

    Raises:
        InputError: The matrix is neither of the two, or its chain has several closed classes.

    Example:
        >>> import taktline as tl
        >>> tl.markov.steady_state([[0.9, 0.1], [0.3, 0.7]]).probabilities.round(4).tolist()
        [0.75, 0.25]
    """
    with run_context(time_limit=time_limit, progress=progress) as context:
        solution = solve_rates(_rates(matrix), lambda state: f"row {state}", context)
    return SteadyState(
        solution.probabilities, solution.error, tuple(context.warnings), solution.details
    )


def _rates(matrix: Any) -> "csr_array":
    from scipy.sparse import csr_array, issparse

    try:
        given: Any = matrix if issparse(matrix) else np.asarray(matrix)
    except ValueError:
        given = np.empty(0)
    if given.dtype.kind not in "fiub" or given.ndim != 2:
        raise InputError(f"matrix must be a table of real numbers, got {shown(matrix)}")
    if not given.shape[0] == given.shape[1] > 0:
        raise InputError(f"matrix must be square and not empty, got the shape {given.shape}")
    tolerance = 1e-5 if given.dtype in (np.float32, np.float16) else 1e-9
    whole = csr_array(given.astype(float))
    whole.sum_duplicates()
    entries = whole.tocoo()
    (rows, columns), values = entries.coords, entries.data

    def refuse(faults: NDArray[np.bool_], rule: str) -> NoReturn:
        at = faults.argmax()
        raise InputError(f"{rule}, got {values[at]:g}", (f"row {rows[at]}, column {columns[at]}",))

    if (faults := ~(np.abs(values) <= 1e100)).any():
        refuse(faults, "each entry must be finite")
    sums, sizes = whole.sum(axis=1), abs(whole).sum(axis=1)
    discrete = bool((whole.diagonal() >= 0).all() and sizes.any())
    if (faults := (values < 0) & (rows != columns)).any():
        refuse(faults, f"a {'probability' if discrete else 'rate'} must be zero or more")
    if (wrong := np.abs(sums - discrete) > tolerance * np.maximum(sizes, discrete)).any():
        row, kind = wrong.argmax(), "a transition matrix" if discrete else "a generator"
        turned = np.allclose(whole.sum(axis=0), discrete, atol=tolerance * sizes.max())
        advice = "; its columns do, so transpose it" * turned
        raise InputError(
            f"the rows of {kind} must add up to {discrete:d}, got {sums[row]:.10g}{advice}",
            (f"row {row}",),
        )
    kept = (rows != columns) & (values > 0)
    return csr_array((values[kept], (rows[kept], columns[kept])), shape=whole.shape)
