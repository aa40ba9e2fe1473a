"""How often things happen in a line, which tells how long a simulation must be at least."""

from dataclasses import dataclass

from ..._distributions import Distribution, LogNormal
from ...models._line import Line
from .._job import DEFAULT_PRECISION, Job
from ._capacity import is_regular, most_starts, reaching, work_per_part

# How often each replication must see an event that matters.
_SEEN_IN_WARM_UP, _SEEN_IN_RUN = 4, 12


@dataclass(frozen=True)
class _Mode:
    per_part: float  # failures for each part started
    downtime: float  # share of a server's time


@dataclass(frozen=True)
class Pace:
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


def samples_for_tail(time: Distribution) -> float:
    """About one in so many samples is of the long kind that makes up the variance."""
    return (1 + time.scv) ** (2 if isinstance(time, LogNormal) else 1) / 2


def pace_of(line: Line, job: Job) -> Pace:
    shares, rate = reaching(line), most_starts(line)
    harmless = (job.options.precision or DEFAULT_PRECISION) / 20

    events = 1 / line.supply.time.mean / rate if line.supply else 0.0
    rarest = samples_for_tail(line.supply.time) if line.supply else 1.0  # in parts
    if line.demand:
        events += 1 / line.demand.time.mean / shares[-1] / rate
        rarest = max(rarest, samples_for_tail(line.demand.time) / shares[-1])
    modes = []
    for station, share in zip(line.stations, shares, strict=False):
        events += 1 / (1 - station.rework)
        rarest = max(rarest, samples_for_tail(station.time) / share, 1 / shares[-1])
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

    servers = sum(station.servers for station in line.stations)
    cards = min((loop.cards for loop in line._circuits() if loop.first == 0), default=0)
    burst = max((loop.cards for loop in line._circuits()), default=0)
    if line.pallets:
        cards = burst = line.pallets.count
    burst *= is_regular(line)
    return Pace(
        events=events,
        least_warm_up=max(512, 16 * servers, 4 * cards, _SEEN_IN_WARM_UP * rarest),
        least_run=max(_SEEN_IN_RUN * rarest, min(burst / (20 * harmless), 1e7)),
        modes=modes,
        burst=burst,
    )
