"""The methods that evaluate parallel machines."""

from dataclasses import replace

from ..._errors import MethodError
from ..._results._parallel_machines import ParallelMachinesResult
from ...models._parallel_machines import JobStream, ParallelMachines
from .._shared._context import DEFAULT_PRECISION, RunContext
from .._shared._features import features
from .._shared._method import Kind, Method
from ._bounds import bounds
from ._simulation import SIMULATED_PRECISION, admit, simulate
from ._stability import require_stable

_FEATURES = features(JobStream, "machines")

_QUICK_PHASES = 1200


def _auto(model: ParallelMachines, context: RunContext) -> ParallelMachinesResult:
    """The bounds, unless a few seconds leave them wider than a simulation's interval."""
    if context.options.parts is None:
        trial = replace(context, warnings=[])
        try:
            result = bounds(model, trial, _QUICK_PHASES)
        except MethodError:
            pass
        else:
            enough = max(context.options.precision or DEFAULT_PRECISION, SIMULATED_PRECISION)
            if result.details["precision"] <= enough or context.has_used(1):
                context.warnings.extend(trial.warnings)
                return result
    admit(model)
    return simulate(model, context)


PARALLEL_MACHINES = Kind(
    "parallel-machines",
    ParallelMachines,
    {
        "auto": Method(_auto, knows=_FEATURES),
        "bounds": Method(bounds, knows=_FEATURES),
        "simulation": Method(simulate, admit, knows=_FEATURES),
    },
    require_stable,
)
