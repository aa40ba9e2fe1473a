"""A plant on the event engine or the lane kernel."""

from dataclasses import replace
from functools import partial

from ... import _core
from ..._errors import MethodError
from ..._results._estimate import Estimate
from .._shared._context import REPLICATIONS, Engine, RunContext
from .._shared._replications import STEP_WORK, Experiment, seeding, simulate
from . import _totals
from ._compiled import compiled, require_engine_memory
from ._deadlock import naming_deadlocks
from ._horizon import simulate_to_horizon
from ._lanes import LANES, obstacle_to_lanes
from ._run_length import RunLengthBounds, run_length_bounds
from ._simulated_result import Reader, ResultT
from ._spec import PlantSpec

WORK_OF_AN_EVENT = {"events": 15, "lanes": 1}  # in operations of the lane kernel
_PLACES_FOR_A_SHORT_STEP, _LONGEST_STEP = 200, 10  # the latter in short steps


def simulate_plant(plant: PlantSpec, context: RunContext, read: Reader[ResultT]) -> ResultT:
    with naming_deadlocks(plant):
        if context.options.horizon:
            return simulate_to_horizon(plant, context.options.horizon, context, read)
        context.report("Setting up the simulation")
        replications, engine = start_replications(plant, context)
        bounds = run_length_bounds(plant, context)
        result = run_replications(
            plant, replications, bounds, WORK_OF_AN_EVENT[engine], context, read
        )
    result.details.update(engine=engine)
    return result


def start_replications(plant: PlantSpec, context: RunContext) -> tuple[_core.Replications, Engine]:
    engine = _choose_engine(plant, context.options.engine)
    require_engine_memory(plant, REPLICATIONS if engine == "events" else REPLICATIONS // LANES)
    seeds = seeding(context.options.seed)
    return _core.simulate_plant(
        compiled(plant, engine), engine == "lanes", seeds, context.poll
    ), engine


def run_replications(
    plant: PlantSpec,
    replications: _core.Replications,
    bounds: RunLengthBounds,
    work_of_an_event: float,
    context: RunContext,
    read: Reader[ResultT],
) -> ResultT:
    """For any engine that fills the rows of totals of this plant."""
    experiment = Experiment(
        replications=replications,
        work=bounds.events * work_of_an_event,
        step_work=STEP_WORK * (1 if plant.is_line else _longer_steps(plant)),
        least_warm_up=bounds.least_warm_up,
        least_run=bounds.least_run,
        throughput=_totals.throughput,
        lead_time=partial(_totals.lead_time, plant),
        signals=partial(_totals.signals, plant),
    )
    outcome = simulate(experiment, context)
    unseen = bounds.unseen_downtime(outcome.parts)
    result = read(plant, outcome.totals, unseen, outcome.details, context)
    # Replications without randomness may all end at one point of a round, and agree on its bias.
    bias = bounds.burst * REPLICATIONS / outcome.parts
    throughput, wip = (
        Estimate(each.value, max(each.error or 0.0, bias * each.value))
        for each in (result.throughput, result.wip)
    )
    return replace(result, throughput=throughput, wip=wip, lead_time_quantiles=outcome.quantiles)


def _longer_steps(plant: PlantSpec) -> float:
    """In each step every replication must be brought into the cache again."""
    return min(max(1, len(plant.places) / _PLACES_FOR_A_SHORT_STEP), _LONGEST_STEP)


def _choose_engine(plant: PlantSpec, wanted: Engine | None) -> Engine:
    obstacle = obstacle_to_lanes(plant)
    if wanted == "lanes" and obstacle:
        problem, place = obstacle
        raise MethodError(f'engine "lanes" {problem}; use engine "events"', place)
    return wanted or ("events" if obstacle else "lanes")
