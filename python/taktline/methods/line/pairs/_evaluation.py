"""From the virtual machines of a method to the measures of a line."""

from collections.abc import Sequence

import numpy as np

from ...._distributions import Distribution, fit
from ...._results._estimate import Estimate
from ...._results._line import BufferResult, LineResult, StationResult
from ...._wording import counted, listed
from ....models._line import Line
from ..._job import Job
from .._bottleneck import bottleneck
from .._capacity import capacity
from ._sweeps import Mimic, Pairs

_MOST_NAMED = 3


def differs_from_fit(time: Distribution) -> bool:
    """Whether it is lost on a method that knows only `fit(mean, scv)`."""
    fitted = fit(time.mean, round(time.scv, 14))
    if time._phase_count() != fitted._phase_count():
        return True
    own, other = (each._phases().matrices() for each in (time, fitted))
    return not (np.allclose(own[0], other[0]) and np.allclose(own[1], other[1], atol=0))


def evaluate_pairs(
    line: Line, method: str, mimics: Sequence[Mimic], fitted: Sequence[int], job: Job
) -> LineResult:
    """`fitted` lists the stations of whose times only two moments were used."""
    system = Pairs(mimics, line.buffers, job)
    iteration = system.settle()
    pairs, names = list(system.solved.values()), line._names()
    capacities = [capacity(station) for station in line.stations]
    flow = min(capacities + [pair.flow for pair in pairs])

    # Negative rates can push a figure that is nearly at a bound beyond it.
    levels = [min(max(0.0, pair.level), size) for pair, size in zip(pairs, line.buffers, strict=True)]
    stations, wip = [], float(sum(levels))
    for k, station in enumerate(line.stations):
        working = flow / capacities[k]
        starved = min(max(0.0, pairs[k - 1].starving.waiting), 1 - working) if k else 0.0
        if k == len(pairs):
            starved = 1 - working
        wip += station.servers * (1 - starved)
        stations.append(
            StationResult(
                name=names[k],
                working=Estimate(working, None),
                blocked=Estimate(1 - working - starved, None),
                starved=Estimate(starved, None),
                down=Estimate(0.0, None),
            )
        )

    if fitted:
        labels = [line._label(k) for k in fitted[:_MOST_NAMED]]
        if len(fitted) > _MOST_NAMED:
            labels.append(f"{len(fitted) - _MOST_NAMED:,} more")
        job.warnings.append(
            f"the time of {listed(labels, 'and')} was replaced by fit(mean, scv), which keeps "
            "only those two moments"
        )
    return LineResult(
        method=method,
        throughput=Estimate(flow, None),
        wip=Estimate(wip, None),
        lead_time=Estimate(wip / flow, None),
        stations=tuple(stations),
        buffers=tuple(BufferResult(level=Estimate(float(level), None)) for level in levels),
        bottleneck=bottleneck(line, stations),
        details={
            "summary": f"{counted(len(pairs), 'subsystem')} of two stations. Errors are not known.",
            "fitted": [names[k] for k in fitted],
            **iteration.report(job),
        },
    )
