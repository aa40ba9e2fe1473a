"""One or two stations exactly."""

import math
import sys
from dataclasses import replace

from ..._errors import MethodError
from ..._results._estimate import Estimate, quotient
from ..._results._fluid_line import FluidLineResult
from ..._results._line_parts import BufferResult, StationResult
from ..._wording import roughly
from ...models._fluid_line import FluidLine, FluidStation
from .._shared._context import RunContext
from .._shared._effort import TRANSITIONS_A_STATE, chain_effort
from .._shared._fluid import solve_block
from ._states import chain, state_count, times

_MOST_STATES = 1600
_ROUNDING = 16 * sys.float_info.epsilon
_ZERO = Estimate(0.0, 0.0)


def admit(line: FluidLine, most_states: int = _MOST_STATES) -> None:
    if inspected := line._inspectors():
        raise MethodError("the exact method takes no feedback", (line._label(min(inspected)),))
    admit_pair(line, most_states)


def admit_pair(line: FluidLine, most_states: int = _MOST_STATES) -> None:
    stations = line.stations
    if len(stations) > 2:
        raise MethodError(
            "this method takes at most two stations that affect each other, "
            f"got {len(stations)} from {line._label(0)} on"
        )
    if len(stations) == 1 and not stations[0].drift:
        return
    for index, station in enumerate(stations):
        for time in times(station):
            if time._phase_count() is None:
                problem = f"this method needs phase-type times, got {time!r}"
                raise MethodError(problem, (line._label(index),))
        # A repair that can come at any moment ties the quality of one station to the other's.
        timed = any(failure.clock == "time" for failure in station.failures)
        if timed and sum(bool(each.drift) for each in stations) == 2:
            problem = 'this method takes no failure with clock "time" if both stations drift'
            raise MethodError(problem, (line._label(index),))
    if (states := math.prod(map(state_count, stations))) > most_states:
        count = roughly(states if states < 1e300 else math.inf)
        raise MethodError(f"this method takes at most {most_states:,} states, got {count}")


def exact(line: FluidLine, context: RunContext) -> FluidLineResult:
    admit(line)
    if len(line.stations) == 2:
        return _pair(line, context)
    station = line.stations[0]
    if not station.drift:
        return _alone(station, line._names()[0])
    sink = FluidStation(speed=station.speed)
    result = _pair(FluidLine([station.replace(name=None), sink], [0]), context)
    only = replace(result.stations[0], name=line._names()[0], blocked=_ZERO)
    return replace(result, stations=(only,), buffers=())


def _alone(station: FluidStation, name: str) -> FluidLineResult:
    working = station._availability()
    rate = Estimate(station.speed * working, _ROUNDING * station.speed * working)
    up, down = Estimate(working, _ROUNDING), Estimate(1 - working, _ROUNDING)
    return FluidLineResult(
        method="exact",
        throughput=rate,
        total_throughput=rate,
        good_share=Estimate(1.0, 0.0),
        wip=_ZERO,
        lead_time=_ZERO,
        stations=(StationResult(name=name, working=up, blocked=_ZERO, starved=_ZERO, down=down),),
        buffers=(),
        details={"summary": "From the mean up and down times."},
    )


def _pair(line: FluidLine, context: RunContext) -> FluidLineResult:
    """What a station spoils depends on its own work alone, so the two yields multiply."""
    context.report("Solving the two stations")
    (first, first_good), (second, second_good) = map(chain, line.stations)
    block = solve_block(first, second, line.buffers[0], context)
    inflow, outflow, chances = (
        block.inflow.sum(axis=1),
        block.outflow.sum(axis=0),
        block.probabilities,
    )
    total = block.throughput
    context.charge(chain_effort(TRANSITIONS_A_STATE * chances.size))
    # Nothing in the solution forces the flows in and out to agree.
    error = float(abs(inflow.sum() / total - 1)) + _ROUNDING * chances.size

    def estimate(value: float) -> Estimate:
        return Estimate(value, error * value)

    def shares(index: int, down: float) -> StationResult:
        working = total / line.stations[index].speed
        idle = Estimate(max(0.0, 1 - working - down), error)
        return StationResult(
            name=line._names()[index],
            working=estimate(working),
            blocked=_ZERO if index else idle,
            starved=idle if index else _ZERO,
            down=estimate(down),
        )

    # Between nearly balanced stations, rounding in a rate moves a high level far.
    fastest = max((each.wear + each.rates).max() for each in (first, second))
    level_error = min(1.0, error + _ROUNDING * float(fastest) * block.level / total)
    good, level = 1.0, Estimate(block.level, level_error * block.level)
    for station, flow, is_good in zip(
        line.stations, (inflow, outflow), (first_good, second_good), strict=True
    ):
        good *= float(flow @ is_good / flow.sum()) if station.drift else 1.0
    return FluidLineResult(
        method="exact",
        throughput=estimate(total * good),
        total_throughput=estimate(total),
        good_share=estimate(good),
        wip=level,
        lead_time=quotient(level, estimate(total)),
        stations=(
            shares(0, float(chances[first.speeds == 0].sum())),
            shares(1, float(chances[:, second.speeds == 0].sum())),
        ),
        buffers=(BufferResult(level=level),),
        details={"summary": f"A fluid queue with {chances.size:,} states.", "states": chances.size},
    )
