"""Which station holds a plant back."""

from collections.abc import Sequence

from ..._results._line_parts import StationResult
from ._flows import ROUNDING, start_limits
from ._spec import PlantSpec


def bottleneck(plant: PlantSpec, stations: Sequence[StationResult]) -> str:
    """The station with the least capacity for the flow that it must carry.

    Among equals it is the one that is blocked about as much as it is starved: those before the
    worst congestion are mostly blocked, and those after it mostly starved.
    """
    limits = start_limits(plant)
    least = min(limits) * (1 + ROUNDING)
    slowest = [station for station, limit in zip(stations, limits, strict=True) if limit <= least]
    return min(slowest, key=lambda s: round(abs(s.blocked.value - s.starved.value), 6)).name
