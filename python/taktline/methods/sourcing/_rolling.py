"""The rolling horizon over a finite span: the linear program replayed on sampled demand."""

from dataclasses import dataclass

import numpy as np

from ..._results._estimate import Estimate
from ..._results._sourcing import SourcedProductResult, SourcingResult
from ...models._sourcing import Sourcing
from .._shared._context import REPLICATIONS, OutOfTime, RunContext
from .._shared._effort import require_affordable
from .._shared._precision import GrowingRun
from .._shared._statistics import STUDENT, Array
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


def plan_rolling(model: Sourcing, context: RunContext) -> SourcingResult:
    horizon = Horizon(model)
    network, periods = horizon.network, horizon.periods
    context.report("Solving the linear program")
    horizon.opening_plan(min(model.window, periods), context)
    paths, rounds = _sample(horizon, context)

    service, orders = paths.service.mean(axis=0), paths.orders.mean(axis=0)
    # Many periods are tested, so a miss must be twice the half-width.
    missed = service + 2 * _half_width(paths.service) < horizon.level - 1e-7
    reachable = network.reachable(periods)
    horizon.warn_of_misses(missed & ~reachable, service, TOO_SOON, context)
    cause = "capacity cannot catch up; add some, or lengthen the window"
    horizon.warn_of_misses(missed & reachable, service, cause, context)

    production, holding = _costs(horizon, paths)
    count, seed = rounds * REPLICATIONS, context.options.seed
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


class _Rounds(GrowingRun):
    """Its length is the number of rounds, each of which replays every replication once."""

    margin = 1.0

    def __init__(self, horizon: Horizon, context: RunContext) -> None:
        network, window = horizon.network, min(horizon.model.window, horizon.periods)
        columns = (len(network.cost) + 2 * len(network.load)) * window
        super().__init__(context, min(max(1, _COLUMNS // (columns * REPLICATIONS)), _MOST_ROUNDS))
        self.horizon = horizon
        self.columns = columns * horizon.periods  # of all the programs of one horizon
        self.work = _WORK_OF_A_COLUMN * self.columns
        self._random = np.random.default_rng(context.options.seed)
        self._sums = [np.zeros(())] * 3

    def step(self, length: int) -> None:
        demands = self.horizon.demand.draw(self._random, length * REPLICATIONS)
        batch = _replay(self.horizon, demands, self.context)
        split = (each.reshape(length, REPLICATIONS, *each.shape[1:]) for each in batch)
        self._sums = [
            total + each.sum(axis=0) for total, each in zip(self._sums, split, strict=True)
        ]

    def means(self) -> _Paths:
        return _Paths(*(total / self.length for total in self._sums))

    def reached(self) -> float:
        cost = _mean(np.add(*_costs(self.horizon, self.means())))
        return (cost.error or 0.0) / (cost.value or 1.0)

    def require_affordable(self, length: float) -> None:
        cause = f"precision={self.precision:g}"
        require_affordable(length * REPLICATIONS, "horizons", self.work, cause, self.context)

    def approach(self, needed: float) -> bool:
        """Rounds are dear, and a few foretell poorly how many are needed, so they double."""
        return super().approach(2 * self.length)


def _sample(horizon: Horizon, context: RunContext) -> tuple[_Paths, int]:
    """The means of each replication over some rounds, and their number."""
    options, rounds = context.options, _Rounds(horizon, context)
    first = min(max(_COLUMNS // (rounds.columns * REPLICATIONS), 1), _MOST_ROUNDS)
    if options.parts:
        cause = f"parts={options.parts:,}"
        require_affordable(options.parts, "horizons", rounds.work, cause, context)
        first = -(-options.parts // REPLICATIONS)
    try:
        rounds.extend(first)
        if options.precision:
            rounds.extend_to_precision()
    except OutOfTime:
        if not rounds.length:
            raise
        context.warnings.append(
            f"the time limit of {options.time_limit:g} s ended the simulation after "
            f"{rounds.length * REPLICATIONS:,} horizons"
        )
    return rounds.means(), rounds.length


def _replay(horizon: Horizon, demands: Array, context: RunContext) -> tuple[Array, Array, Array]:
    """The fields of `_Paths` for each path.

    A period's service and stock are their expectations given its supply, which lessens the noise.
    """
    network, periods = horizon.network, horizon.periods
    due = horizon.due + np.zeros_like(demands)
    orders = np.zeros((len(demands), len(network.cost), periods))
    for now in range(periods):
        context.report("Planning period by period", now / periods)
        stop = min(now + horizon.model.window, periods)
        needs = horizon.needs(due, now, stop)
        placed = cheapest(network, needs, horizon.capacity[:, now:stop], context)[0][..., :1]
        orders[..., now : now + 1] = placed
        due[..., now:] += network.arrivals(placed, periods - now)
        if now + 1 < periods:
            due[..., now + 1] += due[..., now] - demands[..., now]
    return orders, *horizon.demand.outcome(due)
