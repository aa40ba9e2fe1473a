"""The rolling horizon over a finite span: the linear program replayed on sampled demand."""

from dataclasses import dataclass

import numpy as np

from ..._results._estimate import Estimate
from ..._results._sourcing import SourcedProductResult, SourcingResult
from ...models._sourcing import Sourcing
from .._effort import require_affordable
from .._job import REPLICATIONS, Job, OutOfTime
from .._statistics import STUDENT, Array
from ._fixed import TOO_SOON
from ._horizon import Horizon
from ._program import cheapest

_COLUMNS = 200_000  # of all linear programs together, where no precision is asked for
_MOST_ROUNDS = 32
_WORK_OF_A_COLUMN = 1000


@dataclass(frozen=True)
class _Paths:
    """By [replication, link or product, period]."""

    orders: Array
    service: Array
    stock: Array


def plan_rolling(model: Sourcing, job: Job) -> SourcingResult:
    horizon = Horizon(model)
    network, periods = horizon.network, horizon.periods
    job.report("Solving the linear program")
    horizon.opening_plan(min(model.window, periods), job)
    paths, rounds = _sample(horizon, job)

    service, orders = paths.service.mean(axis=0), paths.orders.mean(axis=0)
    # Many periods are tested, so a miss must be twice the half-width.
    missed = service + 2 * _half_width(paths.service) < horizon.level - 1e-7
    reachable = network.reachable(periods)
    horizon.warn_of_misses(missed & ~reachable, service, TOO_SOON, job)
    cause = "capacity cannot catch up; add some, or lengthen the window"
    horizon.warn_of_misses(missed & reachable, service, cause, job)

    production, holding = _costs(horizon, paths)
    count, seed = rounds * REPLICATIONS, job.options.seed
    return SourcingResult(
        method="simulation",
        policy="rolling",
        periods=periods,
        cost=_mean(production + holding),
        production_cost=_mean(production),
        holding_cost=_mean(holding),
        products=tuple(
            SourcedProductResult(
                name=product.name,
                service_level=_mean(paths.service[:, p].mean(axis=1)),
                stock=_mean(paths.stock[:, p].mean(axis=1)),
                supply={s: sum(row) / periods for s, row in horizon.by_source(orders, p).items()},
                service_levels=tuple(service[p].tolist()),
                orders=horizon.by_source(orders, p),
            )
            for p, product in enumerate(model.products)
        ),
        utilization=horizon.utilization(orders),
        details={
            "summary": f"Planned afresh each period on {count:,} paths of demand, seed {seed}. "
            "Errors are 95% half-widths.",
            "seed": seed,
            "replications": REPLICATIONS,
            "horizons": count,
        },
    )


def _half_width(values: Array) -> Array:
    width: Array = STUDENT * values.std(axis=0, ddof=1) / np.sqrt(REPLICATIONS)
    return width


def _mean(values: Array) -> Estimate:
    return Estimate(float(values.mean()), float(_half_width(values)))


def _costs(horizon: Horizon, paths: _Paths) -> tuple[Array, Array]:
    network = horizon.network
    return paths.orders.sum(axis=2) @ network.cost, paths.stock.sum(axis=2) @ network.holding_cost


def _sample(horizon: Horizon, job: Job) -> tuple[_Paths, int]:
    """The means of each replication over some rounds, and their number."""
    options, network = job.options, horizon.network
    columns = (len(network.cost) + 2 * len(network.load)) * min(
        horizon.model.window, horizon.periods
    )
    wanted = min(max(_COLUMNS // (columns * horizon.periods * REPLICATIONS), 1), _MOST_ROUNDS)
    work = _WORK_OF_A_COLUMN * columns * horizon.periods
    if options.parts:
        require_affordable(options.parts, "horizons", work, f"parts={options.parts:,}", job)
        wanted = -(-options.parts // REPLICATIONS)
    random = np.random.default_rng(options.seed)
    sums, rounds = [np.zeros(())] * 3, 0
    while True:
        count = min(wanted - rounds, max(1, _COLUMNS // (columns * REPLICATIONS)), _MOST_ROUNDS)
        try:
            batch = _replay(horizon, horizon.demand.draw(random, count * REPLICATIONS), job)
        except OutOfTime:
            if not rounds:
                raise
            job.warnings.append(
                f"the time limit of {options.time_limit:g} s ended the simulation after "
                f"{rounds * REPLICATIONS:,} horizons"
            )
            wanted = 0
        else:
            split = (each.reshape(count, REPLICATIONS, *each.shape[1:]) for each in batch)
            sums = [total + each.sum(axis=0) for total, each in zip(sums, split, strict=True)]
            rounds += count
        paths = _Paths(*(total / rounds for total in sums))
        cost = _mean(np.add(*_costs(horizon, paths)))
        reached = (cost.error or 0.0) / (cost.value or 1.0)
        if rounds == wanted and options.precision and reached > options.precision:
            shortfall = reached / options.precision
            needed = rounds * REPLICATIONS * shortfall * shortfall
            require_affordable(needed, "horizons", work, f"precision={options.precision:g}", job)
            wanted *= 2
        if rounds >= wanted:
            return paths, rounds


def _replay(horizon: Horizon, demands: Array, job: Job) -> tuple[Array, Array, Array]:
    """The fields of `_Paths` for each path.

    A period's service and stock are their expectations given its supply, which lessens the noise.
    """
    network, periods = horizon.network, horizon.periods
    due = horizon.due + np.zeros_like(demands)
    orders = np.zeros((len(demands), len(network.cost), periods))
    for now in range(periods):
        job.report("Planning period by period", now / periods)
        stop = min(now + horizon.model.window, periods)
        needs = horizon.needs(due, now, stop)
        placed = cheapest(network, needs, horizon.capacity[:, now:stop], job)[0][..., :1]
        orders[..., now : now + 1] = placed
        due[..., now:] += network.arrivals(placed, periods - now)
        if now + 1 < periods:
            due[..., now + 1] += due[..., now] - demands[..., now]
    return orders, *horizon.demand.outcome(due)
