"""How often things happen in a plant, which tells how long a simulation must be at least."""

import math
from dataclasses import dataclass

from ..._distributions import Distribution
from ..._errors import InputError
from ..._wording import roughly
from ...models._station import Failure
from ...models.plant._hours import share_of
from .._shared._context import DEFAULT_PRECISION, RunContext
from .._shared._tails import samples_for_tail
from ._flows import ROUNDING, is_regular, work_per_part
from ._spec import PlantSpec, StationSpec
from ._traffic import capacity_of, mean_work, traffic

# How often each replication must see an event that matters.
_SEEN_IN_WARM_UP, _SEEN_IN_RUN = 4, 12
# A failure mode with less downtime than this need be seen only this share as often.
_MINOR_DOWNTIME, _SEEN_OF_MINOR = 0.01, 0.5
# Where a buffer holds all that comes in so many mean repairs, the queue grows with the square of a
# stop, and that takes more of them.
_LONG_REPAIRS, _SEEN_IN_QUEUE = 3, 200
_EVENTS_FOR_TASKS = 1  # an operation with tasks costs about so many events more
# Stops that come more often act as a longer cycle, and each would still have to be simulated.
_MOST_STOPS_A_PART = 20_000


@dataclass(frozen=True)
class Delay:
    """The repairs of one failure mode, or the operations of a station whose times vary widely."""

    station: int
    time: Distribution
    per_part: float  # for each part started
    is_stop: bool


@dataclass(frozen=True)
class RunLengthBounds:
    events: float  # for each part started
    least_warm_up: float  # parts in each replication
    least_run: float
    better_run: float = 0.0  # for the errors of long queues, if it is cheap
    delays: tuple[Delay, ...] = ()
    rate: float = 1.0  # at which parts could start
    load: float = 0.0  # the highest of a station that has capacity to spare
    burst: int = 0  # without randomness, the most parts in one round of a repeating pattern
    cycle: int = 1  # the parts after which its sequence of products repeats

    @property
    def stops(self) -> float:
        """For each part started."""
        return sum(delay.per_part for delay in self.delays if delay.is_stop)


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
    delays, loads, rarest_in_queue = [], [], 0.0
    most_waiting = max((b.places for b in plant.buffers if b.supply or not b.entry), default=0)
    for number, (station, share) in enumerate(zip(plant.stations, shares, strict=True)):
        operations = share / station.batch.least
        events += (1 if plant.is_line else share) / (1 - station.rework)
        # Off a line, a station may get too few parts to matter.
        loads.append(share * rate / capacity_of(plant, number))
        weight = 1.0 if plant.is_line else min(1.0, share + loads[-1])
        if station.time.scv > 1:
            delays.append(Delay(number, station.time, operations, is_stop=False))
        if weight > harmless:
            rarest = max(rarest, samples_for_tail(station.time) / operations, 1 / good)
        work, on_shift = work_per_part(station), 1.0
        if tasks := station.tasks:
            work, on_shift = (
                mean_work(plant, number).run * station.batch.most,
                share_of(tasks.hours),
            )
            events += operations * _EVENTS_FOR_TASKS
            if weight > harmless:
                rarest = max(rarest, _rarest_task(plant, number, harmless) / operations)
        for failure in station.failures:
            uptime, repair = failure.mttf.mean, failure.mttr.mean
            if failure.clock == "time":
                per_part = on_shift * station.servers / (uptime + repair) / rate
            else:
                per_part = operations * work / uptime
            if per_part > _MOST_STOPS_A_PART and context.options.time_limit is None:
                raise _flickering(station, failure, per_part)
            delays.append(Delay(number, failure.mttr, per_part, is_stop=True))
            events += 2 * per_part
            if weight * repair / uptime > harmless:
                tail = max(1.0, samples_for_tail(failure.mttr), samples_for_tail(failure.mttf))
                importance = 1 if repair / uptime > _MINOR_DOWNTIME else _SEEN_OF_MINOR
                rarest = max(rarest, importance * tail / per_part)
                if most_waiting > rate * repair * _LONG_REPAIRS:
                    rarest_in_queue = max(rarest_in_queue, 1 / per_part)

    servers = sum(station.servers for station in plant.stations)
    cards, burst = _rounds_of_cards(plant) if plant.is_line else _rounds_of_parts(plant, rate)
    events += sum(1 for buffer in plant.buffers if buffer.transit)
    events += _turns_of_shifts(plant) / rate
    cycle = plant.products.cycle if plant.products else 1
    if plant.period:  # whole periods are no whole cycles
        burst = max(burst, cycle)
    if not is_regular(plant):
        burst = 0
    return RunLengthBounds(
        events=events,
        least_warm_up=max(512, 16 * servers, 4 * cards, _SEEN_IN_WARM_UP * max(rarest, cycle)),
        least_run=max(_SEEN_IN_RUN * rarest, cycle, min(burst / (20 * harmless), 1e7)),
        better_run=_SEEN_IN_QUEUE * rarest_in_queue,
        delays=tuple(delays),
        rate=rate,
        load=max((load for load in loads if load < 1 - ROUNDING), default=0.0),
        burst=burst,
        cycle=cycle,
    )


def _flickering(station: StationSpec, failure: Failure, per_part: float) -> InputError:
    slower = 1 + failure.mttr.mean / failure.mttf.mean
    return InputError(
        f"a simulation takes at most {_MOST_STOPS_A_PART:,} stops for each part, got about "
        f"{roughly(per_part)} from an mttf of {failure.mttf.mean:g}. With so many, even the "
        "shortest warm-up and run can take many hours; check the unit, or leave this failure out "
        f"and make the station's time {slower:.6g} times as long",
        (station.label,),
    )


def _rarest_task(plant: PlantSpec, number: int, harmless: float) -> float:
    """The operations in which a station shows the tails of its products' times and its set-ups."""
    station, work = plant.stations[number], mean_work(plant, number)
    tasks, rarest = station.tasks, 1.0
    assert tasks
    if tasks.load:
        rarest = samples_for_tail(tasks.load)
    for job, time in tasks.times:
        share = plant.products.shares.get(job, 1 / len(tasks.times)) if plant.products else 1.0
        if share * time.mean > harmless * work.busy:
            rarest = max(rarest, max(1.0, samples_for_tail(time)) / share)
    if work.setup > harmless * work.busy:
        setups = tasks.setups()
        between = max(1.0, min(time.mean for time in setups) / work.setup)
        rarest = max(rarest, between * max(1.0, *map(samples_for_tail, setups)))
    return rarest


def _turns_of_shifts(plant: PlantSpec) -> float:
    """In a time unit, counted for each server that they concern."""
    turns = 0.0
    for station in plant.stations:
        if tasks := station.tasks:
            hours = {tasks.hours, *(plant.crews[crew].hours for crew in tasks.crews)}
            turns += station.servers * sum(2 * len(h.spans) / h.period for h in hours if h)
    return turns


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
