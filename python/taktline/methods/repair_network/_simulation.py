"""A repair network by simulation, with the depot's backorders filled oldest first."""

import math

import numpy as np

from ... import _core
from ..._errors import MethodError
from ..._results._estimate import Estimate
from ..._results._repair_network import RepairNetworkResult
from ..._wording import roughly
from ...models._repair_network import RepairBase, RepairNetwork
from .._shared._context import RunContext
from .._shared._replications import Experiment, seeding, simulate
from .._shared._statistics import Array, ratio
from ._measures import Mean, result_of

_WORK_OF_AN_EVENT = 15
_EVENTS_A_FAILURE = 3
_SIGHTINGS = 30  # of the rarest event that matters, in each replication
_HARMLESS = 1e-5  # items that a route holds on average
_LONGEST_RUN = 1e10


def least_run(network: RepairNetwork) -> float:
    """The events that a replication needs to see the slowest things that matter often enough."""
    depot = network.depot
    failures, slowest = 0.0, 0.0
    for base in network.bases:
        items, away = base.machines + base.spares, 1 - base.local_share
        routes = [
            (base.local_share, base.mttr or 0.0, min(base.crew, items)),
            (away, depot.mttr, min(depot.crew, items + depot.spares)),
            (away, base.transport_time or 0.0, items),
        ]
        spacing = max(base.mttf / base.machines, *(p * time / n for p, time, n in routes))
        failures += 1 / spacing
        waits = [max(time, spacing / p) for p, time, _ in routes if p * time > _HARMLESS * spacing]
        slowest = max([slowest, spacing, *waits])
    least = _SIGHTINGS * _EVENTS_A_FAILURE * failures * slowest
    if least > _LONGEST_RUN:
        raise MethodError(
            f"seeing the rarest failures and repairs often enough takes about {roughly(least)} "
            "events in each replication, too many to simulate"
        )
    return max(least, 1000.0)


def _compiled(base: RepairBase) -> _core.RepairBase:
    return _core.RepairBase(
        _core.RepairShop(base.spares, base.crew, 1 / (base.mttr or math.inf)),
        base.machines,
        base.local_share / base.mttf,
        (1 - base.local_share) / base.mttf,
        1 / (base.transport_time or math.inf),
    )


def _of_sites(totals: Array, mean: Mean) -> Array:
    return totals[..., 1 + mean :: len(Mean)]


def _signals(totals: Array) -> tuple[Array, Array]:
    span = totals[..., :1]
    in_repair = _of_sites(totals, Mean.IN_REPAIR) / span
    running = _of_sites(totals, Mean.RUNNING) / span
    overall = np.stack([running.sum(axis=-1), in_repair.sum(axis=-1)], axis=-1)
    return overall, in_repair


def simulate_network(network: RepairNetwork, context: RunContext) -> RepairNetworkResult:
    context.report("Setting up the simulation")
    least, depot = least_run(network), network.depot
    rates = np.array([1 / base.mttf for base in network.bases])
    weights = np.array(network._weights())

    def over_bases(totals: Array, mean: Mean, factors: Array) -> Estimate:
        return ratio((_of_sites(totals, mean)[:, 1:] * factors).sum(axis=1), totals[:, 0])

    experiment = Experiment(
        replications=_core.simulate_repair_network(
            _core.RepairShop(depot.spares, depot.crew, 1 / depot.mttr),
            [_compiled(base) for base in network.bases],
            seeding(context.options.seed),
            context.poll,
        ),
        unit="events",
        work=_WORK_OF_AN_EVENT,
        least_warm_up=least,
        least_run=least,
        throughput=lambda totals: over_bases(totals, Mean.RUNNING, rates),
        # Not relative, since an availability may be next to nothing.
        imprecision=lambda totals: over_bases(totals, Mean.ALL_RUN, weights).error or 0.0,
        signals=_signals,
    )
    outcome = simulate(experiment, context)
    totals = outcome.totals
    # The rule of three: a state that the run never saw may still have this share of the time.
    unseen = 3 * _EVENTS_A_FAILURE / outcome.parts

    def estimate(mean: Mean, sites: slice, factors: Array) -> Estimate:
        found = ratio((_of_sites(totals, mean)[:, sites] * factors).sum(axis=1), totals[:, 0])
        if mean not in (Mean.RUNNING, Mean.ALL_RUN):
            return found
        return Estimate(found.value, max(found.error or 0.0, unseen * float(factors.sum())))

    return result_of(network, "simulation", estimate, outcome.details)
