"""The methods that evaluate a line."""

from ..._results._line import LineResult
from ...models._line import Line
from .._job import Job
from .._method import Kind, Method
from . import _exact
from ._auto import auto
from ._simulation import simulate_line
from ._stability import require_stable
from .decomposition import _method as _windows
from .pairs import _super_servers, _two_phases
from .pull._batches import as_single_parts, with_items
from .pull.decomposition import _method as _loops

_OF_SIMULATION = ("quantiles", "engine", "horizon")


def _admit_decomposition(line: Line) -> None:
    (_loops.admit if line.control else _windows.admit)(line)


def _decompose(line: Line, job: Job) -> LineResult:
    return (_loops.decompose if line.control else _windows.decompose)(line, job)


LINE = Kind(
    "line",
    Line,
    {
        "auto": Method(auto, options=_OF_SIMULATION),
        "exact": Method(_exact.exact, _exact.admit),
        "decomposition": Method(_decompose, _admit_decomposition, options=("width",)),
        "simulation": Method(simulate_line, options=_OF_SIMULATION),
        _two_phases.METHOD: Method(_two_phases.decompose, _two_phases.admit),
        _super_servers.METHOD: Method(_super_servers.decompose, _super_servers.admit),
        _loops.PUBLISHED: Method(_loops.decompose_as_published, _loops.admit_published),
    },
    require_stable,
    as_single_parts,
    with_items,
)
