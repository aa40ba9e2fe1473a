"""Which plants the lane kernel can simulate."""

import math

from .._shared._features import Obstacle, unknown_feature
from ._compiled import remembered_parts
from ._features import CONTROL, FAILURES, ROW, SCRAP_AND_REWORK, SUPPLY
from ._spec import PlantSpec

LANES = 8  # replications that one engine runs side by side
# It keeps 256 bytes for every place of a finite buffer, used or not.
_MOST_PLACES = 250_000
_FEATURES = ROW | SUPPLY | CONTROL | FAILURES | SCRAP_AND_REWORK


def obstacle_to_lanes(plant: PlantSpec) -> Obstacle | None:
    """What keeps the recursion for departure times from holding, or from fitting in memory."""
    if plant.pallets:
        return Obstacle("takes no closed line", ("pallets",))
    for station in plant.stations:
        place = (station.label,)
        if station.servers > 1:
            return Obstacle(f"needs single servers, got {station.servers}", place)
        if any(failure.clock == "time" for failure in station.failures):
            return Obstacle('needs failures on the operation clock, got clock "time"', place)
        if plant.control and station.scrap:
            return Obstacle(f"takes no scrap under pull control, got {station.scrap:g}", place)
    places = sum(int(buffer.places) for buffer in plant.buffers if math.isfinite(buffer.places))
    places += int(remembered_parts(plant))
    if places > _MOST_PLACES:
        problem = f"takes at most {_MOST_PLACES:,} finite places, got {places:,}"
        return Obstacle(problem, ("buffers",))
    return unknown_feature(plant.model, _FEATURES)
