"""The decomposition of Lee and Lee (2006): a pair of stations around each buffer.

The first station of a pair stands for all that lies upstream, and its time for a job includes the
mean wait for that job. The second stands for all downstream, and includes the mean time for which
the job is blocked. The means are taken per job and not over time, since only then do all pairs
carry the same flow.
"""

from itertools import pairwise

import numpy as np

from ..._errors import MethodError
from ..._host import require_memory
from ..._results._cyclic_line import CyclicLineResult
from ..._results._estimate import Estimate
from ..._results._line import LineResult
from ..._results._line_parts import BufferResult, StationResult
from ..._wording import counted, roughly
from ...models._cyclic_line import CyclicLine
from .._shared._context import RunContext
from .._shared._effort import sweep_effort
from .._shared._fixed_point import Sweep, iterate
from .._shared._statistics import Array
from ..plant._bottleneck import bottleneck
from ..plant._from_line import spec_of
from ._chain_size import phase_counts
from ._exact import require_finite_chain
from ._pair import Pair, Times, solve_pair
from ._pooling import by_type, loads, period, pooled

_TOLERANCE = 1e-9
_MOST_SWEEPS = 500
_MOST_PLACES = 10_000
_MOST_WORK = 1e11  # multiplications for one pair


def admit(line: CyclicLine) -> None:
    if line.mix:
        raise MethodError("the decomposition needs a cyclic sequence, got a random mix")
    require_finite_chain(line, "the decomposition")
    length = len(period(line._order()))
    widest = phase_counts(line).max(axis=1)
    require_memory(24 * length * float(widest @ widest), "the decomposition")
    for index, (places, phases) in enumerate(zip(line.buffers, pairwise(widest), strict=True)):
        place, size = f"buffer {index + 1}", float(length * phases[0] * phases[1])
        if places > _MOST_PLACES:
            raise MethodError(
                f"the decomposition takes at most {_MOST_PLACES:,} places, got {places:,}", (place,)
            )
        require_memory(48 * (places + 3) * size**2, f"the decomposition at {place}")
        if (places + 3) * size**3 > _MOST_WORK:
            raise MethodError(
                f"the decomposition is too large: each of its {places + 3:,} levels has "
                f"{roughly(size)} states, the jobs of a cycle times the phases of two stations",
                (place,),
            )


def decompose(line: CyclicLine, context: RunContext) -> CyclicLineResult:
    order = period(line._order())
    stations = [
        Times.of([line.job_types[kind].times[index] for kind in order])
        for index in range(len(line.buffers) + 1)
    ]
    means = np.array([station.means for station in stations])
    pairs: dict[int, Pair] = {}

    def sweep(unknowns: Array) -> Sweep:
        """The unknowns are the logarithms of the stations' times with blocking, over their own."""
        firsts = stations.copy()
        blocking = means * np.expm1(unknowns.reshape(means.shape).clip(0))

        def solve(index: int) -> Pair:
            context.poll()
            second = stations[index + 1].delayed(blocking[index + 1])
            pairs[index] = solve_pair(firsts[index], second, int(line.buffers[index]), context)
            return pairs[index]

        for index in range(len(line.buffers) - 1):
            pair = solve(index)
            firsts[index + 1] = stations[index + 1].delayed(pair.starved / pair.cycles)
        for index in reversed(range(len(line.buffers))):
            pair = solve(index)
            blocking[index] = pair.blocked / pair.cycles
        blocking[0] = 0  # the first station is the second of no pair
        image = np.log1p(blocking / means).ravel()
        return Sweep(image, float(np.abs(image - unknowns).max()))

    iteration = iterate(
        sweep, np.zeros(means.size), context, tolerance=_TOLERANCE, most_sweeps=_MOST_SWEEPS
    )
    cycles = pairs[0].cycles if pairs else 1 / float(means.sum())
    result = _result(line, [pairs[index] for index in sorted(pairs)], cycles * len(order))
    result.details.update(
        summary=f"{counted(len(pairs), 'pair')} of stations, in "
        f"{counted(iteration.sweeps, 'sweep')}. The error of this approximation is not known.",
        **iteration.report(context, sweep_effort(len(result.stations))),
    )
    return by_type(line, result)


def _result(line: CyclicLine, pairs: list[Pair], throughput: float) -> LineResult:
    working = [throughput * load for load in loads(line)]
    blocked = [*(float(pair.blocked.sum()) for pair in pairs), 0.0]
    starved = [0.0, *(float(pair.starved.sum()) for pair in pairs)]
    stations = [
        StationResult(
            name=name,
            working=Estimate(working[index], None),
            blocked=Estimate(blocked[index], None),
            starved=Estimate(starved[index], None),
            down=Estimate(0.0, 0.0),
        )
        for index, name in enumerate(line._names())
    ]
    wip = sum(working) + sum(blocked) + sum(pair.level for pair in pairs)
    return LineResult(
        method="lee",
        throughput=Estimate(throughput, None),
        wip=Estimate(wip, None),
        lead_time=Estimate(wip / throughput, None),
        stations=tuple(stations),
        buffers=tuple(BufferResult(level=Estimate(pair.level, None)) for pair in pairs),
        bottleneck=bottleneck(spec_of(pooled(line)), stations),
    )
