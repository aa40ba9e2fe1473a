"""A cyclic line seen as a plain line whose parts are the jobs of all types, and the way back."""

import math
from collections.abc import Sequence

from ..._results._cyclic_line import CyclicLineResult, JobTypeResult
from ..._results._estimate import Estimate, quotient, scaled
from ..._results._line import LineResult
from ..._values import LARGEST, SMALLEST
from ...models._cyclic_line import CyclicLine
from ...models._line import Line
from ...models._station import Station


def loads(line: CyclicLine) -> list[float]:
    """The mean time of a job at each station."""
    shares = line._shares()
    return [
        math.fsum(share * time.mean for share, time in zip(shares, times, strict=True))
        for times in zip(*(kind.times for kind in line.job_types), strict=True)
    ]


def pooled(line: CyclicLine) -> Line:
    """It has the right names, buffers and capacities, which is all that reading measures takes."""
    stations = [
        Station(name, time=min(max(load, SMALLEST), LARGEST))
        for name, load in zip(line._names(), loads(line), strict=True)
    ]
    return Line(stations, line.buffers)


def by_type(line: CyclicLine, result: LineResult) -> CyclicLineResult:
    """No job is lost or overtaken, so the types leave in the shares in which they start."""
    return CyclicLineResult(
        **vars(result),
        sequence_time=quotient(Estimate(math.fsum(line._counts()), 0.0), result.throughput),
        job_types=tuple(
            JobTypeResult(name=kind.name, throughput=scaled(result.throughput, share))
            for kind, share in zip(line.job_types, line._shares(), strict=True)
        ),
    )


def period(order: Sequence[int]) -> Sequence[int]:
    """The shortest cycle that gives the same stream of jobs."""
    for length in range(1, len(order) // 2 + 1):
        if len(order) % length == 0 and order[length:] == order[:-length]:
            return order[:length]
    return order
