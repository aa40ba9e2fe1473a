"""Whether every unlimited queue of a line is emptied faster than it is filled."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from ..._errors import UnstableError
from ..._results._estimate import Estimate
from ...models._control import MOST_CARDS, Control, Loop
from ...models._line import Line
from ...models._supply import Supply
from .._shared._context import RunContext
from ..plant._flows import (
    FILLABLE,
    ROUNDING,
    capacity,
    downtime_per_uptime,
    is_regular,
    most_starts,
    visit_ratios,
    work_per_part,
)
from ..plant._from_line import spec_of
from ..plant._simulated_result import result_of
from ..plant._simulation import simulate_plant
from ..plant._spec import PlantSpec
from ._auto import auto
from .pull._limits import covered


@dataclass
class _Stretch:
    """Stations between two unlimited buffers, and the rate at which they can start parts."""

    whole: Line
    first: int
    end: int
    supply: Supply | None
    _closely: Estimate | None = None  # its throughput, once that is known

    @cached_property
    def line(self) -> Line:
        whole, first, end = self.whole, self.first, self.end
        loops = [
            Loop(
                loop.first + 1 - first,
                loop.last + 1 - first,
                cards=min(loop.cards, MOST_CARDS),  # stocks can add up to more
                returns=loop.returns,
            )
            for loop in whole._circuits()
            if first <= loop.first < end
        ]
        return Line(
            # A name such as "station 1" could clash with that of a nameless station.
            [each.replace(name=None) if each.name else each for each in whole.stations[first:end]],
            whole.buffers[first : end - 1],
            supply=self.supply,
            control=Control("loops", loops=loops) if loops else None,
            demand=whole.demand if end == len(whole.stations) else None,
        )

    @cached_property
    def plant(self) -> PlantSpec:
        return spec_of(self.line)

    def bounds(self) -> tuple[float, float]:
        line, plant = self.line, self.plant
        most = most_starts(plant)
        if line.supply or line.demand:
            return 0.0, most
        if line.control:  # at least one part is always being worked on
            alone = [station.replace(servers=1) for station in line.stations]
            return _assured_starts(spec_of(Line(alone, line.buffers))), most
        if self.end - self.first == 1 or is_regular(plant):
            return most, most
        return _assured_starts(plant), most

    def measured(self, context: RunContext, roughly: bool = False) -> tuple[float, float]:
        low, high = self.bounds()
        if low == high:
            return low, high
        if roughly:
            good = simulate_plant(self.plant, context.subtask(precision=0.02), result_of).throughput
        else:
            good = self._closely = self._closely or auto(self.line, context.subtask()).throughput
        margin = 2 * (good.error or 0.0) + 0.01 * good.value * roughly
        share = visit_ratios(self.plant).good
        return (good.value - margin) / share, (good.value + margin) / share

    def label(self) -> str:
        first, last = self.whole._label(self.first), self.whole._label(self.end - 1)
        return first if first == last else f"the stretch from {first} to {last}"


def _assured_starts(plant: PlantSpec) -> float:
    """A rate of starts that a line reaches with a saturated supply, whatever its buffers.

    At every moment some station has all its servers working or down, for the first is never
    starved and a station is blocked only while the next has no server to spare.
    """
    busy_per_start, down_anyway = 0.0, 0.0
    for station, share in zip(plant.stations, visit_ratios(plant).stations, strict=True):
        on_time_clock = any(failure.clock == "time" for failure in station.failures)
        if on_time_clock:
            down_anyway += downtime_per_uptime(station)
        rate = station.servers / work_per_part(station) if on_time_clock else capacity(station)
        busy_per_start += share / rate
    return max(0.0, 1 - down_anyway) / busy_per_start


def require_stable(line: Line, context: RunContext) -> None:
    """Bounds settle most cases. Where they do not, the stretches are evaluated on their own."""
    if line.pallets or not context.options._needs_steady_state:
        return None
    if line.demand and line.demand.backlog > FILLABLE:
        return _require_demand_met(line, 1 / line.demand.time.mean, context)
    plant = spec_of(line)
    shares = visit_ratios(plant).stations
    stretches = _stretches(line)
    all_regular = is_regular(plant)
    head = None
    if line.supply and line.supply.buffer > FILLABLE:
        starts = (1 / line.supply.time.mean,) * 2
    else:
        head = stretches.pop(0)
        head.supply = line.supply
        starts = head.bounds() if stretches else (0.0, 0.0)

    for stretch in stretches:
        share = shares[stretch.first]
        takes = stretch.bounds()
        for roughly in (True, False):
            if head and not _clearly_below(starts[1] * share, takes[0]):
                starts = head.measured(context, roughly)
            if not _clearly_below(starts[1] * share, takes[0]):
                takes = stretch.measured(context, roughly)
        if _clearly_below(starts[1] * share, takes[0]):
            continue
        arrives = sum(starts) / 2 * share
        # Without randomness, equal rates leave a queue as it is.
        if arrives <= takes[1] * (1 + ROUNDING) and (
            all_regular or is_regular(_Stretch(line, 0, stretch.end, line.supply).plant)
        ):
            continue
        raise _unstable(stretch, arrives, takes)


def _stretches(line: Line) -> list[_Stretch]:
    count = len(line.stations)
    bounded = covered(line._circuits(), count)
    cuts = [j + 1 for j, size in enumerate(line.buffers) if size > FILLABLE and not bounded[j]]
    return [_Stretch(line, a, b, None) for a, b in pairwise([0, *cuts, count])]


def _require_demand_met(line: Line, demand: float, context: RunContext) -> None:
    """With an unlimited backlog, the line must follow the demand and be able to exceed it."""
    plant = spec_of(line)
    regular, own = is_regular(plant), _stretches(line)
    raw = bool(line.supply and line.supply.buffer > FILLABLE)
    if raw or len(own) > 1:
        raise UnstableError(
            "there is no steady state: parts come into this unlimited queue independently of the "
            "demand, so either it or the backlog grows without limit; limit one of them",
            ("supply" if raw else f"buffer {own[0].end}",),
        )
    shares, stretches = visit_ratios(plant), _stretches(line.replace(demand=None))
    stretches[0].supply = line.supply
    short = []
    for stretch in stretches:
        good = shares.good / shares.stations[stretch.first]
        if _clearly_below(demand, good * stretch.bounds()[0]):
            continue
        if _clearly_below(demand, good * stretch.measured(context, roughly=True)[0]):
            continue
        low, high = (good * rate for rate in stretch.measured(context))
        if not (_clearly_below(demand, low) or (regular and demand <= high * (1 + ROUNDING))):
            short.append((low + high) / 2)
    if short:
        raise UnstableError(
            f"the backlog grows without limit: the demand has a rate of {demand:.4g}, and the "
            f"line's capacity under this control is {min(short):.4g}; add cards or capacity, or "
            "limit the backlog",
            ("demand",),
        )


def _clearly_below(rate: float, limit: float) -> bool:
    return rate < limit * (1 - ROUNDING)


def _unstable(stretch: _Stretch, arrives: float, takes: tuple[float, float]) -> UnstableError:
    line, index = stretch.whole, stretch.first - 1
    if line.supply and index < 0:
        place, size = "supply", line.supply.buffer
    else:
        place, size = f"buffer {index + 1}", line.buffers[index]
    most = takes[1] if arrives > takes[1] else sum(takes) / 2
    fate = "grows without limit" if math.isinf(size) else f"would have to grow to {size:,} parts"
    return UnstableError(
        f"the line is unstable: parts arrive at a rate of {arrives:.4g} and {stretch.label()} can "
        f"take no more than {most:.4g}, so the queue {fate}; give the buffer a size of at most "
        f"{FILLABLE:,}, or add capacity after it",
        (place,),
    )
