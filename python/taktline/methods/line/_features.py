"""What a line can have beyond reliable single servers, and the refusals of methods that lack it.

A method names the features that it can model. So a new one, once it is in `Feature` and
`features_of`, is refused by every method that has not been taught it.
"""

import math
from collections.abc import Iterable, Iterator
from enum import Enum

from ..._distributions import Distribution
from ..._errors import MethodError
from ..._wording import shown
from ...models._line import Line


class Feature(Enum):
    """The values are the names in messages."""

    CONTROL = "pull control"
    DEMAND = "a demand"
    PALLETS = "pallets"
    SUPPLY = "a supply of raw parts"
    SERVERS = "parallel servers"
    FAILURES = "failures"
    SCRAP = "scrap"
    REWORK = "rework"
    UNLIMITED_BUFFER = "an unlimited buffer"


def features_of(line: Line) -> Iterator[tuple[Feature, str]]:
    """Each use of a feature, with its place."""
    if line.control:
        yield Feature.CONTROL, "control"
    if line.demand:
        yield Feature.DEMAND, "demand"
    if line.pallets:
        yield Feature.PALLETS, "pallets"
    if line.supply:
        yield Feature.SUPPLY, "supply"
    for index, station in enumerate(line.stations):
        for feature, used in (
            (Feature.SERVERS, station.servers > 1),
            (Feature.FAILURES, station.failures),
            (Feature.SCRAP, station.scrap),
            (Feature.REWORK, station.rework),
        ):
            if used:
                yield feature, line._label(index)
    for index, places in enumerate(line.buffers):
        if math.isinf(places):
            yield Feature.UNLIMITED_BUFFER, f"buffer {index + 1}"


def admit_only(line: Line, method: str, *modelled: Feature) -> None:
    for feature, place in features_of(line):
        if feature not in modelled:
            raise MethodError(f"method {shown(method)} cannot model {feature.value}", (place,))


def require_phase_type(times: Iterable[tuple[str, Distribution]], method: str) -> None:
    """Each time comes with its place."""
    for place, time in times:
        if time._phase_count() is None:
            raise MethodError(
                f"{method} needs phase-type times, such as fit(mean, scv) with an scv above 0, "
                f"got a {time._noun} time",
                (place,),
            )


def require_scv(line: Line, method: str, least: float) -> None:
    for place, time in line._times():
        if (scv := time.scv) < least * (1 - 1e-12):  # an scv from phases is rounded
            got = f"{scv:.12g}" if scv else "a constant time"
            raise MethodError(
                f"method {shown(method)} needs an scv of at least {least:g}, got {got}", (place,)
            )
