"""The choice between the exact chain and a simulation."""

from ..._results._cyclic_line import CyclicLineResult
from ...models._cyclic_line import CyclicLine
from .._job import Job
from ..line._auto import exact_if_cheap
from . import _exact
from ._simulation import simulate_cyclic_line


def auto(line: CyclicLine, job: Job) -> CyclicLineResult:
    return exact_if_cheap(line, job, _exact.admit, _exact.exact) or simulate_cyclic_line(line, job)
