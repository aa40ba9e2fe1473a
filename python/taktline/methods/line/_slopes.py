"""A quick look at what one more place would gain in each buffer of a long line."""

import math

import numpy as np

from ... import _core
from ..._core import PlantEngine
from ...models._line import Line
from .._shared._context import RunContext
from .._shared._effort import simulation_effort
from .._shared._replications import seeding
from .._shared._statistics import Array
from ..plant._compiled import compiled
from ..plant._criticality import CriticalPaths
from ..plant._from_line import spec_of
from ..plant._lanes import LANES, obstacle_to_lanes
from ..plant._run_length import run_length_bounds

# A look takes at least so many parts in each of the kernel's lanes, so many least runs, and so many
# times the square of the mean buffer, in which a level wanders over its range.
_LEAST_PARTS, _LEAST_RUNS, _WANDERINGS = 12_000, 2, 20
_WARM_UP_SHARE = 1 / 6  # is enough, since the buffers start half full
_MOST_WORK = 2e8


def parts_for_a_look(line: Line, context: RunContext) -> int | None:
    """None for a line that the lane kernel does not take, or on which a look would not be quick."""
    plant = spec_of(line)
    if plant.control or obstacle_to_lanes(plant) or not all(map(math.isfinite, line.buffers)):
        return None
    bounds = run_length_bounds(plant, context)
    mixing = _WANDERINGS * float(np.mean(line.buffers)) ** 2
    parts = math.ceil(max(_LEAST_PARTS, _LEAST_RUNS * bounds.least_run, mixing))
    return parts if LANES * parts * bounds.events <= _MOST_WORK else None


def buffer_slopes(line: Line, parts: int, seed: int, context: RunContext) -> Array:
    """How often the critical path crosses each buffer by blocking. One look is noisy."""
    plant = spec_of(line)
    bounds, spec = run_length_bounds(plant, context), compiled(plant, PlantEngine.lanes)
    spec.starting_gap = 1 / bounds.rate
    lanes = _core.simulate_plant(spec, PlantEngine.lanes, seeding(seed, LANES), context.poll)
    lanes.advance(np.full((1, 1), _WARM_UP_SHARE * parts, np.uint64), 1, context.poll)
    lanes.trace(True)
    lanes.advance(np.full((1, 1), parts, np.uint64), 1, context.poll)
    context.charge(simulation_effort(LANES * parts * bounds.events))
    blockings = CriticalPaths(plant, np.array(lanes.take_paths())).slopes(bounds.rate).blockings
    assert blockings is not None
    return blockings
