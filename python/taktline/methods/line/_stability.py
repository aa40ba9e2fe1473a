"""Whether every unlimited buffer of a line is emptied faster than it is filled."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from ..._errors import UnstableError
from ...models._line import Line, Supply
from .._job import Job
from ._auto import auto
from ._capacity import assured_starts, is_regular, reaching, start_limits

# No run could fill a larger buffer, so it counts as unlimited here.
_FILLABLE = 10**6
_ROUNDING = 1e-9


@dataclass
class _Stretch:
    """Stations between two unlimited buffers, and the rate at which they can start parts."""

    whole: Line
    first: int
    end: int
    supply: Supply | None

    @cached_property
    def line(self) -> Line:
        stations, buffers = self.whole.stations, self.whole.buffers
        return Line(
            stations[self.first : self.end], buffers[self.first : self.end - 1], supply=self.supply
        )

    def bounds(self) -> tuple[float, float]:
        most = min(start_limits(self.line))
        if self.supply:
            return 0.0, min(most, 1 / self.supply.time.mean)
        if self.end - self.first == 1 or is_regular(self.line):
            return most, most
        return assured_starts(self.line), most

    def measured(self, job: Job) -> tuple[float, float]:
        low, high = self.bounds()
        if low == high:
            return low, high
        good = auto(self.line, job.aside()).throughput
        margin, share = 2 * (good.error or 0.0), reaching(self.line)[-1]
        return (good.value - margin) / share, (good.value + margin) / share

    def label(self) -> str:
        first, last = self.whole._label(self.first), self.whole._label(self.end - 1)
        return first if first == last else f"the stretch from {first} to {last}"


def require_stable(line: Line, job: Job) -> None:
    """Bounds settle most cases. Where they do not, the stretches are evaluated on their own."""
    shares = reaching(line)
    cuts = [index + 1 for index, size in enumerate(line.buffers) if size > _FILLABLE]
    stretches = [_Stretch(line, a, b, None) for a, b in pairwise([0, *cuts, len(line.stations)])]
    head = None
    if line.supply and line.supply.buffer > _FILLABLE:
        starts = (1 / line.supply.time.mean,) * 2
    else:
        head = stretches.pop(0)
        head.supply = line.supply
        starts = head.bounds() if stretches else (0.0, 0.0)

    for stretch in stretches:
        share = shares[stretch.first]
        takes = stretch.bounds()
        if head and not _clearly_below(starts[1] * share, takes[0]):
            starts, head = head.measured(job), None
        if not (_clearly_below(starts[1] * share, takes[0]) or starts[0] * share > takes[1]):
            takes = stretch.measured(job)
        if _clearly_below(starts[1] * share, takes[0]):
            continue
        arrives = sum(starts) / 2 * share
        # Without randomness, equal rates leave a queue as it is.
        if arrives <= takes[1] * (1 + _ROUNDING) and is_regular(
            _Stretch(line, 0, stretch.end, line.supply).line
        ):
            continue
        raise _unstable(stretch, arrives, takes)


def _clearly_below(rate: float, limit: float) -> bool:
    return rate < limit * (1 - _ROUNDING)


def _unstable(stretch: _Stretch, arrives: float, takes: tuple[float, float]) -> UnstableError:
    line, index = stretch.whole, stretch.first - 1
    if line.supply and index < 0:
        place, size = "supply", line.supply.buffer
    else:
        place, size = f"buffer {index + 1}", line.buffers[index]
    most = takes[1] if arrives > takes[1] else sum(takes) / 2
    fate = "grows without limit" if math.isinf(size) else f"would have to grow to {size:,} parts"
    return UnstableError(
        f"the line is unstable: parts arrive at a rate of {arrives:.4g} and {stretch.label()} can "
        f"take no more than {most:.4g}, so the queue {fate}; give the buffer a size of at most "
        f"{_FILLABLE:,}, or add capacity after it",
        (place,),
    )
