"""The result for a Bernoulli line, from what any method finds for its machines."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..._results._estimate import Estimate, quotient, scaled
from ..._results._line import LineResult
from ..._results._line_parts import BufferResult, StationResult, SupplyResult
from ...models._bernoulli_line import BernoulliLine

_NOTHING = Estimate(0.0, 0.0)


class Machine(NamedTuple):
    """Whether a machine is up is independent of all these, which hold as a slot opens."""

    able: Estimate  # the chance that it has a part, and will have room for it
    stuck: Estimate  # that it has a part and no room
    empty: Estimate
    waiting: Estimate  # the mean number of parts behind its own


def from_means(
    line: BernoulliLine,
    rate: float,
    holding: Sequence[float],
    waiting: Sequence[float],
    error: float | None,
    method: str,
    details: dict[str, Any],
) -> LineResult:
    """From the parts made in a slot and, for each of `line._machines()`, the chance that it has a
    part and the mean queue. `error` is that of a chance, and relative for a queue above one part.
    """
    efficiencies, capacities = line._machines()

    def estimate(value: float) -> Estimate:
        return Estimate(max(value, 0.0), error and error * max(value, 1.0))

    machines = [
        Machine(
            estimate(rate / p),
            estimate(held - rate / p) if after < math.inf else _NOTHING,
            estimate(1 - held),
            estimate(queue),
        )
        for p, after, held, queue in zip(
            efficiencies, [*capacities, math.inf], holding, waiting, strict=True
        )
    ]
    first = bool(line.release)
    parts = line.cards or math.fsum([*holding[first:], *waiting[first:]])
    throughput = Estimate(rate, error and error * (rate if line.release else efficiencies[-1]))
    wip = Estimate(float(parts), 0.0 if line.cards else error and error * (parts + len(holding)))
    return measure(line, throughput, wip, quotient(wip, throughput), machines, method, details)


def measure(
    line: BernoulliLine,
    throughput: Estimate,
    wip: Estimate,
    lead_time: Estimate,
    machines: Sequence[Machine],
    method: str,
    details: dict[str, Any],
) -> LineResult:
    """The arguments count time in slots."""
    machines = machines[bool(line.release) :]
    stations = [
        StationResult(
            name=name,
            working=scaled(machine.able, p),
            blocked=scaled(machine.stuck, p),
            starved=scaled(machine.empty, p),
            down=Estimate(1 - p, 0.0),
        )
        for name, p, machine in zip(line._names(), line.efficiencies, machines, strict=True)
    ]
    supplied = line.release or line.batch or line.cards
    return LineResult(
        method=method,
        throughput=scaled(throughput, 1 / line.cycle_time),
        wip=wip,
        lead_time=scaled(lead_time, line.cycle_time),
        stations=tuple(stations),
        buffers=tuple(BufferResult(level=machine.waiting) for machine in machines[1:]),
        bottleneck=min(stations, key=_slack).name,
        supply=SupplyResult(queue=machines[0].waiting, lost=_NOTHING) if supplied else None,
        details=details,
    )


def _slack(station: StationResult) -> tuple[float, float]:
    """The rule of a Line: the least capacity, and then as much blocking as starving."""
    return -station.down.value, round(abs(station.blocked.value - station.starved.value), 6)
