"""A period line by simulation."""

import numpy as np

from ..._errors import ComputationError
from ..._results._estimate import Estimate
from ..._results._period_line import PeriodLineResult, PeriodStageResult
from ...models._period_line import PeriodLine
from .._shared._context import DEFAULT_PRECISION, RunContext
from .._shared._replications import Experiment, Outcome, simulate
from .._shared._service import TAIL, service
from .._shared._statistics import Array, ratio, ratios
from ._simulator import Simulator, Total

_WORK_OF_A_STAGE = 0.2
_SIGHTINGS = 10  # of the rarest quantity that matters, in each replication


def simulate_period_line(line: PeriodLine, context: RunContext) -> PeriodLineResult:
    simulator = Simulator(line)
    stocks, rate = simulator.stocks, line.demand.mean

    def imprecision(totals: Array) -> float:
        wip = ratio(totals[:, stocks].sum(axis=1), totals[:, Total.PERIODS])
        unmet = ratio(totals[:, Total.UNMET], totals[:, Total.DEMANDED])
        # Shortages are rare and come in bursts, so a short run understates their error.
        floor: float = totals[:, Total.PERIODS].sum() ** -0.5
        return max((wip.error or 0.0) / max(wip.value, rate), unmet.error or 0.0, floor)

    def signals(history: Array) -> tuple[Array, Array]:
        # Beside the demand, a backlog that is hardly ever seen says nothing of the warm-up.
        backlog = history[..., Total.BACKLOG] + rate * history[..., Total.PERIODS]
        return np.stack([history[..., stocks].sum(axis=-1), backlog], axis=-1), history[..., stocks]

    least_run = _least_run(line, context.options.precision or DEFAULT_PRECISION)
    experiment = Experiment(
        replications=simulator.start(line._limits(), context.options.seed, bins=TAIL),
        unit="periods",
        work=_WORK_OF_A_STAGE * (len(line.stages) + 1),
        least_warm_up=max(1024, 16 * len(line.stages), least_run / 3),
        least_run=least_run,
        throughput=lambda _: Estimate(rate, 0.0),
        imprecision=imprecision,
        signals=signals,
    )
    try:
        return _result(simulator, simulate(experiment, context))
    except OverflowError:
        raise ComputationError(
            "the backlog grew to hundreds of millions of parts, more than the simulator can count; "
            "count parts in larger lots, or add capacity"
        ) from None


def _least_run(line: PeriodLine, precision: float) -> float:
    """A rare quantity matters by the parts that it moves, times the periods that they last."""
    rate, rarest = line.demand.mean, 1.0
    for quantity in (line.demand, *(stage.capacity for stage in line.stages)):
        chances = np.array(quantity.probabilities)
        distance = np.abs(np.array(quantity.values) - quantity.mean) / rate
        order = np.argsort(chances)
        harm = (chances * distance * np.maximum(distance, 1))[order].cumsum()
        # The rarest values that matter only together need only be seen together.
        rarest = min([rarest, *chances[order].cumsum()[harm > precision / 20][:1]])
    return _SIGHTINGS / rarest


def _result(simulator: Simulator, outcome: Outcome) -> PeriodLineResult:
    line, totals = simulator.line, outcome.totals
    periods, stocks = totals[:, Total.PERIODS], totals[:, simulator.stocks]
    rate = line.demand.mean

    unmet = ratio(totals[:, Total.UNMET], totals[:, Total.DEMANDED])
    if not unmet.value:  # the rule of three: what was never seen may still be this likely
        unmet = Estimate(0.0, min(1.0, 3 / outcome.parts))
    above = totals[:, simulator.histogram][:, ::-1].cumsum(axis=1)[:, ::-1]
    backlog, tail = ratio(totals[:, Total.BACKLOG], periods), ratios(above, periods[:, None])

    levels = ratios(stocks, periods[:, None])
    costs = np.array([stage.holding_cost for stage in line.stages])
    return PeriodLineResult(
        method="simulation",
        throughput=Estimate(rate, 0.0),
        wip=ratio(stocks.sum(axis=1), periods),
        holding_cost=ratio((stocks * costs).sum(axis=1), periods),
        demand=service(rate, unmet, Estimate(0.0, 0.0), backlog, tail),
        stages=tuple(
            PeriodStageResult(
                name=name, stock=level, utilization=Estimate(rate / stage.capacity.mean, 0.0)
            )
            for name, stage, level in zip(line._names(), line.stages, levels, strict=True)
        ),
        details=outcome.details,
    )
