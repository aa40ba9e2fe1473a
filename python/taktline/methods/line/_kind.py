"""The methods that evaluate a line."""

from ..._results._line import LineResult
from ...models._line import Line
from .._shared._context import RunContext
from .._shared._method import Kind, Method
from ..plant._features import OPEN_LINE, ROW, SERVERS
from . import _exact, _simulation
from ._auto import auto
from ._stability import require_stable
from .decomposition import _method as _windows
from .pairs import _super_servers, _two_phases
from .pull._batches import as_single_parts, with_items
from .pull.decomposition import _method as _loops

_SIMULATION_OPTIONS = ("quantiles", "engine", "horizon", "start")


def _admit_decomposition(line: Line) -> None:
    (_loops.admit if line.control else _windows.admit)(line)


def _decompose(line: Line, context: RunContext) -> LineResult:
    return (_loops.decompose if line.control else _windows.decompose)(line, context)


LINE = Kind(
    "line",
    Line,
    {
        "auto": Method(auto, knows=_simulation.FEATURES, options=_SIMULATION_OPTIONS),
        "exact": Method(_exact.exact, _exact.admit, knows=_exact.FEATURES),
        "decomposition": Method(
            _decompose, _admit_decomposition, knows=OPEN_LINE, options=("width",)
        ),
        "simulation": Method(
            _simulation.simulate_line, knows=_simulation.FEATURES, options=_SIMULATION_OPTIONS
        ),
        _two_phases.METHOD: Method(_two_phases.decompose, _two_phases.admit, knows=ROW),
        _super_servers.METHOD: Method(
            _super_servers.decompose, _super_servers.admit, knows=ROW | SERVERS
        ),
        _loops.PUBLISHED: Method(
            _loops.decompose_as_published, _loops.admit_published, knows=OPEN_LINE
        ),
    },
    require_stable,
    as_single_parts,
    with_items,
)
