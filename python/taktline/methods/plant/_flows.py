"""What each station could make if nothing held it up, and the flows along a line."""

from typing import NamedTuple

from ..._distributions import Distribution
from ..._errors import InputError
from ...models._station import Clock, Station
from ._spec import PlantSpec, StationSpec

# No run could fill a larger buffer of a stable line, so it counts as unlimited.
FILLABLE = 10**6
# Rates that differ by a smaller share count as equal.
ROUNDING = 1e-9
_LEAST_YIELD = 1e-12


class VisitRatios(NamedTuple):
    """The share of the parts started that reaches each of the `stations`, and that ends `good`."""

    stations: list[float]
    good: float


def work_per_part(station: Station | StationSpec) -> float:
    """The mean working time, with rework."""
    return station.time.mean / (1 - station.rework)


def passing_share(station: Station | StationSpec) -> float:
    """The share of its parts that a station passes on as good, after any rework."""
    return 1 - station.scrap / (1 - station.rework)


def downtime_per_uptime(station: Station | StationSpec, clock: Clock | None = None) -> float:
    """For a server that works whenever it is up. By default, of the failures on both clocks."""
    return sum(f.mttr.mean / f.mttf.mean for f in station.failures if clock in (None, f.clock))


def capacity(station: Station | StationSpec) -> float:
    """The rate at which it takes parts when it is never starved or blocked."""
    parts = station.servers * (station.batch.most if station.batch else 1)
    return parts / (work_per_part(station) * (1 + downtime_per_uptime(station)))


def visit_ratios(plant: PlantSpec) -> VisitRatios:
    shares, share = [0.0] * len(plant.stations), 1.0
    for station in plant.route:
        shares[station] = share
        share *= passing_share(plant.stations[station])
    if share < _LEAST_YIELD:
        raise InputError(
            f"scrap must leave at least one good part in 1e12, got a yield of {share:.1g}"
        )
    return VisitRatios(shares, share)


def start_limits(plant: PlantSpec) -> list[float]:
    """The rate of starts at the entry that would use up each station's capacity."""
    shares = visit_ratios(plant).stations
    return [capacity(each) / share for each, share in zip(plant.stations, shares, strict=True)]


def most_starts(plant: PlantSpec) -> float:
    """The rate of starts that neither a station, the supply nor the demand lets it exceed."""
    limits = start_limits(plant)
    if plant.supply:
        limits.append(1 / plant.supply.time.mean)
    if plant.demand:
        limits.append(1 / plant.demand.time.mean / visit_ratios(plant).good)
    return min(limits)


def is_regular(plant: PlantSpec) -> bool:
    """Whether nothing in it is random, and nothing fails."""
    arrivals = filter(None, [*plant.supplies.values(), plant.demand])
    return not (
        any(each.time.scv for each in arrivals)
        or any(link.share < 1 for link in plant.links)
        or any(s.failures or s.scrap or s.rework for s in plant.stations)
        or any(time.scv for station in plant.stations for time in times_at(station))
        or any(crew.walk and crew.walk.scv for crew in plant.crews)
        or (
            plant.products
            and not plant.products.sequence
            and 0 < max(plant.products.shares.values(), default=0) < 1
        )
    )


def times_at(station: StationSpec) -> list[Distribution]:
    """Those of all its operations and set-ups."""
    if not (tasks := station.tasks):
        return [station.time]
    of_jobs = (time for _, time in tasks.times)
    return [station.time, *of_jobs, *filter(None, [tasks.load]), *tasks.setups()]
