"""The methods that evaluate a repair network."""

from ..._results._repair_network import RepairNetworkResult
from ...models._repair_network import RepairNetwork
from .._job import Job
from .._method import Kind, Method
from . import _approximation, _exact, _simulation

_STATES_IN_A_SECOND = 100_000


def _auto(network: RepairNetwork, job: Job) -> RepairNetworkResult:
    if len(network.bases) == 1 and _exact.states(network) <= _STATES_IN_A_SECOND:
        return _exact.exact(network, job)
    return _simulation.simulate_network(network, job)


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
