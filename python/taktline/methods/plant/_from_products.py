"""The products, crews and hours of a `Plant` as the engines take them."""

import math
from collections.abc import Iterator, Mapping

from ..._distributions import Distribution
from ...models.plant._hours import Hours
from ...models.plant._plant import Plant
from ._spec import CrewSpec, FamilySpec, JobSpec, ProductsSpec, TaskSpec


def crews_of(plant: Plant) -> tuple[CrewSpec, ...]:
    hours = plant._people.crew_hours
    return tuple(
        CrewSpec(crew.name, crew.size, _if_pausing(hours[crew.name]), crew.walk_time)
        for crew in plant.crews
    )


def _if_pausing(hours: Hours | None) -> Hours | None:
    return hours if hours and hours.has_pauses else None


def tasks_of(plant: Plant) -> Iterator[TaskSpec | None]:
    """For each station. One that they make no difference to has none, and so costs no more."""
    network, hours = plant._network, plant._people.station_hours
    crews = {crew.name: number for number, crew in enumerate(plant.crews)}
    products = {product.name: number for number, product in enumerate(plant.products)}
    times = _times_by_job(plant)
    for name, station in network.stations.items():
        setup = station.setup_time if len(products) > 1 else None
        changeovers = sorted(
            ((products[before], products[after]), time)
            for before, row in (station.setup_times or {}).items()
            for after, time in row.items()
            if before != after and time != setup
        )
        tasks = TaskSpec(
            times=tuple(sorted(times.get(name, {}).items())),
            load=station.load_time,
            setup=setup,
            changeovers=tuple(changeovers),
            crew=crews.get(station.crew or ""),
            setup_crew=crews.get(station.setup_crew or "") if setup or changeovers else None,
            repair_crew=crews.get(station.repair_crew or "") if station.failures else None,
            hours=_if_pausing(hours[name]),
        )
        yield tasks._replace(priority=station.priority) if tasks != TaskSpec() else None


def _times_by_job(plant: Plant) -> dict[str, dict[int, Distribution]]:
    """For each station, those that are not its own."""
    network = plant._network
    times: dict[str, dict[int, Distribution]] = {}
    for job, (number, step) in enumerate(network.jobs if plant.products else ()):
        product = plant.products[number]
        for name in (product.times or ()) if step is None else [product.route[step].station]:
            time = network.time_of(job, name)
            if time and time != network.stations[name]._time():
                times.setdefault(name, {})[job] = time
    return times


def products_of(
    plant: Plant, numbers: Mapping[str, int], entries: Mapping[int | None, list[int]]
) -> ProductsSpec | None:
    """`numbers` are those of the places. `entries` has those of each route's first job, and under
    None those of the sources."""
    if not plant.products:
        return None
    network = plant._network
    families = []
    jobs: dict[int, JobSpec] = {}
    for number, family in enumerate(network.families):
        product, step = network.jobs[family.jobs[0]]
        ahead = int(step is not None and step + 1 < len(plant.products[product].route))
        routings = {numbers[name]: routing for name, routing in family.routings.items()}
        routings |= dict.fromkeys(entries.get(None if step is None else family.jobs[0], ()), 0)
        families.append(FamilySpec(family.jobs, routings, number + ahead))
        jobs |= {
            job: JobSpec(network.jobs[job].product, number, job + ahead) for job in family.jobs
        }

    flowing = {
        plant.products[p].name: job for job, (p, step) in enumerate(network.jobs) if step is None
    }
    sequence = tuple((flowing[each.product], each.count) for each in plant.sequence)
    weights = dict.fromkeys(flowing.values(), 0.0)
    for job, weight in sequence or (
        (job, plant.products[jobs[job].product].share) for job in weights
    ):
        weights[job] += 1.0 if weight is None else weight
    total = math.fsum(weights.values())
    return ProductsSpec(
        names=tuple(product.name for product in plant.products),
        jobs=tuple(jobs[job] for job in range(len(jobs))),
        families=tuple(families),
        shares={job: weight / total for job, weight in weights.items()},
        sequence=sequence,
    )
