"""The methods that evaluate a repair network."""

from ..._errors import MethodError
from ..._results._repair_network import RepairNetworkResult
from ...models._repair_network import RepairNetwork
from .._job import Job
from .._method import Kind, Method
from ..line._auto import TRANSITIONS_A_SECOND, exact_if_cheap
from . import _approximation, _exact, _simulation

_STATES_IN_A_SECOND = 100_000


def _exact_within(network: RepairNetwork, job: Job, most_transitions: float) -> RepairNetworkResult:
    """The states are known beforehand, so a chain that is too large need not be begun."""
    if _exact.states(network) / _STATES_IN_A_SECOND > most_transitions / TRANSITIONS_A_SECOND:
        raise MethodError("the exact chain would take too long")
    return _exact.exact(network, job)


def _auto(network: RepairNetwork, job: Job) -> RepairNetworkResult:
    result = exact_if_cheap(network, job, _exact.admit, _exact_within)
    return result or _simulation.simulate_network(network, job)


REPAIR_NETWORK = Kind(
    "repair-network",
    RepairNetwork,
    {
        "auto": Method(_auto),
        "exact": Method(_exact.exact, _exact.admit),
        "simulation": Method(_simulation.simulate_network, _simulation.least_run),
        "spanjers": Method(_approximation.approximate, _approximation.admit),
    },
)
