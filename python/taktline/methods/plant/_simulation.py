"""A plant by simulation."""

import math
from dataclasses import replace

from ..._results._estimate import Estimate
from .._shared._context import REPLICATIONS, RunContext
from .._shared._replications import simulate
from ._criticality import CriticalPaths
from ._deadlock import naming_deadlocks
from ._experiment import choose_engine, experiment_on
from ._horizon import simulate_to_horizon
from ._periods import simulate_periods
from ._rare_stops import widened
from ._run_length import RunLengthBounds, run_length_bounds
from ._simulated_result import Reader, ResultT
from ._spec import PlantSpec


def simulate_plant(plant: PlantSpec, context: RunContext, read: Reader[ResultT]) -> ResultT:
    with naming_deadlocks(plant):
        if context.options.horizon:
            return simulate_to_horizon(plant, context.options.horizon, context, read)
        context.report("Setting up the simulation")
        return simulate_long_run(plant, run_length_bounds(plant, context), context, read)


def simulate_long_run(
    plant: PlantSpec, bounds: RunLengthBounds, context: RunContext, read: Reader[ResultT]
) -> ResultT:
    engine = choose_engine(plant, bounds, context.options)
    experiment = experiment_on(plant, engine, bounds, context)
    if plant.period:
        outcome = simulate_periods(plant, plant.period, experiment, context)
    else:
        outcome = simulate(experiment, context)
    rows, warnings = widened(plant, bounds, outcome.totals, outcome.parts)
    is_short = (context.options.parts or math.inf) < REPLICATIONS * bounds.least_run
    if not (context.fixed_run_length or is_short):  # a short run has its warning already
        context.warnings += warnings
    result = read(plant, rows, outcome.details | {"engine": engine.name}, context)
    if outcome.paths is not None and context.simulation:
        paths = CriticalPaths(plant, outcome.paths)
        result = paths.added_to(result)
        context.simulation = replace(
            context.simulation, slopes=paths.slopes(result.throughput.value)
        )
    # Replications without randomness may all end at one point of a round, and agree on its bias.
    bias = bounds.burst * REPLICATIONS / outcome.parts
    throughput, wip = (
        Estimate(each.value, max(each.error or 0.0, bias * each.value))
        for each in (result.throughput, result.wip)
    )
    return replace(result, throughput=throughput, wip=wip, lead_time_quantiles=outcome.quantiles)
