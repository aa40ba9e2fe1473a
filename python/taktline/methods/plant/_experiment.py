"""The replications of a plant on the event engine or the lane kernel, ready to be run."""

from functools import partial

from ... import _core
from ..._errors import MethodError
from .._shared._context import REPLICATIONS, Engine, RunContext
from .._shared._replications import STEP_WORK, Experiment, seeding
from . import _totals
from ._compiled import compiled, require_engine_memory
from ._lanes import LANES, obstacle_to_lanes
from ._run_length import RunLengthBounds
from ._spec import PlantSpec

_WORK_OF_AN_EVENT = {"events": 15, "lanes": 1}  # in operations of the lane kernel
_PLACES_FOR_A_SHORT_STEP, _LONGEST_STEP = 200, 10  # the latter in short steps


def experiment_on(
    plant: PlantSpec, engine: Engine, bounds: RunLengthBounds, context: RunContext
) -> Experiment:
    """Its lengths are counted in parts."""
    require_engine_memory(plant, REPLICATIONS if engine == "events" else REPLICATIONS // LANES)
    return Experiment(
        replications=_core.simulate_plant(
            compiled(plant, engine), engine == "lanes", seeding(context.options.seed), context.poll
        ),
        work=bounds.events * _WORK_OF_AN_EVENT[engine],
        step_work=STEP_WORK * (1 if plant.is_line else _longer_steps(plant)),
        least_warm_up=bounds.least_warm_up,
        least_run=bounds.least_run,
        cycle=bounds.cycle,
        throughput=_totals.throughput,
        lead_time=partial(_totals.lead_time, plant),
        signals=partial(_totals.signals, plant),
    )


def _longer_steps(plant: PlantSpec) -> float:
    """In each step every replication must be brought into the cache again."""
    return min(max(1, len(plant.places) / _PLACES_FOR_A_SHORT_STEP), _LONGEST_STEP)


def choose_engine(plant: PlantSpec, wanted: Engine | None = None) -> Engine:
    obstacle = obstacle_to_lanes(plant)
    if wanted == "lanes" and obstacle:
        problem, place = obstacle
        raise MethodError(f'engine "lanes" {problem}; use engine "events"', place)
    return wanted or ("events" if obstacle else "lanes")
