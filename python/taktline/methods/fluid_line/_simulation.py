"""A fluid line by simulation."""

from enum import IntEnum

import numpy as np

from ... import _core
from ..._errors import MethodError
from ..._host import require_memory
from ..._results._estimate import Estimate
from ..._results._fluid_line import FluidLineResult
from ..._results._line_parts import BufferResult, StationResult
from ..._wording import roughly
from ...models._fluid_line import FluidLine
from .._shared._context import DEFAULT_PRECISION, REPLICATIONS, RunContext
from .._shared._replications import Experiment, Outcome, seeding, simulate
from .._shared._statistics import Array, ratio, ratios
from ._run_length import Disturbance, disturbances, least_run

_WORK_OF_A_STOP = 60
_MOST_STOPS_A_PART = 1e5
_LONGEST_RUN = 1e15
_BYTES_A_STREAM = 1500
_SPAN, _BAD, _FIRST_STATION = range(3)


class _Column(IntEnum):
    """Of each station, as in cpp/simulation/fluid/fluid_engine.h."""

    MADE, BLOCKED, STARVED, DOWN, STOCK = range(5)


def _of_stations(totals: Array, column: _Column) -> Array:
    return totals[..., _FIRST_STATION + column :: len(_Column)]


def _made(totals: Array) -> Array:
    return _of_stations(totals, _Column.MADE)[..., -1]


def _good(totals: Array) -> Array:
    return np.maximum(_made(totals) - totals[..., _BAD], 0)


def _signals(history: Array) -> tuple[Array, Array]:
    span = history[..., _SPAN]
    levels = _of_stations(history, _Column.STOCK) / span[..., None]
    return np.stack([span, levels.sum(axis=-1), _good(history)], axis=-1), levels


def _start(line: FluidLine, context: RunContext) -> _core.Replications:
    streams = sum(2 * len(each.failures) + (5 if each.drift else 1) for each in line.stations)
    needed = REPLICATIONS * _BYTES_A_STREAM * streams + 2e5 * len(line.stations)
    require_memory(needed, "the simulation")
    inspectors, stations = line._inspectors(), []
    for index, (station, size) in enumerate(zip(line.stations, (*line.buffers, 0), strict=True)):
        failures = [
            _core.SimulatedFailure(
                failure.mttf._law(), failure.mttr._law(), failure.clock == "time"
            )
            for failure in station.failures
        ]
        quality = None
        if drift := station.drift:
            own, fed_back = (t._law() if t else None for t in (drift.mttd, drift.feedback_mttd))
            quality = _core.SimulatedDrift(
                drift.mttf._law(), drift.mttr._law(), own, fed_back, inspectors.get(index, index)
            )
        stations.append(_core.SimulatedFluidMachine(station.speed, failures, quality, size))
    seed = context.options.seed
    return _core.simulate_fluid_line(
        _core.SimulatedFluidLine(stations), seeding(seed), context.poll
    )


def stops_and_least_run(line: FluidLine, context: RunContext) -> tuple[float, float]:
    """The stops for each part, and the fewest parts that a replication must make."""
    found = disturbances(line)
    stops = sum(1 / each.spacing for each in found)
    if stops > _MOST_STOPS_A_PART:
        raise MethodError(
            f"the stations stop about {roughly(stops)} times for each part made, too often to "
            "simulate; count the material in a smaller unit, or add buffers"
        )
    least = least_run(found, context.options.precision or DEFAULT_PRECISION)
    if least > _LONGEST_RUN:
        raise MethodError(
            f"seeing the rarest stops often enough takes about {roughly(least)} parts, too many to "
            "count; count the material in a larger unit"
        )
    return stops, least


def simulate_fluid_line(line: FluidLine, context: RunContext) -> FluidLineResult:
    context.report("Setting up the simulation")
    stops, least = stops_and_least_run(line, context)
    experiment = Experiment(
        replications=_start(line, context),
        work=max(_WORK_OF_A_STOP * stops, 1e-9),  # the floor keeps runs countable in 64 bits
        least_warm_up=least,
        least_run=least,
        throughput=lambda totals: ratio(_good(totals), totals[:, _SPAN]),
        signals=_signals,
    )
    return _result(line, simulate(experiment, context), disturbances(line))


def trial(line: FluidLine, warm_up: int, parts: int, context: RunContext) -> Estimate:
    """The total throughput over a fixed run, whose random numbers do not depend on the buffers."""
    lengths = np.array([[warm_up], [parts]], dtype=np.uint64).repeat(REPLICATIONS, axis=1)
    totals = _start(line, context).advance(lengths, context.threads, context.poll)[1]
    return ratio(_made(totals), totals[:, _SPAN])


def _result(line: FluidLine, outcome: Outcome, found: list[Disturbance]) -> FluidLineResult:
    totals = outcome.totals
    span, stocks = totals[:, _SPAN], _of_stations(totals, _Column.STOCK)
    # What the run hardly saw is missing from the spread of the replications.
    unseen = min(1.0, sum(each.harm for each in found if outcome.parts < 10 * each.spacing))

    def widened(estimate: Estimate, scale: float | None = None) -> Estimate:
        unseen_error = unseen * (estimate.value if scale is None else scale)
        return Estimate(estimate.value, (estimate.error or 0.0) + unseen_error)

    possible = span[:, None] * [station.speed for station in line.stations]
    working, blocked, starved, down = (
        [widened(share, 1.0) for share in ratios(_of_stations(totals, column), possible)]
        for column in (_Column.MADE, _Column.BLOCKED, _Column.STARVED, _Column.DOWN)
    )
    drifts = any(station.drift for station in line.stations)
    return FluidLineResult(
        method="simulation",
        throughput=widened(ratio(_good(totals), span)),
        total_throughput=widened(ratio(_made(totals), span)),
        good_share=widened(ratio(_good(totals), _made(totals))) if drifts else Estimate(1.0, 0.0),
        wip=ratio(stocks.sum(axis=1), span),
        lead_time=ratio(stocks.sum(axis=1), _made(totals)),
        stations=tuple(
            StationResult(
                name=name, working=working[i], blocked=blocked[i], starved=starved[i], down=down[i]
            )
            for i, name in enumerate(line._names())
        ),
        buffers=tuple(BufferResult(level=each) for each in ratios(stocks, span[:, None])[:-1]),
        details=outcome.details,
    )
