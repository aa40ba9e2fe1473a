"""A line on the event engine or the lane kernel."""

from dataclasses import replace
from functools import partial

from ... import _core
from ..._errors import MethodError
from ..._results._estimate import Estimate
from ..._results._line import LineResult
from ...models._line import Line
from .._job import REPLICATIONS, Engine, Job
from .._replications import Experiment, seeding, simulate
from . import _totals
from ._compiled import compiled, places_before, require_engine_memory
from ._pace import Pace, pace_of
from ._shifts import simulate_shifts
from .pull._simulation import remembered_parts

# The lane kernel keeps 256 bytes for every place of a finite buffer, used or not.
_MOST_LANE_PLACES = 250_000
_WORK_OF_AN_EVENT = 15


def simulate_line(line: Line, job: Job) -> LineResult:
    if job.options.horizon:
        return simulate_shifts(line, job.options.horizon, job)
    engine = _choose_engine(line, job.options.engine)
    require_engine_memory(line, REPLICATIONS if engine == "events" else REPLICATIONS // 8)

    job.report("Setting up the simulation")
    pace = pace_of(line, job)
    replications = _core.simulate_line(
        compiled(line), engine == "lanes", seeding(job.options.seed), job.poll
    )
    work = _WORK_OF_AN_EVENT if engine == "events" else 1
    result = run_replications(line, replications, pace, work, job)
    result.details.update(engine=engine)
    return result


def run_replications(
    line: Line, replications: _core.Replications, pace: Pace, work_of_an_event: float, job: Job
) -> LineResult:
    """For any engine that fills the rows of totals of this line."""
    experiment = Experiment(
        replications=replications,
        work=pace.events * work_of_an_event,
        least_warm_up=pace.least_warm_up,
        least_run=pace.least_run,
        throughput=_totals.throughput,
        lead_time=_totals.lead_time,
        signals=partial(_totals.signals, line),
    )
    outcome = simulate(experiment, job)
    unseen = pace.unseen_downtime(outcome.parts)
    result = _totals.result_of(line, outcome.totals, unseen, outcome.details, job)
    # Replications without randomness may all end at one point of a round, and agree on its bias.
    bias = pace.burst * REPLICATIONS / outcome.parts
    throughput, wip = (
        Estimate(each.value, max(each.error or 0.0, bias * each.value))
        for each in (result.throughput, result.wip)
    )
    return replace(result, throughput=throughput, wip=wip, lead_time_quantiles=outcome.quantiles)


def _choose_engine(line: Line, wanted: Engine | None) -> Engine:
    obstacle = _against_lanes(line)
    if wanted == "lanes" and obstacle:
        place, problem = obstacle
        raise MethodError(f'engine "lanes" {problem}; use engine "events"', (place,))
    return wanted or ("events" if obstacle else "lanes")


def _against_lanes(line: Line) -> tuple[str, str] | None:
    if line.pallets:
        return "pallets", "takes no closed line"
    for index, station in enumerate(line.stations):
        if station.servers > 1:
            return line._label(index), f"needs single servers, got {station.servers}"
        if any(failure.clock == "time" for failure in station.failures):
            return line._label(index), 'needs failures on the operation clock, got clock "time"'
        if line.control and station.scrap:
            return line._label(index), f"takes no scrap under pull control, got {station.scrap:g}"
    places = sum(size for size in places_before(line) if size != _core.UNLIMITED)
    places += int(remembered_parts(line))
    if places > _MOST_LANE_PLACES:
        return "buffers", f"takes at most {_MOST_LANE_PLACES:,} finite places, got {places:,}"
    return None
