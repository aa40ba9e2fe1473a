"""The methods that evaluate a line."""

from ...models._line import Line
from .._method import Kind, Method
from . import _exact
from ._auto import auto
from ._simulation import simulate_line
from ._stability import require_stable
from .decomposition import _method as _windows
from .pairs import _super_servers, _two_phases
from .pull._batches import as_single_parts, with_items

_OF_SIMULATION = ("quantiles", "engine")

LINE = Kind(
    "line",
    Line,
    {
        "auto": Method(auto, options=_OF_SIMULATION),
        "exact": Method(_exact.exact, _exact.admit),
        "decomposition": Method(_windows.decompose, _windows.admit, options=("width",)),
        "simulation": Method(simulate_line, options=_OF_SIMULATION),
        _two_phases.METHOD: Method(_two_phases.decompose, _two_phases.admit),
        _super_servers.METHOD: Method(_super_servers.decompose, _super_servers.admit),
    },
    require_stable,
    as_single_parts,
    with_items,
)
