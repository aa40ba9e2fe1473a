"""From the stops of one machine to the uptimes and repairs of each of its failure modes.

In a model every mode ages while the machine is up, and only its own failure renews it. So a stop
for another cause interrupts an uptime without ending it: the times to failure of a mode are the
uptime that adds up between its own stops. The time before the first and after the last has no
known length as a life, but it counts towards the mean, which is all uptime over the failures.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ._families import Times


@dataclass(frozen=True)
class Stop:
    """In seconds of the time that counts. A planned stop is neither uptime nor a failure."""

    row: int
    cause: str | None
    start: float
    end: float | None
    planned: bool = False


@dataclass(frozen=True)
class RowProblem:
    """A row of a log that could not be taken as it stands.

    Attributes:
        row: The number of the row in the file.
        machine: The machine that it is about, or None if it names none.
        kind: "overlap", "open", "reversed", "no start", "outside hours" or "not positive".
        text: What is wrong with the row and what was done with it, in words.
    """

    row: int
    machine: str | None
    kind: str
    text: str


@dataclass
class Mode:
    failures: int = 0
    ages: list[float] = field(default_factory=list)  # the machine's uptime at each of its stops
    repairs: list[float] = field(default_factory=list)


def without_overlaps(
    machine: str | None, stops: Sequence[Stop]
) -> tuple[list[Stop], list[RowProblem]]:
    """The failures in order. One that begins during another becomes part of that one."""
    failures: list[Stop] = []
    problems = []
    for stop in sorted(stops, key=lambda s: (s.start, s.end is None, s.end or 0, s.cause or "")):
        if stop.planned:
            continue
        last = failures[-1] if failures else None
        if last and (stop.start == last.start or (last.end is not None and stop.start < last.end)):
            verb = "repeats" if (stop.start, stop.end) == (last.start, last.end) else "overlaps"
            text = f"{verb} row {last.row}; the two count as one stop, with that row's cause"
            problems.append(RowProblem(stop.row, machine, "overlap", text))
            if last.end is not None and stop.end is not None:
                failures[-1] = replace(last, end=max(last.end, stop.end))
        else:
            failures.append(stop)
    return failures, problems


def modes_of(
    failures: Sequence[Stop], planned: Sequence[Stop], first: float, last: float
) -> tuple[dict[str | None, Mode], Times]:
    """The modes by cause, and the spells of uptime around the failures, from `first` to `last`."""
    known = [stop.end - stop.start for stop in failures if stop.end is not None]
    usual = float(np.mean(known)) if known else 0.0
    down = [(stop.start, stop.end) for stop in planned if stop.end is not None]
    for stop, following in zip(failures, [*failures[1:], None], strict=True):
        guessed = min(stop.start + usual, following.start) if following else last
        down.append((stop.start, guessed if stop.end is None else stop.end))

    ages = _uptime_until(np.array([*(stop.start for stop in failures), last]), down, first)
    modes: dict[str | None, Mode] = defaultdict(Mode)
    for stop, age in zip(failures, ages[:-1].tolist(), strict=True):
        mode = modes[stop.cause]
        mode.failures += stop.start > first  # the stop that opens the log ends no known uptime
        mode.ages.append(age)
        if stop.end is not None:
            mode.repairs.append(stop.end - stop.start)
    return modes, np.diff(ages, prepend=0.0)


def _uptime_until(moments: Times, down: Sequence[tuple[float, float]], first: float) -> Times:
    starts, ends = np.array([(first, first), *sorted(down)]).T
    back_up = np.maximum.accumulate(ends)
    ages = np.concatenate([[0.0], np.cumsum(np.maximum(starts[1:] - back_up[:-1], 0))])
    latest = np.searchsorted(starts, moments, side="right") - 1
    return np.asarray(ages[latest] + np.maximum(moments - back_up[latest], 0))
