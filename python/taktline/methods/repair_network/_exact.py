"""The Markov chain of a depot with one base."""

import math
from typing import Any

from ..._errors import MethodError
from ..._results._estimate import Estimate, scaled
from ..._results._repair_network import RepairNetworkResult
from ..._wording import roughly
from ...models._expression import Expression, maximum, minimum, where
from ...models._markov_model import Event, MarkovModel, Variable
from ...models._repair_network import RepairNetwork
from .._event_table._exact import exact as solve
from .._shared._context import RunContext
from .._shared._statistics import Array
from ._measures import Mean, result_of

_MOST_STATES = 20_000_000


def states(network: RepairNetwork) -> int:
    (base,) = network.bases
    items, sends = base.machines + base.spares, base.local_share < 1
    places = (base.local_share > 0) + (sends and base.transport_time is not None)
    unowed = math.comb(items + places, places)
    if not sends:
        return unowed
    return network.depot.spares * unowed + math.comb(items + places + 1, places + 1)


def admit(network: RepairNetwork) -> None:
    if len(network.bases) > 1:
        raise MethodError(
            "the exact chain takes one base, since with more it would have to hold the order of "
            f"the depot's backorders, got {len(network.bases)}"
        )
    if (count := states(network)) > _MOST_STATES:
        raise MethodError(f"the chain has {roughly(count)} states, more than {_MOST_STATES:,}")


def exact(network: RepairNetwork, context: RunContext) -> RepairNetworkResult:
    solved = solve(_chain(network), context)

    def estimate(mean: Mean, sites: slice, weights: Array) -> Estimate:
        return scaled(solved.measures[_key(sites.start, mean)], float(weights[0]))

    return result_of(network, "exact", estimate, solved.details)


def _key(site: int, mean: Mean) -> str:
    return f"{'base' if site else 'depot'}_{mean.name.lower()}"


def _chain(network: RepairNetwork) -> MarkovModel:
    depot, (base,) = network.depot, network.bases
    items = base.machines + base.spares
    sent = Variable("at_depot", high=depot.spares + items)
    kept = Variable("in_shop", high=items)
    moving = Variable("in_transit", high=items)
    owed = maximum(sent - depot.spares, 0)
    good = items - owed - kept - moving
    running = minimum(good, base.machines)

    events = []

    def happens(name: str, count: Expression, rate: float, updates: dict[Any, Any]) -> None:
        events.append(Event(name, rate=count * rate, guard=count > 0, updates=updates))

    if base.mttr:
        happens("fail_locally", running, base.local_share / base.mttf, {kept: kept + 1})
        happens("repair_locally", minimum(kept, base.crew), 1 / base.mttr, {kept: kept - 1})
    if base.local_share < 1:
        order, repair = {sent: sent + 1}, {sent: sent - 1}
        if base.transport_time:
            order[moving] = moving + where(sent < depot.spares, 1, 0)
            repair[moving] = moving + where(sent > depot.spares, 1, 0)
            happens("arrive", moving, 1 / base.transport_time, {moving: moving - 1})
        happens("order", running, (1 - base.local_share) / base.mttf, order)
        happens("repair_at_depot", minimum(sent, depot.crew), 1 / depot.mttr, repair)

    shelf = maximum(good - base.machines, 0)
    sites = (
        (sent, minimum(sent, depot.crew), maximum(depot.spares - sent, 0), owed),
        (kept, minimum(kept, base.crew), shelf, owed, moving, running, good >= base.machines),
    )
    measures = {
        _key(site, Mean(index)): value
        for site, values in enumerate(sites)
        for index, value in enumerate(values)
    }
    return MarkovModel([sent, kept, moving], events, measures=measures)
