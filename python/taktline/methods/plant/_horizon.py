"""Many runs of a plant from an empty start to a horizon."""

import math
from dataclasses import replace

import numpy as np

from ... import _core
from ..._core import PlantColumn
from ..._errors import MethodError
from ..._host import instruction_set
from ..._results._output import Output
from ..._wording import roughly
from .._shared._context import REPLICATIONS, RunContext
from .._shared._precision import CutShort, GrowingRun
from .._shared._statistics import ratio
from ._compiled import compiled, require_engine_memory
from ._flows import capacity
from ._run_length import run_length_bounds
from ._simulated_result import Reader, ResultT
from ._spec import PlantSpec
from ._totals import departed, throughput
from ._traffic import traffic

# For each of the groups. Work is counted in events, some ten million of which take a second.
_RUNS_FOR_A_DISTRIBUTION = 128
_STEP_WORK, _MODEST_WORK, _MOST_WORK = 2e5, 2e6, 2e10
_WORK_TO_START_A_STATION = 100


def simulate_to_horizon(
    plant: PlantSpec, horizon: float, context: RunContext, read: Reader[ResultT]
) -> ResultT:
    options = context.options
    if options.quantiles or options.engine == "lanes":
        option = "quantiles" if options.quantiles else 'engine "lanes"'
        raise MethodError(f"a run to a horizon does not take {option}")
    require_engine_memory(plant, context.threads)
    runs = _Runs(plant, horizon, context)
    if options.parts:
        first = math.ceil(options.parts / REPLICATIONS / max(1.0, horizon * traffic(plant).rate))
    else:
        first = max(1, min(_RUNS_FOR_A_DISTRIBUTION, int(_MODEST_WORK / runs.work)))
    runs.require_affordable(first)
    try:
        runs.extend(first)
        if not options.parts:
            runs.extend_to_precision()
    except CutShort:
        done = runs.length / runs.wanted
        context.warnings.append(f"the time limit ended the simulation at {done:.0%}")
    return _result(plant, horizon, runs.engine, context, read)


class _Runs(GrowingRun):
    """Its length is the number of runs in each of as many groups as there are REPLICATIONS."""

    margin = 1.1

    def __init__(self, plant: PlantSpec, horizon: float, context: RunContext) -> None:
        self.horizon = horizon
        self.work = _parts_started(plant, horizon) * run_length_bounds(plant, context).events
        self.work += _WORK_TO_START_A_STATION * len(plant.stations)
        super().__init__(context, max(1, int(_STEP_WORK / self.work)))
        self.engine = _core.HorizonRuns(
            compiled(plant), horizon, context.options.seed, REPLICATIONS
        )

    def step(self, length: int) -> None:
        self.engine.run(length, instruction_set(), self.context.threads, self.context.poll)

    def has_time_for(self, length: int) -> bool:
        """A step that the time limit breaks off spoils the totals, so it must be able to end."""
        return not self.context.has_used(self.length / (self.length + length))

    def reached(self) -> float:
        rows = np.array(self.engine.totals)
        rate = throughput(rows)
        # Where hardly a part comes out, a thousandth of one is precise enough.
        one_a_run = self.length * REPLICATIONS / rows[:, PlantColumn.SPAN].sum()
        return float((rate.error or 0.0) / max(rate.value, one_a_run))

    def require_affordable(self, length: float) -> None:
        if length * self.work > _MOST_WORK and self.context.options.time_limit is None:
            raise MethodError(
                f"{roughly(math.ceil(length) * REPLICATIONS)} runs to a horizon of "
                f"{self.horizon:g} are many hours of simulation or more; ask for less, or set a "
                "time_limit"
            )


def _parts_started(plant: PlantSpec, horizon: float) -> float:
    """The sources may run ahead of the rest, as far as their supplies and the buffers let them."""
    rate = sum(
        min(
            capacity(plant.stations[way[0][0].to]),
            1 / each.supply.time.mean if each.supply else math.inf,
        )
        for each, way in zip(plant.buffers, plant.ways[len(plant.stations) :], strict=True)
        if each.entry
    )
    room = [sum(buffer.places for buffer in plant.buffers if not buffer.entry)]
    if plant.is_line:
        ends = plant.route[0], plant.route[-1]
        room += [loop.cards for loop in plant.loops if (loop.first, loop.last) == ends]
        room.append(plant.pallets or math.inf)
    flows = traffic(plant)
    return min(horizon * rate / flows.starts, horizon * flows.rate + min(room))


def _result(
    plant: PlantSpec,
    horizon: float,
    runs: _core.HorizonRuns,
    context: RunContext,
    read: Reader[ResultT],
) -> ResultT:
    rows, output = np.array(runs.totals), Output._of_runs(horizon, runs.outputs)
    left = departed(rows)
    if not left.any():
        system = "line" if plant.is_line else "plant"
        context.warnings.append(
            f"no part left the {system} by {horizon:g}, so there is no lead time"
        )
    details = {
        "summary": f"{output.runs:,} runs from an empty start to time {horizon:g}, seed "
        f"{context.options.seed}. Errors are 95% half-widths.",
        "seed": context.options.seed,
        "runs": output.runs,
        "parts": int(left.sum()),
        "engine": "events",
    }
    result = read(plant, rows, [0.0] * len(plant.stations), details, context)
    return replace(result, lead_time=ratio(rows[:, PlantColumn.LEAD_TIME], left), output=output)
