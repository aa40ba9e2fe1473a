"""Where the scheduled hours of a plant's stations go, in tables and charts."""

from collections.abc import Sequence
from typing import NamedTuple

from .._charts import Bars
from .._tables import Table
from .._wording import shown
from ._estimate import Estimate, scaled
from ._plant_parts import PlantStationResult

OEE_IN_WORDS = (
    "OEE is availability (scheduled time less breakdowns and changeovers) times performance (the "
    "share of that time spent working) times quality (operations that give a good part)."
)


_LEAST_SHOWN = 5e-4  # a smaller share would print as 0.0%


class Span(NamedTuple):
    """What a station's time is counted in: so many of the `unit` are all time, on shift or off."""

    length: float
    unit: str


def percent(share: Estimate | None) -> str:
    if share is None:
        return ""
    return f"{share:.1%}" + (
        f" ± {share.error:.1%}" if (share.error or 0.0) >= _LEAST_SHOWN else ""
    )


def effectiveness_table(stations: Sequence[PlantStationResult], factor: float, unit: str) -> Table:
    """`factor` converts a rate to this `unit`."""
    return Table(
        ("Station", f"Stand-alone, {unit}", "Availability", "Performance", "Quality", "OEE"),
        [
            (
                each.name,
                scaled(each.stand_alone_rate, factor)._briefly(),
                *map(percent, (each.availability, each.performance, each.quality, each.oee)),
            )
            for each in stations
            if each.stand_alone_rate
        ],
    )


def _steps(station: PlantStationResult, span: Span | None) -> dict[str, Estimate]:
    """The scheduled time, each loss, and what is left. Without a span they are in per cent."""
    assert station.quality
    scheduled = Estimate(1 - station.off.value, 0.0)
    losses = {
        "Breakdowns": station.down,
        "Changeovers": station.setup,
        "Waiting for people": station.waiting,
        "Starved": station.starved,
        "Blocked": station.blocked,
        "Rework and scrap": scaled(station.working, 1 - station.quality.value),
    }
    steps = {
        "Scheduled": scheduled,
        **{
            name: loss
            for name, loss in losses.items()
            if loss.value > _LEAST_SHOWN * scheduled.value
        },
        "Making good parts": scaled(station.working, station.quality.value),
    }
    factor = span.length if span else 100 / scheduled.value
    return {name: scaled(share, factor) for name, share in steps.items()}


def _axis(span: Span | None) -> str:
    return span.unit if span else "Per cent of the scheduled time"


def hours_table(station: PlantStationResult, span: Span | None) -> Table:
    first, *losses, last = ((name, time._briefly()) for name, time in _steps(station, span).items())
    rows = [first, *((f"  less {name.lower()}", time) for name, time in losses), last]
    return Table((f"The time of {station.name}", _axis(span)), rows)


def hours_chart(station: PlantStationResult, span: Span | None) -> Bars:
    """Each loss is cut off the end of what the one above it left."""
    steps = _steps(station, span)
    scheduled, *losses, good = (time.value for time in steps.values())
    left = [max(0.0, scheduled - sum(losses[:count])) for count in range(len(losses) + 1)]
    return Bars(
        f"Where the hours of the bottleneck {shown(station.name)} go",
        _axis(span),
        "Step",
        list(steps),
        {"Left": [*left, good], "Lost": [0.0, *losses, 0.0]},
    )
