"""The replications of a plant on one of its engines, ready to be run."""

from functools import partial
from typing import cast

from ... import _core
from ..._core import PlantEngine
from ..._errors import MethodError
from .._shared._chained import CHAIN, Chained
from .._shared._context import REPLICATIONS, Options, RunContext
from .._shared._replications import STEP_WORK, Experiment, seeding
from .._shared._statistics import Array
from .._shared._tracing import Tracing
from . import _totals
from ._compiled import compiled, require_engine_memory
from ._lanes import LANES, can_skip, obstacle_to_lanes
from ._luck import luck_groups, without_luck
from ._run_length import RunLengthBounds
from ._spec import PlantSpec

# Work is counted in operations of the lane kernel.
_WORK_OF_AN_EVENT = 15
_WORK_WITH_SCRAP = 3  # which sets the lanes apart
# On the skipping engine, a stop bends the departures of each station a few times, and each bend
# takes a pass down the line.
_WORK_OF_A_STOP = 20
_FEWEST_STOPS = 1e-9  # for each part; with fewer, a clock could not tell the parts apart
_PLACES_FOR_A_SHORT_STEP, _LONGEST_STEP = 200, 10  # the latter in short steps
_ONE_STEP = 1e6  # short steps; chained stretches are the nearer to independent the longer they are


def experiment_on(
    plant: PlantSpec, engine: PlantEngine, bounds: RunLengthBounds, context: RunContext
) -> Experiment:
    """Its lengths are counted in parts."""
    on_lanes = engine is PlantEngine.lanes
    require_engine_memory(plant, REPLICATIONS // LANES if on_lanes else REPLICATIONS)
    fixed = context.fixed_run_length
    is_chained = bool(
        fixed and fixed.is_chained and not (plant.period or context.options.quantiles)
    )
    seeds = seeding(context.options.seed, REPLICATIONS // (CHAIN if is_chained else 1))
    replications = _core.simulate_plant(compiled(plant, engine), engine, seeds, context.poll)

    def focus(paths: Array) -> None:
        replications.group_luck(luck_groups(plant, paths))

    return Experiment(
        replications=cast(_core.Replications, Chained(replications))
        if is_chained
        else replications,
        work=_work(plant, engine, bounds),
        step_work=STEP_WORK * (_ONE_STEP if is_chained else _longer_steps(plant)),
        least_warm_up=bounds.least_warm_up,
        least_run=bounds.least_run,
        better_run=bounds.better_run,
        cycle=bounds.cycle,
        throughput=_totals.throughput,
        lead_time=partial(_totals.lead_time, plant),
        signals=partial(_totals.signals, plant),
        without_luck=partial(without_luck, plant),
        tracing=Tracing(on_lanes, focus if len(plant.stations) > _core.MOST_LUCK_GROUPS else None),
    )


def _longer_steps(plant: PlantSpec) -> float:
    """In each step every replication must be brought into the cache again."""
    return min(max(1, len(plant.places) / _PLACES_FOR_A_SHORT_STEP), _LONGEST_STEP)


def _work(plant: PlantSpec, engine: PlantEngine, bounds: RunLengthBounds) -> float:
    """For one part."""
    if engine is PlantEngine.skipping:
        return _WORK_OF_A_STOP * len(plant.stations) ** 2 * bounds.stops
    if engine is PlantEngine.events:
        return bounds.events * _WORK_OF_AN_EVENT
    return bounds.events * (_WORK_WITH_SCRAP if any(s.scrap for s in plant.stations) else 1)


def choose_engine(
    plant: PlantSpec, bounds: RunLengthBounds | None = None, options: Options | None = None
) -> PlantEngine:
    """The one that the options ask for, or else the quickest that takes the plant."""
    wanted, quantiles = (options.engine, bool(options.quantiles)) if options else (None, False)
    obstacle = obstacle_to_lanes(plant, quantiles=quantiles)
    if wanted == "lanes" and obstacle:
        problem, place = obstacle
        raise MethodError(f'engine "lanes" {problem}; use engine "events"', place)
    engine = PlantEngine[wanted or ("events" if obstacle else "lanes")]
    if bounds and bounds.stops > _FEWEST_STOPS and not (wanted or quantiles) and can_skip(plant):
        return min(engine, PlantEngine.skipping, key=lambda each: _work(plant, each, bounds))
    return engine
