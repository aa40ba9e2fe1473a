"""The time that a part takes of each station, conveyor, supply and crew of a plant."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ...models.plant._hours import share_of, share_of_both, share_of_either
from ._flows import downtime_per_uptime
from ._spec import BufferSpec, PlantSpec, StationSpec, TaskSpec

Node = tuple[int, int]  # a family of jobs, and a place that it comes to


class Work(NamedTuple):
    """The mean times of one server for each part that it takes, with rework."""

    run: float
    load: float = 0.0
    setup: float = 0.0

    @property
    def busy(self) -> float:
        return self.run + self.load + self.setup

    def downtime(self, station: StationSpec) -> float:
        """If it never waits for anything."""
        return self.run * downtime_per_uptime(
            station, "operation"
        ) + self.busy * downtime_per_uptime(station, "time")


class Resource(NamedTuple):
    """Something of which there is only so much, and the share of it that a flow of 1 `uses`.

    Its `owner` is a place, or a crew. The crews are numbered after the places.
    """

    owner: int
    uses: dict[Node, float]


def work_of(plant: PlantSpec, number: int, families: Mapping[int, float]) -> Work:
    """At this station, for parts of the families in these proportions. Set-ups are left out."""
    station, total = plant.stations[number], math.fsum(families.values())
    tasks, run = station.tasks or TaskSpec(), station.time.mean
    if plant.products and tasks.times:
        times = dict(tasks.times)
        run = math.fsum(
            weight / total * share * times.get(job, station.time).mean
            for family, weight in families.items()
            for job, share in plant.products.mix_of(family).items()
        )
    parts = station.batch.most * (1 - station.rework)
    return Work(run / parts, tasks.load.mean / parts if tasks.load else 0.0)


def setup_per_part(plant: PlantSpec, number: int) -> float:
    """An estimate. It is exact for one server that gets its parts in the order of their start."""
    station, products = plant.stations[number], plant.products
    if not (products and (tasks := station.tasks) and tasks.has_setups):
        return 0.0
    own = dict(tasks.changeovers)

    def mean(pair: tuple[int, int]) -> float:
        time = own.get(pair, tasks.setup) if pair[0] != pair[1] else None
        return time.mean if time else 0.0

    visiting = {
        job for family in plant.families_at[number] for job in products.families[family].jobs
    }
    campaigns = [(products.jobs[job].product, n) for job, n in products.sequence if job in visiting]
    if campaigns and visiting <= products.shares.keys():
        pairs = zip(campaigns[-1:] + campaigns, campaigns, strict=False)
        times = (mean((a, b)) * min(station.servers, count) for (a, _), (b, count) in pairs)
        return math.fsum(times) / sum(count for _, count in campaigns)

    shares = _shares_of_products(plant, visiting)
    usual = tasks.setup.mean if tasks.setup else 0.0
    time = usual * (1 - math.fsum(share**2 for share in shares.values()))
    time += math.fsum(shares.get(a, 0) * shares.get(b, 0) * (mean((a, b)) - usual) for a, b in own)
    return max(0.0, time) / station.batch.most


def _shares_of_products(plant: PlantSpec, jobs: set[int]) -> dict[int, float]:
    """Among these jobs. The sources are taken to start as many parts as all the routes."""
    assert plant.products
    specs, starts = plant.products.jobs, plant.products.shares
    rates = {
        specs[each.job].product: 1 / each.supply.time.mean
        for each in plant.buffers
        if each.supply and each.job is not None
    }
    weights: dict[int, float] = {}
    for job in sorted(jobs):
        product = specs[job].product
        weight = rates.get(product) or starts[job] * (sum(rates.values()) or 1)
        weights[product] = weights.get(product, 0.0) + weight
    total = math.fsum(weights.values()) or 1.0
    return {product: weight / total for product, weight in weights.items()}


def resources(plant: PlantSpec, *, certain: bool) -> list[Resource]:
    """With `certain`, a flow uses at least so much, and otherwise about so much.

    The order of the parts decides on the set-ups, and chance on how much of a repair falls into a
    pause. So what is certain counts no set-ups, and as much of each repair off shift as can be.
    """
    found = []
    crews = [Resource(len(plant.places) + n, {}) for n in range(len(plant.crews))]
    for place, spec in enumerate(plant.places):
        nodes = [(family, place) for family in plant.families_at[place]]
        if isinstance(spec, BufferSpec):
            time = (
                spec.supply.time.mean
                if spec.supply
                else spec.transit and spec.transit / spec.places
            )
            found += [Resource(place, dict.fromkeys(nodes, time))] if time else []
            continue
        setup = 0.0 if certain else setup_per_part(plant, place)
        works = {n: work_of(plant, place, {n[0]: 1.0})._replace(setup=setup) for n in nodes}
        found += (Resource(place, uses) for uses in _of_station(plant, spec, works, certain))
        for node, work in works.items():
            for crew, time in _attended(spec, work):
                uses = crews[crew].uses
                uses[node] = uses.get(node, 0.0) + time / heads(plant, crew)
    return [each for each in (*found, *crews) if each.uses]


def heads(plant: PlantSpec, crew: int) -> float:
    """The people of a crew who are there, on average over all hours."""
    return plant.crews[crew].size * share_of(plant.crews[crew].hours)


def _attended(station: StationSpec, work: Work) -> Iterator[tuple[int, float]]:
    """Each crew with the time that it gives to a part."""
    tasks = station.tasks or TaskSpec()
    for crew, time in (
        (tasks.crew, work.load or work.run),
        (tasks.setup_crew, work.setup),
        (tasks.repair_crew, work.downtime(station)),
    ):
        if crew is not None and time:
            yield crew, time


def _of_station(
    plant: PlantSpec, station: StationSpec, works: Mapping[Node, Work], certain: bool
) -> Iterator[dict[Node, float]]:
    """Its servers' time in all, that on shift, and that in which their operators are there."""
    tasks = station.tasks or TaskSpec()
    servers, on_shift = station.servers, share_of(tasks.hours)
    repairers = None if tasks.repair_crew is None else plant.crews[tasks.repair_crew].hours
    in_all = share_of_either(tasks.hours, repairers) if certain else on_shift
    yield {n: (w.busy + w.downtime(station)) / (servers * in_all) for n, w in works.items()}
    if in_all > on_shift:
        yield {node: work.busy / (servers * on_shift) for node, work in works.items()}
    if tasks.crew is not None and (hours := plant.crews[tasks.crew].hours) not in (
        None,
        tasks.hours,
    ):
        together = share_of_both(tasks.hours, hours)
        yield {node: (w.load or w.run) / (servers * together) for node, w in works.items()}
