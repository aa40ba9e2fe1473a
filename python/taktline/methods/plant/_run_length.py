"""How often things happen in a plant, which tells how long a simulation must be at least."""

from dataclasses import dataclass

from .._shared._context import DEFAULT_PRECISION, RunContext
from .._shared._tails import samples_for_tail
from ._flows import is_regular, most_starts, visit_ratios, work_per_part
from ._spec import PlantSpec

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
    burst: int = 0  # without randomness, the most parts in one round of the cards

    def unseen_downtime(self, parts: int) -> list[float]:
        """Each station's share that is due to failures which so many parts hardly show."""
        return [
            sum(mode.downtime for mode in modes if mode.per_part * parts < 10)
            for modes in self.modes
        ]


def run_length_bounds(plant: PlantSpec, context: RunContext) -> RunLengthBounds:
    (shares, good), rate = visit_ratios(plant), most_starts(plant)
    harmless = (context.options.precision or DEFAULT_PRECISION) / 20

    events = 1 / plant.supply.time.mean / rate if plant.supply else 0.0
    rarest = samples_for_tail(plant.supply.time) if plant.supply else 1.0  # in parts
    if plant.demand:
        events += 1 / plant.demand.time.mean / good / rate
        rarest = max(rarest, samples_for_tail(plant.demand.time) / good)
    modes = []
    for station, share in zip(plant.stations, shares, strict=True):
        events += 1 / (1 - station.rework)
        rarest = max(rarest, samples_for_tail(station.time) / share, 1 / good)
        modes.append(row := list[_Mode]())
        for failure in station.failures:
            uptime, repair = failure.mttf.mean, failure.mttr.mean
            if failure.clock == "time":
                per_part = station.servers / (uptime + repair) / rate
            else:
                per_part = share * work_per_part(station) / uptime
            row.append(_Mode(per_part, min(1.0, per_part * rate * repair / station.servers)))
            events += 2 * per_part
            if repair / uptime > harmless:
                tail = max(1.0, samples_for_tail(failure.mttr), samples_for_tail(failure.mttf))
                rarest = max(rarest, tail / per_part)

    servers = sum(station.servers for station in plant.stations)
    cards = min((loop.cards for loop in plant.loops if loop.first == plant.route[0]), default=0)
    burst = max((loop.cards for loop in plant.loops), default=0)
    if plant.pallets:
        cards = burst = plant.pallets
    if not is_regular(plant):
        burst = 0
    return RunLengthBounds(
        events=events,
        least_warm_up=max(512, 16 * servers, 4 * cards, _SEEN_IN_WARM_UP * rarest),
        least_run=max(_SEEN_IN_RUN * rarest, min(burst / (20 * harmless), 1e7)),
        modes=modes,
        burst=burst,
    )
