"""What a chart shows, apart from how it is drawn. A result lists its own in `_charts`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Bars:
    """A bar for each of the `labels`, stacked from the `parts`."""

    title: str
    axis: str
    noun: str  # what the labels name
    labels: Sequence[str]
    parts: Mapping[str, Sequence[float]]
    errors: Sequence[float] = ()  # of the whole bars
    capacities: Sequence[float] = ()  # drawn as outlines, where they are finite
    shares: bool = False  # shown in per cent


@dataclass(frozen=True)
class Curve:
    """Points joined by a line, or as steps. `marks` names some points."""

    title: str
    x_axis: str
    y_axis: str
    x: Sequence[float]
    y: Sequence[float]
    errors: Sequence[float] = ()
    marks: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    shares: bool = False
    steps: bool = False


@dataclass(frozen=True)
class Drawing:
    """Stations in a row, with the size of the buffer after each but the last."""

    title: str
    names: Sequence[str]
    notes: Sequence[str]
    buffers: Sequence[str]
    bottleneck: str | None


Chart = Bars | Curve | Drawing
