"""The methods for any system that is written as variables and a table of events."""

from ..._results._markov import MarkovResult
from ...models._markov_model import Event, MarkovModel, Range
from .._shared._auto import exact_if_cheap
from .._shared._context import RunContext
from .._shared._features import features
from .._shared._method import Method
from . import _exact
from ._simulation import simulate_model

_FEATURES = (
    features(MarkovModel, "measures")
    | features(Range, "low", "high", "start")
    | features(Event, "guard", "updates")
)


def _auto(model: MarkovModel, context: RunContext) -> MarkovResult:
    return exact_if_cheap(model, context, _FEATURES, _exact.admit, _exact.exact) or simulate_model(
        model, context
    )


METHODS = {
    "auto": Method(_auto, knows=_FEATURES),
    "exact": Method(_exact.exact, _exact.admit, knows=_FEATURES),
    "simulation": Method(simulate_model, knows=_FEATURES),
}
