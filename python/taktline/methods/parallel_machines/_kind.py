"""The methods that evaluate parallel machines."""

from dataclasses import replace

from ..._errors import MethodError
from ..._results._parallel_machines import ParallelMachinesResult
from ...models._parallel_machines import ParallelMachines
from .._job import DEFAULT_PRECISION, Job
from .._method import Kind, Method
from ._bounds import bounds
from ._simulation import SIMULATED_PRECISION, admit, simulate
from ._stability import require_stable

_QUICK_PHASES = 1200


def _auto(model: ParallelMachines, job: Job) -> ParallelMachinesResult:
    """The bounds, unless a few seconds leave them wider than a simulation's interval."""
    if job.options.parts is None:
        trial = replace(job, warnings=[])
        try:
            result = bounds(model, trial, _QUICK_PHASES)
        except MethodError:
            pass
        else:
            enough = max(job.options.precision or DEFAULT_PRECISION, SIMULATED_PRECISION)
            if result.details["precision"] <= enough or job.has_used(1):
                job.warnings.extend(trial.warnings)
                return result
    admit(model)
    return simulate(model, job)


PARALLEL_MACHINES = Kind(
    "parallel-machines",
    ParallelMachines,
    {"auto": Method(_auto), "bounds": Method(bounds), "simulation": Method(simulate, admit)},
    require_stable,
)
