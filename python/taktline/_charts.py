"""What a chart shows, apart from how it is drawn. A result lists its own in `_charts`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

MOST_NAMED = 30  # more bars than this stand upright and are numbered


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
class Place:
    """A symbol in a `Drawing`. The kind "more" stands for places that are left out."""

    kind: Literal["station", "buffer", "conveyor", "supply", "exit", "scrap", "more"]
    name: str
    notes: Sequence[str] = ()  # the first of a buffer or a conveyor is its size
    number: int | None = None  # that of its bar, where the charts number them
    limits: Sequence[int] = ()  # the numbers of those that cover it
    named: bool = True  # False if the name says no more than the drawing does
    assembles: bool = False
    forks: bool = False
    bottleneck: bool = False


@dataclass(frozen=True)
class Link:
    """An arrow between two places of a `Drawing`, which are given by their indices."""

    origin: int
    target: int
    label: str = ""
    share: float = 1.0


@dataclass(frozen=True)
class Drawing:
    """Stations and buffers, and how parts flow between them."""

    title: str
    places: Sequence[Place]
    links: Sequence[Link]
    key: Sequence[str]  # sentences that explain the symbols
    summary: str  # for a reader who cannot see it

    @cached_property
    def in_a_row(self) -> bool:
        """Whether the flow nowhere parts or meets."""
        origins, targets = {k.origin for k in self.links}, {k.target for k in self.links}
        return len(origins) == len(targets) == len(self.links)


Chart = Bars | Curve | Drawing
