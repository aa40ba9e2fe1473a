"""A line on the event engine or the lane kernel."""

import math
from dataclasses import replace
from enum import IntEnum
from functools import partial

import numpy as np

from ... import _core
from ..._errors import MethodError
from ..._machine import instruction_set, require_memory
from ..._results._estimate import Estimate
from ..._results._line import BufferResult, LineResult, StationResult, SupplyResult
from ...models._control import MOST_CARDS
from ...models._line import Line
from .._job import REPLICATIONS, Engine, Job
from .._replications import Experiment, Outcome, simulate
from .._statistics import Array, ratio, ratios
from ._bottleneck import bottleneck
from ._pace import Pace, pace_of
from .pull._simulation import backlog_signal, compiled_control, remembered_parts, with_control

# The lane kernel keeps 256 bytes for every place of a finite buffer, used or not.
_MOST_LANE_PLACES = 250_000
_WORK_OF_AN_EVENT = 15


class _Total(IntEnum):
    """The first columns of a replication's row; those of the stations follow."""

    SPAN, GOOD, SCRAPPED, PART_TIME, ACCEPTED, LOST = range(6)


_SHARES = ("working", "blocked", "starved", "down")  # then the time that parts wait before it


def simulate_line(line: Line, job: Job) -> LineResult:
    engine = _choose_engine(line, job.options.engine)
    isa = instruction_set()
    streams = sum(2 + 2 * len(station.failures) for station in line.stations)
    per_server = sum(s.servers * (1 + len(s.failures) / 16) for s in line.stations)
    engines = REPLICATIONS if engine == "events" else REPLICATIONS // 8
    needed = engines * (2500 * streams + 150 * per_server) + 2e5 * len(line.stations)
    needed += 8 * REPLICATIONS * min(remembered_parts(line), 4 * MOST_CARDS)
    require_memory(needed, "the simulation")

    job.report("Setting up the simulation")
    pace = pace_of(line, job)
    replications = _core.simulate_line(
        _compiled(line), engine == "lanes", REPLICATIONS, job.options.seed, isa, job.poll
    )
    work = _WORK_OF_AN_EVENT if engine == "events" else 1
    result = run_replications(line, replications, pace, work, job)
    result.details.update(engine=engine, instruction_set=isa)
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
        throughput=_throughput,
        lead_time=_lead_time,
        signals=partial(_signals, line),
    )
    outcome = simulate(experiment, job)
    result = _result(line, outcome, pace.unseen_downtime(outcome.parts))
    if not line.control:
        return result
    # Replications without randomness may all end at one point of a round, and agree on its bias.
    bias = pace.burst * REPLICATIONS / outcome.parts
    throughput, wip = (
        Estimate(each.value, max(each.error or 0.0, bias * each.value))
        for each in (result.throughput, result.wip)
    )
    by_station, of_control = _split(line, outcome.totals)
    result = replace(result, throughput=throughput, wip=wip)
    return with_control(line, result, of_control, _spans(line, by_station), job)


def _choose_engine(line: Line, wanted: Engine | None) -> Engine:
    obstacle = _against_lanes(line)
    if wanted == "lanes" and obstacle:
        place, problem = obstacle
        raise MethodError(f'engine "lanes" {problem}; use engine "events"', (place,))
    return wanted or ("events" if obstacle else "lanes")


def _against_lanes(line: Line) -> tuple[str, str] | None:
    for index, station in enumerate(line.stations):
        if station.servers > 1:
            return line._label(index), f"needs single servers, got {station.servers}"
        if any(failure.clock == "time" for failure in station.failures):
            return line._label(index), 'needs failures on the operation clock, got clock "time"'
        if line.control and station.scrap:
            return line._label(index), f"takes no scrap under pull control, got {station.scrap:g}"
    places = sum(size for size in _places_before(line) if size != _core.UNLIMITED)
    places += int(remembered_parts(line))
    if places > _MOST_LANE_PLACES:
        return "buffers", f"takes at most {_MOST_LANE_PLACES:,} finite places, got {places:,}"
    return None


def _places_before(line: Line) -> list[int]:
    sizes = (line.supply.buffer if line.supply else math.inf, *line.buffers)
    return [_core.UNLIMITED if math.isinf(size) else int(size) for size in sizes]


def _compiled(line: Line) -> _core.SimulatedLine:
    stations = [
        _core.SimulatedStation(
            station.time._law(),
            station.servers,
            [
                _core.SimulatedFailure(f.mttf._law(), f.mttr._law(), f.clock == "time")
                for f in station.failures
            ],
            station.scrap,
            station.rework,
            places,
        )
        for station, places in zip(line.stations, _places_before(line), strict=True)
    ]
    supply = line.supply.time._law() if line.supply else None
    return _core.SimulatedLine(stations, supply, compiled_control(line))


def _split(line: Line, totals: Array) -> tuple[Array, Array]:
    """The columns by [..., station, column], and those of the control."""
    count, width = len(line.stations), len(_SHARES) + 1
    stations, control = np.split(totals[..., len(_Total) :], [count * width], axis=-1)
    return stations.reshape(*totals.shape[:-1], count, width), control


def _spans(line: Line, by_station: Array) -> Array:
    """On the lane kernel each station covers a span of time of its own."""
    servers = [station.servers for station in line.stations]
    spans: Array = by_station[..., : len(_SHARES)].sum(axis=-1) / servers
    return spans


def _departed(totals: Array) -> Array:
    return totals[..., _Total.GOOD] + totals[..., _Total.SCRAPPED]


def _throughput(totals: Array) -> Estimate:
    return ratio(totals[:, _Total.GOOD], totals[:, _Total.SPAN])


def mean_throughput(totals: Array) -> float:
    """Of any number of replications, and without an error."""
    return float(totals[:, _Total.GOOD].sum() / totals[:, _Total.SPAN].sum())


def _lead_time(totals: Array) -> Estimate:
    return ratio(totals[:, _Total.PART_TIME], _departed(totals))


def _signals(line: Line, history: Array) -> tuple[Array, Array]:
    """Sums over segments of equally many parts, so that no division can fail."""
    by_station, of_control = _split(line, history)
    waiting = by_station[..., -1]
    in_system = history[..., _Total.PART_TIME] + waiting[..., 0]
    overall = [history[..., _Total.SPAN], in_system, *backlog_signal(line, of_control)]
    return np.stack(overall, axis=-1), waiting


def _result(line: Line, outcome: Outcome, unseen_downtime: list[float]) -> LineResult:
    totals = outcome.totals
    by_station, _ = _split(line, totals)
    server_time = by_station[..., : len(_SHARES)].sum(axis=-1)
    shares = {name: ratios(by_station[..., i], server_time) for i, name in enumerate(_SHARES)}
    shares["down"] = [
        Estimate(down.value, (down.error or 0.0) + unseen)
        for down, unseen in zip(shares["down"], unseen_downtime, strict=True)
    ]
    stations = [
        StationResult(name=name, **{share: shares[share][j] for share in _SHARES})
        for j, name in enumerate(line._names())
    ]
    queue, *levels = ratios(by_station[..., -1], _spans(line, by_station))
    lost = totals[:, _Total.LOST]
    return LineResult(
        method="simulation",
        throughput=_throughput(totals),
        wip=ratio(totals[:, _Total.PART_TIME], totals[:, _Total.SPAN]),
        lead_time=_lead_time(totals),
        stations=tuple(stations),
        buffers=tuple(BufferResult(level=level) for level in levels),
        bottleneck=bottleneck(line, stations),
        supply=SupplyResult(queue=queue, lost=ratio(lost, lost + totals[:, _Total.ACCEPTED]))
        if line.supply
        else None,
        lead_time_quantiles=outcome.quantiles,
        details=outcome.details,
    )
