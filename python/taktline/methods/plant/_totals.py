"""The rows of totals that the replications of a plant fill. C++ declares their columns."""

from functools import cached_property

import numpy as np

from ... import _core
from ..._core import (
    BufferColumn,
    CrewColumn,
    DemandColumn,
    LuckColumn,
    PlantColumn,
    ProductColumn,
    StageColumn,
    StationColumn,
    SupplyColumn,
    TaskColumn,
)
from ..._results._estimate import Estimate
from .._shared._statistics import Array, ratio
from ._spec import PlantSpec


class Totals:
    """The blocks of some rows. Each keeps the leading axes of the rows, such as the replication.

    Attributes:
        stations: By [..., station, StationColumn].
        waiting: The time that parts wait, by [..., buffer].
        supplies: By [..., supply, SupplyColumn].
        stages: By [..., station, StageColumn] under pull control.
        demand: By [..., DemandColumn] if there is a demand.
        tail: By [..., n], the time for which more than n demands wait.
        tasks: By [..., station, TaskColumn] if any station has tasks.
        crews: By [..., crew, CrewColumn].
        products: By [..., product, ProductColumn].
        luck: By [..., group of stations, LuckColumn].
    """

    def __init__(self, plant: PlantSpec, rows: Array) -> None:
        self.plant, self.rows = plant, rows
        layout = _core.TotalsLayout(
            len(plant.stations),
            len(plant.buffers),
            len(plant.supplies),
            bool(plant.control),
            bool(plant.demand),
            plant.has_tasks,
            len(plant.crews),
            len(plant.products.names) if plant.products else 0,
        )
        starts = [
            layout.stations,
            layout.buffers,
            layout.supplies,
            layout.stages,
            layout.demand,
            layout.tail,
            layout.tasks,
            layout.crews,
            layout.products,
            layout.luck,
        ]
        _, stations, buffers, supplies, stages, *further = np.split(rows, starts, axis=-1)
        self.demand, self.tail, tasks, crews, products, luck = further
        self.stations = _in_groups(stations, len(StationColumn))
        self.waiting = _in_groups(buffers, len(BufferColumn))[..., BufferColumn.WAITING]
        self.supplies = _in_groups(supplies, len(SupplyColumn))
        self.stages = _in_groups(stages, len(StageColumn))
        self.tasks = _in_groups(tasks, len(TaskColumn))
        self.crews = _in_groups(crews, len(CrewColumn))
        self.products = _in_groups(products, len(ProductColumn))
        self.luck = _in_groups(luck, LuckColumn.COUNT)

    @cached_property
    def server_time(self) -> Array:
        """Of all the servers of each station together."""
        time: Array = self.stations.sum(axis=-1)
        return time + self.tasks.sum(axis=-1) if self.plant.has_tasks else time

    @property
    def spans(self) -> Array:
        """On the lane kernel each station covers a span of time of its own."""
        spans: Array = self.server_time / [station.servers for station in self.plant.stations]
        return spans


def _in_groups(block: Array, columns: int) -> Array:
    return block.reshape(*block.shape[:-1], block.shape[-1] // columns, columns)


def departed(rows: Array) -> Array:
    return rows[..., PlantColumn.GOOD] + rows[..., PlantColumn.SCRAPPED]


def throughput(rows: Array) -> Estimate:
    return ratio(rows[:, PlantColumn.GOOD], rows[:, PlantColumn.SPAN])


def mean_throughput(rows: Array) -> float:
    """Of any number of replications, and without an error."""
    return float(rows[:, PlantColumn.GOOD].sum() / rows[:, PlantColumn.SPAN].sum())


def lead_time(plant: PlantSpec, rows: Array) -> Estimate:
    """On a line it follows from Little's law. That does not hold where pieces part or join."""
    column = PlantColumn.PART_TIME if plant.is_line else PlantColumn.LEAD_TIME
    return ratio(rows[:, column], departed(rows))


def signals(plant: PlantSpec, history: Array, *, by_time: bool = False) -> tuple[Array, Array]:
    """Sums over segments of equal parts, or of equal time, so that no division can fail."""
    totals = Totals(plant, history)
    entries = [number for number, buffer in enumerate(plant.buffers) if buffer.entry]
    in_system = history[..., PlantColumn.PART_TIME] + totals.waiting[..., entries].sum(axis=-1)
    overall = [departed(history) if by_time else history[..., PlantColumn.SPAN], in_system]
    if plant.demand:
        overall.append(totals.demand[..., DemandColumn.BACKLOG])
    return np.stack(overall, axis=-1), totals.waiting
