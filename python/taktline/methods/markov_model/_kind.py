"""The methods that evaluate a Markov model."""

from ..._results._markov import MarkovResult
from ...models._markov_model import MarkovModel
from .._job import Job
from .._method import Kind, Method
from ..line._auto import exact_if_cheap
from . import _exact
from ._simulation import simulate_model


def _auto(model: MarkovModel, job: Job) -> MarkovResult:
    return exact_if_cheap(model, job, _exact.admit, _exact.exact) or simulate_model(model, job)


MARKOV_MODEL = Kind(
    "markov",
    MarkovModel,
    {
        "auto": Method(_auto),
        "exact": Method(_exact.exact, _exact.admit),
        "simulation": Method(simulate_model),
    },
)
