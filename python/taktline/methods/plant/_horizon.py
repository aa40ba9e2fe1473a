"""Many runs of a plant to a horizon, from an empty start or from the steady state."""

import math
from abc import abstractmethod
from dataclasses import replace

import numpy as np

from ... import _core
from ..._core import PlantColumn
from ..._errors import MethodError
from ..._host import instruction_set
from ..._results._estimate import Estimate
from ..._results._output import Output
from ..._wording import roughly
from .._shared._context import REPLICATIONS, RunContext
from .._shared._precision import CutShort, GrowingRun
from .._shared._statistics import Array, ratio
from ._compiled import compiled, require_engine_memory
from ._experiment import experiment_on
from ._periods import in_periods
from ._run_length import run_length_bounds
from ._simulated_result import Reader, ResultT
from ._spec import PlantSpec
from ._steady_runs import SteadyRuns
from ._totals import departed, throughput
from ._traffic import capacity_of, traffic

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
    runs = (_FromSteadyState if options.start == "steady" else _FromEmpty)(plant, horizon, context)
    if options.parts:
        first = math.ceil(options.parts / REPLICATIONS / max(1.0, horizon * traffic(plant).rate))
    else:
        first = max(1, min(_RUNS_FOR_A_DISTRIBUTION, int(_MODEST_WORK / runs.work)))
    runs.require_affordable(first)
    runs.prepare()
    try:
        runs.extend(first)
        if not options.parts:
            runs.extend_to_precision()
    except CutShort:
        done = runs.length / runs.wanted
        context.warnings.append(f"the time limit ended the simulation at {done:.0%}")
    return _result(plant, horizon, runs, context, read)


class _Runs(GrowingRun):
    """Its length is the number of runs in each of as many groups as there are REPLICATIONS."""

    margin = 1.1

    def __init__(self, plant: PlantSpec, horizon: float, parts: float, context: RunContext) -> None:
        """Each run takes the work of so many `parts`."""
        self.plant, self.horizon, self.bounds = plant, horizon, run_length_bounds(plant, context)
        self.work = parts * self.bounds.events + _WORK_TO_START_A_STATION * len(plant.stations)
        super().__init__(context, max(1, int(_STEP_WORK / self.work)))

    @abstractmethod
    def prepare(self) -> None:
        """Does what the runs need before the first, once they are known to be affordable."""

    @abstractmethod
    def totals(self) -> Array:
        """By [group, column]."""

    @abstractmethod
    def output(self) -> Output:
        """The distribution of the good parts in a run."""

    def has_time_for(self, length: int) -> bool:
        """A step that the time limit breaks off spoils the totals, so it must be able to end."""
        return not self.context.has_used(self.length / (self.length + length))

    def reached(self) -> float:
        rows = self.totals()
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


class _FromEmpty(_Runs):
    def __init__(self, plant: PlantSpec, horizon: float, context: RunContext) -> None:
        super().__init__(plant, horizon, _parts_started(plant, horizon), context)

    def prepare(self) -> None:
        seed = self.context.options.seed
        self._runs = _core.HorizonRuns(compiled(self.plant), self.horizon, seed, REPLICATIONS)

    def step(self, length: int) -> None:
        self._runs.run(length, instruction_set(), self.context.threads, self.context.poll)

    def totals(self) -> Array:
        return np.array(self._runs.totals)

    def output(self) -> Output:
        return Output._of_runs(self.horizon, self._runs.outputs)


class _FromSteadyState(_Runs):
    def __init__(self, plant: PlantSpec, horizon: float, context: RunContext) -> None:
        self._runs = SteadyRuns(plant, horizon)
        super().__init__(plant, horizon, self._runs.span * traffic(plant).rate, context)

    def prepare(self) -> None:
        plant = self.plant
        experiment = experiment_on(plant, _core.PlantEngine.events, self.bounds, self.context)
        if plant.period:
            experiment = in_periods(plant, plant.period, experiment)
        self._runs.warm_up(experiment, self.context)

    def step(self, length: int) -> None:
        self._runs.run(length, self.context)

    def totals(self) -> Array:
        return self._runs.totals

    def output(self) -> Output:
        """One run inherits from the last, so only the groups are independent of one another."""
        output = Output._of_runs(self.horizon, self._runs.outputs)
        error = (throughput(self.totals()).error or 0.0) * self.horizon
        if self.bounds.burst:  # without randomness the groups may agree on a bias
            error = max(error, output.sd * self.bounds.burst / self.length)
        if_independent = output.mean.error or 0.0
        share = min(1.0, if_independent / error) ** 2 if if_independent and error else 1.0
        return replace(
            output,
            mean=Estimate(output.mean.value, error),
            start="steady",
            independent_runs=max(REPLICATIONS, round(share * output.runs)),
        )


def _parts_started(plant: PlantSpec, horizon: float) -> float:
    """The sources may run ahead of the rest, as far as their supplies and the buffers let them."""
    rate = sum(
        min(
            capacity_of(plant, first)
            if (first := way[0][0].to) < len(plant.stations)
            else math.inf,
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
    runs: _Runs,
    context: RunContext,
    read: Reader[ResultT],
) -> ResultT:
    rows, output = runs.totals(), runs.output()
    left = departed(rows)
    if not left.any():
        system = "line" if plant.is_line else "plant"
        context.warnings.append(
            f"no part left the {system} by {horizon:g}, so there is no lead time"
        )
    details = {
        "summary": f"{output.runs:,} runs from {output._origin()} to time {horizon:g}, seed "
        f"{context.options.seed}. Errors are 95% half-widths.",
        "seed": context.options.seed,
        "runs": output.runs,
        "parts": int(left.sum()),
        "engine": "events",
    }
    result = read(plant, rows, details, context)
    return replace(result, lead_time=ratio(rows[:, PlantColumn.LEAD_TIME], left), output=output)
