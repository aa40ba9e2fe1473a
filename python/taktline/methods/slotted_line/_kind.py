"""The methods that evaluate a slotted line."""

from ..._results._slotted_line import SlottedLineResult
from ...models._slotted_line import SlottedLine
from .._job import Job
from .._method import Kind, Method
from ..line._auto import exact_if_cheap
from . import _decomposition, _exact, _simulation


def auto(line: SlottedLine, job: Job) -> SlottedLineResult:
    if result := exact_if_cheap(line, job, _exact.admit, _exact.exact):
        return result
    _simulation.admit(line)
    return _simulation.simulate_slotted_line(line, job)


SLOTTED_LINE = Kind(
    "slotted-line",
    SlottedLine,
    {
        "auto": Method(auto),
        "exact": Method(_exact.exact, _exact.admit),
        "decomposition": Method(_decomposition.decompose, _decomposition.admit),
        "simulation": Method(_simulation.simulate_slotted_line, _simulation.admit),
    },
)
