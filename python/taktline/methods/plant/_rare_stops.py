"""Wider errors where a run has seen too few of the long stops that shape its queues.

A stop too rare to matter for throughput can dominate a queue, since the parts that pile up and the
time for which they wait both grow with its length. The replications agree while none has seen one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._core import (
    DemandColumn,
    PlantColumn,
    ProductColumn,
    StationColumn,
    SupplyColumn,
)
from ..._wording import roughly
from .._shared._context import REPLICATIONS
from .._shared._statistics import STUDENT, Array
from .._shared._tails import long_sample, longest_of
from ._run_length import Delay, RunLengthBounds
from ._spec import PlantSpec
from ._totals import Totals

# What the unseen delays add to a total is taken as so many of the longest that a run can expect,
# and as at most so many times what all of them add on average.
_LONGEST_DELAYS, _OF_THE_MEAN = 3.0, 2.0
# An interval holds while that is below this share of its half-width, or while the total has no more
# than this skewness. Both were set by the coverage of M/G/1 queues.
_HARMLESS, _MOST_SKEW = 0.1, 0.45
_UNFELT = 1e-4  # no share or level is asked to be more precise than this
_SEEN = 30  # delays, from which on their own spread is in the error
# A station with less spare capacity empties a finite buffer by chance, about as quickly.
_MOST_LOAD_AT_FINITE_BUFFER = 0.95
# Adding a multiple of this to some totals widens their error by that multiple, and keeps their sum.
_SPREAD = (
    np.resize([1.0, -1.0], REPLICATIONS) * math.sqrt(REPLICATIONS - 1) / STUDENT / REPLICATIONS
)


@dataclass(frozen=True)
class _Sample:
    """So many delays of one kind, in a flow at this `rate` that is worked off at this `load`."""

    delay: Delay
    count: float
    rate: float
    load: float

    def _pile(self, length: float, places: float) -> float:
        """The time that parts wait, added up, because of one delay. With no places, its length."""
        if not places:
            return length
        height = min(places, self.rate * length)
        load = self.load if math.isinf(places) else min(self.load, _MOST_LOAD_AT_FINITE_BUFFER)
        return height * length + height**2 / self.rate / 2 * (1 / (1 - load) - 2)

    def _weighted(self, power: int, places: float, longest: float = math.inf) -> float:
        """The pile of a delay that is drawn with the weight of its pile to this power."""
        linear, square = (long_sample(self.delay.time, k) for k in (power, 2 * power + 0.5))
        return self._pile(min(square, max(linear, places / self.rate), longest), places)

    def unseen(self, places: float) -> float:
        """By how much a total may be short."""
        mean = self.count * self._weighted(0, places)
        longest = self._weighted(2, places, longest_of(self.delay.time, self.count))
        return min(_OF_THE_MEAN * mean, _LONGEST_DELAYS * longest)

    def spoils(self, places: float, error: float) -> bool:
        """Whether the interval of a total, which has this half-width, is not to be trusted."""
        if self.unseen(places) <= _HARMLESS * error:
            return False
        if self.count < _SEEN:
            return True
        # Other noise in the total thins out the skewness of these delays.
        variance = self.count * self._weighted(0, places) * self._weighted(1, places)
        deviation = max(math.sqrt(variance), error / STUDENT)
        return self._weighted(2, places) * variance > _MOST_SKEW * deviation**3


def widened(
    plant: PlantSpec, bounds: RunLengthBounds, rows: Array, parts: int
) -> tuple[Array, list[str]]:
    """The totals of so many parts, spread out as far as unseen delays call for, and a warning."""
    rows, span = rows.copy(), float(rows[:, PlantColumn.SPAN].sum())
    totals, errors = Totals(plant, rows), Totals(plant, _errors(rows))
    if not span:
        return rows, []
    checks: dict[float, float] = {}  # for each number of places, the least error of such a total
    for places, error in _queues(errors):
        checks[places] = min(float(error.min()), checks.get(places, math.inf))
    checks[0] = float(errors.stations[..., StationColumn.WORKING].min())
    checks = {places: max(error, _UNFELT * span) for places, error in checks.items()}

    spoilers = []
    for delay in bounds.delays:
        sample = _Sample(delay, delay.per_part * parts, parts / span, bounds.load)
        if any(sample.spoils(*check) for check in checks.items()):
            spoilers.append(sample)
        elif delay.is_stop and sample.count < _SEEN:
            downtime = delay.per_part * bounds.rate * delay.time.mean * span
            _instead_of_work(totals.stations[:, delay.station], StationColumn.DOWN, downtime)
    if not spoilers:
        return rows, []
    _spread(totals, spoilers)
    most = max(checks)
    return rows, [_warning(plant, max(spoilers, key=lambda each: each.unseen(most)), parts)]


def _errors(rows: Array) -> Array:
    """One row, with the half-width of the sum of each column."""
    span = rows[:, [PlantColumn.SPAN]]
    deviations = rows - span * (rows.sum(axis=0) / (span.sum() or 1.0))
    errors: Array = (
        STUDENT * math.sqrt(REPLICATIONS) * deviations.std(axis=0, ddof=1, keepdims=True)
    )
    return errors


def _queues(totals: Totals) -> Iterator[tuple[float, Array]]:
    """Each total of the time that parts or demands wait, and the most that can."""
    plant = totals.plant
    cards = sum(loop.cards for loop in plant.loops) + sum(each.pallets for each in plant.buffers)
    inside = 0.0
    for number, buffer in enumerate(plant.buffers):
        limits = (k.parts for k in plant.limits if len(plant.stations) + number in k.places)
        places = min(buffer.places, *limits, cards or math.inf)
        if buffer.supply:
            places = buffer.places
        elif buffer.entry:
            continue
        else:
            inside += places
        if places:
            yield places, totals.waiting[:, number]
    inside = (cards or inside) + sum(each.servers for each in plant.stations)
    for columns in (
        totals.rows[:, PlantColumn.PART_TIME],
        totals.rows[:, PlantColumn.LEAD_TIME],
        totals.products[..., ProductColumn.PART_TIME],
        totals.products[..., ProductColumn.LEAD_TIME],
        totals.stages,
    ):
        if columns.size:
            yield inside, columns
    if plant.control and plant.demand and plant.control.backlog:
        yield plant.control.backlog, totals.demand[:, DemandColumn.BACKLOG]


def _instead_of_work(stations: Array, state: StationColumn, time: Array | float) -> None:
    """Widens the time in this state, and keeps the sum of all the states of each station."""
    shifts = np.multiply.outer(_SPREAD, time)
    stations[..., state] += shifts
    stations[..., StationColumn.WORKING] -= shifts


def _spread(totals: Totals, samples: list[_Sample]) -> None:
    def spread(columns: Array, amount: float) -> None:
        columns += (_SPREAD * amount).reshape(-1, *[1] * (columns.ndim - 1))

    unseen: dict[float, float] = {}
    for places, columns in _queues(totals):
        if places not in unseen:
            unseen[places] = math.hypot(*(each.unseen(places) for each in samples))
        spread(columns, unseen[places])
    time = math.hypot(*(each.unseen(0) for each in samples))
    servers = np.array([station.servers for station in totals.plant.stations])
    for column in (StationColumn.BLOCKED, StationColumn.STARVED):
        _instead_of_work(totals.stations, column, time * servers)
    for each in samples:
        if each.delay.is_stop:
            _instead_of_work(
                totals.stations[:, each.delay.station], StationColumn.DOWN, each.unseen(0)
            )
    parts = time * samples[0].rate
    spread(totals.rows[:, PlantColumn.GOOD], -parts)
    for number, entry in enumerate(each for each in totals.plant.buffers if each.supply):
        if math.isfinite(entry.places):
            spread(totals.supplies[:, number, SupplyColumn.LOST], parts)
    if totals.plant.demand:
        spread(totals.demand[:, DemandColumn.BACKORDERED], parts / (1 - samples[0].load))


def _warning(plant: PlantSpec, sample: _Sample, parts: int) -> str:
    delay = sample.delay
    where = plant.stations[delay.station].label
    if sample.count >= _SEEN:
        what = "repairs" if delay.is_stop else "operations"
        cause = f"the longest {what} at {where} are too rare for a run of {parts:,} parts"
    else:
        cause = (
            f"{where} has a stop that comes only once in {roughly(1 / delay.per_part)} parts, too "
            f"seldom for a run of {parts:,}"
        )
    return (
        f"{cause}. Queues grow with the square of such a delay, so the WIP, the lead time and the "
        "levels are likely too low, and their errors have been widened; simulate more parts if "
        "they matter"
    )
