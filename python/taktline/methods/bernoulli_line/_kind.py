"""The methods that evaluate a Bernoulli line."""

from ..._results._line import LineResult
from ...models._bernoulli_line import BernoulliLine
from .._shared._auto import exact_if_cheap
from .._shared._context import RunContext
from .._shared._features import features
from .._shared._method import Kind, Method
from . import _aggregation, _exact
from ._simulation import simulate_bernoulli_line
from ._stability import require_stable

_FEATURES = features(
    BernoulliLine, "stations", "buffers", "cycle_time", "release", "batch", "interval", "cards"
)


def _auto(line: BernoulliLine, context: RunContext) -> LineResult:
    result = exact_if_cheap(line, context, _FEATURES, _exact.admit, _exact.exact)
    return result or simulate_bernoulli_line(line, context)


BERNOULLI_LINE = Kind(
    "bernoulli-line",
    BernoulliLine,
    {
        "auto": Method(_auto, knows=_FEATURES),
        "exact": Method(_exact.exact, _exact.admit, knows=_FEATURES),
        "simulation": Method(simulate_bernoulli_line, knows=_FEATURES),
        "meerkov": Method(_aggregation.aggregate, _aggregation.admit, knows=_FEATURES),
    },
    require_stable,
)
