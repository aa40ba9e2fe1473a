"""A result from mean queue lengths, whichever method found them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ..._results._estimate import Estimate, scaled
from ..._results._parallel_machines import (
    JobStreamResult,
    ParallelMachineResult,
    ParallelMachinesResult,
)
from ...models._parallel_machines import ParallelMachines
from ._stability import Choice, peak_of


def watched(model: ParallelMachines) -> list[Choice]:
    """The sets of machines whose shortest queue a result needs."""
    alone = [frozenset([index]) for index in range(len(model.machines))]
    return list(dict.fromkeys([*model._choices(), *alone]))


def result_of(
    model: ParallelMachines,
    *,
    method: str,
    shortest: Mapping[Choice, Estimate],
    busy: Sequence[Estimate],
    details: dict[str, Any],
) -> ParallelMachinesResult:
    """An arrival waits a mean process time for each job in the shortest queue of its choice."""

    def times(jobs: Estimate, own: int = 0) -> Estimate:
        return scaled(Estimate(jobs.value + own, jobs.error), model.mean_time)

    loads = model._loads()
    total = math.fsum(loads.values())
    shares = [scaled(shortest[choice], load / total) for choice, load in loads.items()]
    ahead = Estimate(
        math.fsum(share.value for share in shares), math.fsum(share.error or 0 for share in shares)
    )
    rate = math.fsum(kind.rate for kind in model.job_types)
    peak = peak_of(model)
    return ParallelMachinesResult(
        method=method,
        throughput=Estimate(rate, 0.0),
        wait=times(ahead),
        lead_time=times(ahead, 1),
        wip=scaled(times(ahead, 1), rate),
        balanced=peak.balanced,
        peak_load=peak.load,
        bottleneck=tuple(model.machines[index] for index in sorted(peak.machines)),
        job_types=tuple(
            JobStreamResult(
                name=kind.name, wait=times(shortest[choice]), lead_time=times(shortest[choice], 1)
            )
            for kind, choice in zip(model.job_types, model._choices(), strict=True)
        ),
        machines=tuple(
            ParallelMachineResult(name=name, utilization=busy[i], wip=shortest[frozenset([i])])
            for i, name in enumerate(model.machines)
        ),
        details=details,
    )
