"""Which station holds a plant back."""

from collections.abc import Sequence

from ..._results._line_parts import StationResult
from ._spec import PlantSpec
from ._traffic import most_loaded


def bottleneck(plant: PlantSpec, stations: Sequence[StationResult]) -> str:
    """The station with the least capacity for the flow that it must carry.

    Among equals it is the one that is blocked about as much as it is starved: those before the
    worst congestion are mostly blocked, and those after it mostly starved.
    """
    slowest = [stations[number] for number in most_loaded(plant)]
    return min(slowest, key=lambda s: round(abs(s.blocked.value - s.starved.value), 6)).name
