"""The methods that evaluate a cyclic line."""

from ...models._cyclic_line import CyclicLine
from .._shared._features import features
from .._shared._method import Kind, Method
from . import _decomposition, _exact
from ._auto import auto
from ._simulation import simulate_cyclic_line
from ._stability import require_stable

_FEATURES = features(CyclicLine, "stations", "buffers", "sequence", "mix")

CYCLIC_LINE = Kind(
    "cyclic-line",
    CyclicLine,
    {
        "auto": Method(auto, options=("quantiles",), knows=_FEATURES),
        "exact": Method(_exact.exact, _exact.admit, knows=_exact.FEATURES),
        "simulation": Method(simulate_cyclic_line, options=("quantiles",), knows=_FEATURES),
        "lee": Method(_decomposition.decompose, _decomposition.admit, knows=_FEATURES),
    },
    require_stable,
)
