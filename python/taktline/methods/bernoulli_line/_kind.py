"""The methods that evaluate a Bernoulli line."""

from ..._results._line import LineResult
from ...models._bernoulli_line import BernoulliLine
from .._job import Job
from .._method import Kind, Method
from ..line._auto import exact_if_cheap
from . import _aggregation, _exact
from ._simulation import simulate_bernoulli_line
from ._stability import require_stable


def _auto(line: BernoulliLine, job: Job) -> LineResult:
    result = exact_if_cheap(line, job, _exact.admit, _exact.exact)
    return result or simulate_bernoulli_line(line, job)


BERNOULLI_LINE = Kind(
    "bernoulli-line",
    BernoulliLine,
    {
        "auto": Method(_auto),
        "exact": Method(_exact.exact, _exact.admit),
        "simulation": Method(simulate_bernoulli_line),
        "meerkov": Method(_aggregation.aggregate, _aggregation.admit),
    },
    require_stable,
)
