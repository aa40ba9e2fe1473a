"""The methods that evaluate a slotted line."""

from ..._results._slotted_line import SlottedLineResult
from ...models._slotted_line import SlottedLine, SlottedStation
from .._shared._auto import exact_if_cheap
from .._shared._context import RunContext
from .._shared._features import features
from .._shared._method import Kind, Method
from . import _decomposition, _exact, _simulation

_FEATURES = features(SlottedLine, "cycle_time", "products", "mix", "buffers") | features(
    SlottedStation, "failure", "repair", "mix"
)


def auto(line: SlottedLine, context: RunContext) -> SlottedLineResult:
    if result := exact_if_cheap(line, context, _FEATURES, _exact.admit, _exact.exact):
        return result
    _simulation.admit(line)
    return _simulation.simulate_slotted_line(line, context)


SLOTTED_LINE = Kind(
    "slotted-line",
    SlottedLine,
    {
        "auto": Method(auto, knows=_FEATURES),
        "exact": Method(_exact.exact, _exact.admit, knows=_FEATURES),
        "decomposition": Method(_decomposition.decompose, _decomposition.admit, knows=_FEATURES),
        "simulation": Method(_simulation.simulate_slotted_line, _simulation.admit, knows=_FEATURES),
    },
)
