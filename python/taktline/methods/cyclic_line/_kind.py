"""The methods that evaluate a cyclic line."""

from ...models._cyclic_line import CyclicLine
from .._method import Kind, Method
from . import _decomposition, _exact
from ._auto import auto
from ._simulation import simulate_cyclic_line
from ._stability import require_stable

CYCLIC_LINE = Kind(
    "cyclic-line",
    CyclicLine,
    {
        "auto": Method(auto, options=("quantiles",)),
        "exact": Method(_exact.exact, _exact.admit),
        "simulation": Method(simulate_cyclic_line, options=("quantiles",)),
        "lee": Method(_decomposition.decompose, _decomposition.admit),
    },
    require_stable,
)
