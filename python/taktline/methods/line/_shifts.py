"""Many runs of a line from an empty start to a horizon."""

import math
from dataclasses import replace

import numpy as np

from ... import _core
from ..._errors import MethodError
from ..._machine import instruction_set
from ..._results._line import LineResult
from ..._results._output import Output
from ..._wording import roughly
from ...models._line import Line
from .._job import DEFAULT_PRECISION, REPLICATIONS, Job
from .._statistics import ratio
from ._capacity import most_starts, start_limits
from ._compiled import compiled, require_engine_memory
from ._pace import pace_of
from ._totals import Total, departed, result_of

# For each of the groups. Work is counted in events, some ten million of which take a second.
_RUNS_FOR_A_DISTRIBUTION = 128
_CHUNK_WORK, _MODEST_WORK, _MOST_WORK = 2e5, 2e6, 2e10
_WORK_TO_START_A_STATION = 100


def simulate_shifts(line: Line, horizon: float, job: Job) -> LineResult:
    options = job.options
    if options.quantiles or options.engine == "lanes":
        option = "quantiles" if options.quantiles else 'engine "lanes"'
        raise MethodError(f"a run to a horizon does not take {option}")
    require_engine_memory(line, job.threads)
    # The first station may run ahead of the rest, as far as the supply and the buffers let it.
    parts = horizon * most_starts(line)
    first = min(start_limits(line)[0], 1 / line.supply.time.mean if line.supply else math.inf)
    started = min(horizon * first, parts + _room(line))
    work = started * pace_of(line, job).events + _WORK_TO_START_A_STATION * len(line.stations)
    chunk = max(1, int(_CHUNK_WORK / work))
    shifts = _core.Shifts(compiled(line), horizon, options.seed, REPLICATIONS)

    done, wanted = 0, max(1, min(_RUNS_FOR_A_DISTRIBUTION, int(_MODEST_WORK / work)))
    if options.parts:
        wanted = math.ceil(options.parts / REPLICATIONS / max(1.0, parts))
    while done < wanted:
        if wanted * work > _MOST_WORK and options.time_limit is None:
            raise MethodError(
                f"{roughly(wanted * REPLICATIONS)} runs to a horizon of {horizon:g} are many hours "
                "of simulation or more; ask for less, or set a time_limit"
            )
        job.report("Simulating", done / wanted)
        shifts.run(step := min(chunk, wanted - done), instruction_set(), job.threads, job.poll)
        done += step
        if done == wanted and not options.parts:
            wanted = max(done, math.ceil(done * _shortfall(shifts, job) ** 2 * 1.1))
        if done < wanted and job.has_used(1 - step / (done + step)):
            job.warnings.append(f"the time limit ended the simulation at {done / wanted:.0%}")
            break
    return _result(line, horizon, shifts, job)


def _room(line: Line) -> float:
    """About the most parts that can wait in the line."""
    end = len(line.stations) - 1
    cards = [loop.cards for loop in line._circuits() if (loop.first, loop.last) == (0, end)]
    return min(sum(line.buffers), *cards, line.pallets.count if line.pallets else math.inf)


def _shortfall(shifts: _core.Shifts, job: Job) -> float:
    """How many times too wide the interval of the mean output is, or 0 if it is not."""
    totals = np.array(shifts.totals)
    rate = ratio(totals[:, Total.GOOD], totals[:, Total.SPAN])
    # Where hardly a part comes out, a thousandth of one is precise enough.
    scale = max(rate.value, sum(shifts.outputs.values()) / totals[:, Total.SPAN].sum())
    excess = (rate.error or 0.0) / scale / (job.options.precision or DEFAULT_PRECISION)
    return float(excess) if excess > 1 else 0.0


def _result(line: Line, horizon: float, shifts: _core.Shifts, job: Job) -> LineResult:
    totals, output = np.array(shifts.totals), Output._of_runs(horizon, shifts.outputs)
    left = departed(totals)
    if not left.any():
        job.warnings.append(f"no part left the line by {horizon:g}, so there is no lead time")
    details = {
        "summary": f"{output.runs:,} runs from an empty start to time {horizon:g}, seed "
        f"{job.options.seed}. Errors are 95% half-widths.",
        "seed": job.options.seed,
        "runs": output.runs,
        "parts": int(left.sum()),
        "engine": "events",
    }
    result = result_of(line, totals, [0.0] * len(line.stations), details, job)
    return replace(result, lead_time=ratio(np.array(shifts.lead_times), left), output=output)
