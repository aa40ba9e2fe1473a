"""The methods that evaluate a repair network."""

from ..._errors import MethodError
from ..._results._repair_network import RepairNetworkResult
from ...models._repair_network import RepairBase, RepairDepot, RepairNetwork
from .._shared._auto import exact_if_cheap
from .._shared._context import RunContext
from .._shared._effort import TRANSITIONS_A_SECOND
from .._shared._features import features
from .._shared._method import Kind, Method
from . import _approximation, _exact, _simulation

_FEATURES = features(RepairDepot, "crew", "spares", "spare_cost") | features(
    RepairBase, "spares", "local_share", "mttr", "crew", "transport_time", "spare_cost"
)

_STATES_IN_A_SECOND = 100_000


def _exact_within(
    network: RepairNetwork, context: RunContext, most_transitions: float
) -> RepairNetworkResult:
    """The states are known beforehand, so a chain that is too large need not be begun."""
    if _exact.states(network) / _STATES_IN_A_SECOND > most_transitions / TRANSITIONS_A_SECOND:
        raise MethodError("the exact chain would take too long")
    return _exact.exact(network, context)


def _auto(network: RepairNetwork, context: RunContext) -> RepairNetworkResult:
    result = exact_if_cheap(network, context, _FEATURES, _exact.admit, _exact_within)
    return result or _simulation.simulate_network(network, context)


REPAIR_NETWORK = Kind(
    "repair-network",
    RepairNetwork,
    {
        "auto": Method(_auto, knows=_FEATURES),
        "exact": Method(_exact.exact, _exact.admit, knows=_FEATURES),
        "simulation": Method(_simulation.simulate_network, _simulation.least_run, knows=_FEATURES),
        "spanjers": Method(_approximation.approximate, _approximation.admit, knows=_FEATURES),
    },
)
