"""How often things happen in a plant, which tells how long a simulation must be at least."""

import math
from dataclasses import dataclass

from .._shared._context import DEFAULT_PRECISION, RunContext
from .._shared._tails import samples_for_tail
from ._flows import capacity, is_regular, work_per_part
from ._spec import PlantSpec
from ._traffic import traffic

# How often each replication must see an event that matters.
_SEEN_IN_WARM_UP, _SEEN_IN_RUN = 4, 12


@dataclass(frozen=True)
class _Mode:
    per_part: float  # failures for each part started
    downtime: float  # share of a server's time


@dataclass(frozen=True)
class RunLengthBounds:
    events: float  # for each part started
    least_warm_up: float  # parts in each replication
    least_run: float
    modes: list[list[_Mode]]  # of each station
    burst: int = 0  # without randomness, the most parts in one round of a repeating pattern

    def unseen_downtime(self, parts: int) -> list[float]:
        """Each station's share that is due to failures which so many parts hardly show."""
        return [
            sum(mode.downtime for mode in modes if mode.per_part * parts < 10)
            for modes in self.modes
        ]


def run_length_bounds(plant: PlantSpec, context: RunContext) -> RunLengthBounds:
    flows = traffic(plant)
    shares, good, rate = flows.stations, flows.good, flows.rate
    harmless = (context.options.precision or DEFAULT_PRECISION) / 20

    events, rarest = 0.0, 1.0  # the latter in parts
    for supply in plant.supplies.values():
        events += (arrivals := 1 / supply.time.mean / rate)
        rarest = max(rarest, samples_for_tail(supply.time) / (1 if plant.is_line else arrivals))
    if plant.demand:
        events += 1 / plant.demand.time.mean / good / rate
        rarest = max(rarest, samples_for_tail(plant.demand.time) / good)
    modes = []
    for station, share in zip(plant.stations, shares, strict=True):
        operations = share / station.batch.least
        events += (1 if plant.is_line else share) / (1 - station.rework)
        # Off a line, a station may get too few parts to matter.
        weight = 1.0 if plant.is_line else min(1.0, share + share * rate / capacity(station))
        if weight > harmless:
            rarest = max(rarest, samples_for_tail(station.time) / operations, 1 / good)
        modes.append(row := list[_Mode]())
        for failure in station.failures:
            uptime, repair = failure.mttf.mean, failure.mttr.mean
            if failure.clock == "time":
                per_part = station.servers / (uptime + repair) / rate
            else:
                per_part = operations * work_per_part(station) / uptime
            row.append(_Mode(per_part, min(1.0, per_part * rate * repair / station.servers)))
            events += 2 * per_part
            if weight * repair / uptime > harmless:
                tail = max(1.0, samples_for_tail(failure.mttr), samples_for_tail(failure.mttf))
                rarest = max(rarest, tail / per_part)

    servers = sum(station.servers for station in plant.stations)
    cards, burst = _rounds_of_cards(plant) if plant.is_line else _rounds_of_parts(plant, rate)
    events += sum(1 for buffer in plant.buffers if buffer.transit)
    if not is_regular(plant):
        burst = 0
    return RunLengthBounds(
        events=events,
        least_warm_up=max(512, 16 * servers, 4 * cards, _SEEN_IN_WARM_UP * rarest),
        least_run=max(_SEEN_IN_RUN * rarest, min(burst / (20 * harmless), 1e7)),
        modes=modes,
        burst=burst,
    )


def _rounds_of_cards(plant: PlantSpec) -> tuple[float, int]:
    """The parts that a line takes in before one leaves, and the most that leave in a burst."""
    if plant.pallets:
        return plant.pallets, plant.pallets
    cards = min((loop.cards for loop in plant.loops if loop.first == plant.route[0]), default=0)
    return cards, max((loop.cards for loop in plant.loops), default=0)


def _rounds_of_parts(plant: PlantSpec, rate: float) -> tuple[float, int]:
    """The same for any plant."""
    belts = [min(each.places, rate * each.transit) for each in plant.buffers]
    batches = [each.servers * each.batch.most for each in plant.stations]
    inside = sum(belts) + sum(batches)
    limits = [min(each.parts, inside) for each in plant.limits]
    return inside, math.ceil(max([*belts, *batches, *limits]))
