"""A plant on the event engine or the lane kernel."""

from dataclasses import replace
from functools import partial

from ... import _core
from ..._errors import MethodError
from ..._results._estimate import Estimate
from ..._results._line import LineResult
from .._shared._context import REPLICATIONS, Engine, RunContext
from .._shared._replications import Experiment, seeding, simulate
from . import _totals
from ._compiled import compiled, naming_deadlocks, require_engine_memory
from ._horizon import simulate_to_horizon
from ._lanes import LANES, obstacle_to_lanes
from ._run_length import RunLengthBounds, run_length_bounds
from ._simulated_result import result_of
from ._spec import PlantSpec

_WORK_OF_AN_EVENT = 15  # in operations of the lane kernel


def simulate_plant(plant: PlantSpec, context: RunContext) -> LineResult:
    with naming_deadlocks(plant):
        if context.options.horizon:
            return simulate_to_horizon(plant, context.options.horizon, context)
        return _simulate_long_run(plant, context)


def _simulate_long_run(plant: PlantSpec, context: RunContext) -> LineResult:
    engine = _choose_engine(plant, context.options.engine)
    require_engine_memory(plant, REPLICATIONS if engine == "events" else REPLICATIONS // LANES)

    context.report("Setting up the simulation")
    bounds = run_length_bounds(plant, context)
    replications = _core.simulate_plant(
        compiled(plant), engine == "lanes", seeding(context.options.seed), context.poll
    )
    work = _WORK_OF_AN_EVENT if engine == "events" else 1
    result = run_replications(plant, replications, bounds, work, context)
    result.details.update(engine=engine)
    return result


def run_replications(
    plant: PlantSpec,
    replications: _core.Replications,
    bounds: RunLengthBounds,
    work_of_an_event: float,
    context: RunContext,
) -> LineResult:
    """For any engine that fills the rows of totals of this plant."""
    experiment = Experiment(
        replications=replications,
        work=bounds.events * work_of_an_event,
        least_warm_up=bounds.least_warm_up,
        least_run=bounds.least_run,
        throughput=_totals.throughput,
        lead_time=_totals.lead_time,
        signals=partial(_totals.signals, plant),
    )
    outcome = simulate(experiment, context)
    unseen = bounds.unseen_downtime(outcome.parts)
    result = result_of(plant, outcome.totals, unseen, outcome.details, context)
    # Replications without randomness may all end at one point of a round, and agree on its bias.
    bias = bounds.burst * REPLICATIONS / outcome.parts
    throughput, wip = (
        Estimate(each.value, max(each.error or 0.0, bias * each.value))
        for each in (result.throughput, result.wip)
    )
    return replace(result, throughput=throughput, wip=wip, lead_time_quantiles=outcome.quantiles)


def _choose_engine(plant: PlantSpec, wanted: Engine | None) -> Engine:
    obstacle = obstacle_to_lanes(plant)
    if wanted == "lanes" and obstacle:
        problem, place = obstacle
        raise MethodError(f'engine "lanes" {problem}; use engine "events"', place)
    return wanted or ("events" if obstacle else "lanes")
