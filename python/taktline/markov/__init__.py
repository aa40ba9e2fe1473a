"""Your own Markov models on the compiled engines."""

from .._results._markov import MarkovResult
from ..models._expression import Expression, maximum, minimum, where
from ..models._markov_model import Event, MarkovModel, Variable
from ._chain import MarkovChain, chain
from ._export import to_matrix_market, to_prism
from ._matrix import SteadyState, steady_state
from ._transient import transient

__all__ = [
    "Event",
    "Expression",
    "MarkovChain",
    "MarkovModel",
    "MarkovResult",
    "SteadyState",
    "Variable",
    "chain",
    "maximum",
    "minimum",
    "steady_state",
    "to_matrix_market",
    "to_prism",
    "transient",
    "where",
]
