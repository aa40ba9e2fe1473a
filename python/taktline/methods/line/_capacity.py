"""What the stations of a line could make if nothing held them up."""

from itertools import accumulate
from operator import mul

from ..._errors import InputError
from ...models._line import Line
from ...models._station import Clock, Station

# No run could fill a larger buffer of a stable line, so it counts as unlimited.
FILLABLE = 10**6
# Rates that differ by a smaller share count as equal.
ROUNDING = 1e-9


def work_per_part(station: Station) -> float:
    """The mean working time, with rework."""
    return station.time.mean / (1 - station.rework)


def downtime_per_uptime(station: Station, clock: Clock | None = None) -> float:
    """For a server that works whenever it is up. By default, of the failures on both clocks."""
    return sum(f.mttr.mean / f.mttf.mean for f in station.failures if clock in (None, f.clock))


def capacity(station: Station) -> float:
    """The rate at which it takes parts when it is never starved or blocked."""
    return station.servers / (work_per_part(station) * (1 + downtime_per_uptime(station)))


def reaching(line: Line) -> list[float]:
    """The share of the parts started that reaches each station, and last the end of the line."""
    passing = (1 - station.scrap / (1 - station.rework) for station in line.stations)
    shares = list(accumulate(passing, mul, initial=1.0))
    if shares[-1] < 1e-12:
        raise InputError(
            f"scrap must leave at least one good part in 1e12, got a yield of {shares[-1]:.1g}"
        )
    return shares


def start_limits(line: Line) -> list[float]:
    """The rate of starts at the head of the line that would use up each station's capacity."""
    return [capacity(s) / share for s, share in zip(line.stations, reaching(line), strict=False)]


def most_starts(line: Line) -> float:
    """The rate of starts that neither a station, the supply nor the demand lets it exceed."""
    limits = start_limits(line)
    if line.supply:
        limits.append(1 / line.supply.time.mean)
    if line.demand:
        limits.append(1 / line.demand.time.mean / reaching(line)[-1])
    return min(limits)


def assured_starts(line: Line) -> float:
    """A rate of starts that the line reaches with a saturated supply, whatever its buffers.

    At every moment some station has all its servers working or down, for the first is never
    starved and a station is blocked only while the next has no server to spare.
    """
    busy_per_start, down_anyway = 0.0, 0.0
    for station, share in zip(line.stations, reaching(line), strict=False):
        on_time_clock = any(failure.clock == "time" for failure in station.failures)
        if on_time_clock:
            down_anyway += downtime_per_uptime(station)
        rate = station.servers / work_per_part(station) if on_time_clock else capacity(station)
        busy_per_start += share / rate
    return max(0.0, 1 - down_anyway) / busy_per_start


def is_regular(line: Line) -> bool:
    """Whether nothing in it is random, and nothing fails."""
    return all(time.scv == 0 for _, time in line._times()) and not any(
        station.failures or station.scrap or station.rework for station in line.stations
    )
