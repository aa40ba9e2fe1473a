"""Which stages make up each window."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...._errors import MethodError
from ...._host import require_memory
from ...._wording import roughly
from ...plant._flows import capacity
from .._chain_size import chain_size
from .._stages import Stage

_STATES_A_WINDOW = 3000
_STATES_IN_ALL = 1_000_000
_WIDEST = 6  # more gains little
# A line that is one window is solved once, not in every sweep.
STATES_ALONE = 20_000
_MOST_STATES = 1_000_000
_BYTES_A_STATE, _BYTES_A_TRANSITION = 100, 50
# Stands in for an unlimited buffer.
ENDLESS = 1e12


@dataclass(frozen=True)
class Frame:
    """The stages of a window. A long buffer between two of them has places without states."""

    span: range
    stages: Sequence[Stage]
    hidden_places: float
    states: float
    transitions: float


def lay_out(stages: Sequence[Stage], width: int | None) -> list[Frame]:
    """Windows of this width, or each as wide as its budget allows.

    One that holds an unlimited buffer has two stages.
    """
    count = len(stages)
    whole = range(count)
    if count <= 2 or (width is None and chain_size(stages).states <= STATES_ALONE):
        return [frame(stages, whole)]

    def fits(span: range) -> bool:
        if width:
            return len(span) <= width and all(stages[j].places < math.inf for j in span[1:])
        return _affordable(stages, span)

    return _frames(stages, fits)


def widened(stages: Sequence[Stage], frames: Sequence[Frame], tight: Sequence[bool]) -> list[Frame]:
    """Windows that go on over the buffers that are `tight`, as far as their budget allows."""
    ends = np.zeros(len(stages), dtype=int)
    for span in (each.span for each in frames):
        ends[span.start : span.stop] = span.stop

    def fits(span: range) -> bool:
        return span.stop <= ends[span.start] or (
            all(tight[j] for j in span[1:]) and _affordable(stages, span)
        )

    return _frames(stages, fits)


def _affordable(stages: Sequence[Stage], span: range) -> bool:
    budget = min(_STATES_A_WINDOW, _STATES_IN_ALL / len(stages))
    return len(span) <= _WIDEST and chain_size(stages, span).states <= budget


def _frames(stages: Sequence[Stage], fits: Callable[[range], bool]) -> list[Frame]:
    spans: list[range] = []
    end = 0
    for first in range(len(stages) - 1):
        end = max(end, first + 2)
        while end < len(stages) and fits(range(first, end + 1)):
            end += 1
        if not spans or end > spans[-1].stop:
            spans.append(range(first, end))
    return [frame(stages, span) for span in spans]


def narrowed(stages: Sequence[Stage], frames: Sequence[Frame]) -> list[Frame]:
    """With each window that has more than two stages replaced by two that have one less."""
    ends: dict[int, int] = {}
    for span in (f.span for f in frames):
        for part in (span[:-1], span[1:]) if len(span) > 2 else (span,):
            ends[part.start] = max(part.stop, ends.get(part.start, 0))
    spans: list[range] = []
    for first, end in sorted(ends.items()):
        if not spans or end > spans[-1].stop:
            spans.append(range(first, end))
    return [frame(stages, span) for span in spans]


def frame(stages: Sequence[Stage], span: range) -> Frame:
    first = max(0, span.start - 1)  # the neighbours tell the count which ends are open
    around = list(stages[first : span.stop + 1])
    inside = range(span.start - first, span.stop - first)
    around[inside[0]] = replace(around[inside[0]], places=0)
    hidden = 0.0
    if len(span) == 2:
        left, right = around[inside[0]], around[inside[1]]
        kept = min(right.places, _places_that_matter(left, right))
        hidden = min(right.places, ENDLESS) - kept
        around[inside[1]] = replace(right, places=kept)
    size = chain_size(around, inside)
    return Frame(span, around[inside.start : inside.stop], hidden, size.states, size.transitions)


def _places_that_matter(left: Stage, right: Stage) -> int:
    """Enough for the effects of an empty and of a full buffer to fade before its middle."""
    stations = (left.station, right.station)
    memory = max(
        time.mean * max(1, time.scv)
        for station in stations
        for time in (station.time, *(failure.mttr for failure in station.failures))
    )
    return 24 + math.ceil(min(14 * memory * min(map(capacity, stations)), 20_000))


def require_room(frames: Sequence[Frame], labels: Sequence[str]) -> None:
    largest = max(frames, key=lambda f: f.states)
    if largest.states > _MOST_STATES:
        first, last = labels[largest.span[0]], labels[largest.span[-1]]
        raise MethodError(
            f"a window of the decomposition may have {_MOST_STATES:,} states, and that from "
            f"{first} to {last} has {roughly(largest.states)}"
            + ("; choose a smaller width" if len(largest.span) > 2 else "")
        )
    needed = sum(_BYTES_A_STATE * f.states + _BYTES_A_TRANSITION * f.transitions for f in frames)
    require_memory(needed, "the windows of the decomposition")
