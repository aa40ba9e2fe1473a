"""What the work of a method costs, and the refusal of a simulation that nobody would wait for.

Effort is counted in nominal seconds, from states, sweeps and parts. It is never read from a clock,
so that a seed fixes the answer of a search.
"""

from ..._errors import InputError
from ..._wording import roughly
from ._context import RunContext

TRANSITIONS_A_SECOND = 3e6  # of an exact chain, built and solved
TRANSITIONS_A_STATE = 20  # stands in where a solver has no transitions to count
WORK_A_SECOND = 2e8  # work is counted in operations of the lane kernel
_MOST_WORK = 1e13
_SECONDS_TO_START_A_SIMULATION = 2e-3
_DENSE_OPERATIONS_A_SECOND = 1e8
# A sweep solves each subsystem twice, once in each direction.
_SWEEP_SECONDS_A_STATION, _SWEEP_SECONDS_A_STATE = 6e-5, 4e-7


def chain_effort(transitions: float) -> float:
    return transitions / TRANSITIONS_A_SECOND


def level_effort(phases: int) -> float:
    """Of a level process, whose blocks are dense."""
    return phases**3 / _DENSE_OPERATIONS_A_SECOND


def sweep_effort(stations: int, states: float = 0) -> float:
    """Of one sweep of a decomposition. `states` counts those of all its subsystems' chains."""
    return _SWEEP_SECONDS_A_STATION * stations + _SWEEP_SECONDS_A_STATE * states


def simulation_effort(work: float) -> float:
    return _SECONDS_TO_START_A_SIMULATION + work / WORK_A_SECOND


def require_affordable(
    count: float, unit: str, work: float, cause: str, context: RunContext
) -> None:
    """The `cause` asks for `count` of the `unit` in all, each of which takes this `work`."""
    if count * work > _MOST_WORK and context.options.time_limit is None:
        raise InputError(
            f"{cause} takes about {roughly(count)} {unit}, which is many hours of simulation or "
            "more; ask for less, or set a time_limit"
        )
