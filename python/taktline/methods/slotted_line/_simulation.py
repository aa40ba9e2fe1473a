"""A slotted line by simulation."""

import numpy as np

from ... import _core
from ..._errors import ComputationError
from ..._host import require_memory
from ..._results._estimate import Estimate
from ..._results._slotted_line import SlottedLineResult
from ..._wording import shown
from ...models._slotted_line import SlottedLine
from .._shared._context import DEFAULT_PRECISION, REPLICATIONS, RunContext
from .._shared._replications import Experiment, seeding, simulate
from .._shared._statistics import Array, ratio
from .._shared._warm_up import SEGMENTS
from ._totals import Columns, Indices, compiled, result_of

_WORK_OF_A_BUFFER = 0.1
_SIGHTINGS = 12  # of the rarest event that matters, in each replication


def admit(line: SlottedLine) -> None:
    require_memory(4 * 8 * SEGMENTS * REPLICATIONS * Columns(line).count, "the simulation")


def simulate_slotted_line(line: SlottedLine, context: RunContext) -> SlottedLineResult:
    columns = Columns(line)

    def per_slot(totals: Array, chosen: Indices) -> Estimate:
        return ratio(totals[:, chosen].sum(axis=1), totals[:, 0])

    def signals(history: Array) -> tuple[Array, Array]:
        wip = history[..., columns.wip.ravel()]
        output = history[..., columns.output].sum(axis=-1)
        return np.stack([output, wip.sum(axis=-1)], axis=-1), wip

    least_run = _least_run(line, context.options.precision or DEFAULT_PRECISION)
    experiment = Experiment(
        replications=_core.simulate_slotted_line(
            compiled(line), seeding(context.options.seed), context.poll
        ),
        unit="slots",
        work=_WORK_OF_A_BUFFER * columns.wip.size,
        least_warm_up=max(1024, 16 * len(line.stations), least_run / 3),
        least_run=least_run,
        throughput=lambda totals: per_slot(totals, columns.output),
        signals=signals,
    )
    outcome = simulate(experiment, context)
    totals = outcome.totals
    outputs = totals[:, columns.output].sum(axis=0)
    if not outputs.all():
        raise ComputationError(
            f"no part of {shown(line._products()[outputs.argmin()])} left the line in "
            f"{outcome.parts:,} slots; simulate more"
        )
    hidden = _hidden(line, outputs.sum(), outcome.parts)

    def mean(chosen: Indices) -> Estimate:
        seen = per_slot(totals, chosen)
        return Estimate(seen.value, max(seen.error or 0.0, hidden))

    def stay(wip: Indices, output: Indices) -> Estimate:
        return ratio(totals[:, wip].sum(axis=1), totals[:, output].sum(axis=1))

    return result_of(line, "simulation", outcome.details, mean, stay)


def _modes(line: SlottedLine) -> list[tuple[float, float]]:
    return [mode for station in line.stations for mode in zip(*station._modes(), strict=True)]


def _least_run(line: SlottedLine, precision: float) -> float:
    """Slots in which to see each product, and each failure that matters, often enough."""
    rarest = min(map(min, line._shares()))
    for failure, repair in _modes(line):
        if failure / repair > precision / 20:
            rarest = min(rarest, failure)
    slots_a_part = 1 + max(station._downtime() for station in line.stations)
    return _SIGHTINGS * slots_a_part / rarest


def _hidden(line: SlottedLine, parts: float, slots: int) -> float:
    """The share of the time about which the spread of the replications can tell nothing.

    It is that of failures too rare to have been seen. With no others, all replications may also
    have ended at one point of a cycle.
    """
    modes = _modes(line)
    unseen = [failure / repair for failure, repair in modes if failure * parts < 10]
    return sum(unseen) * parts / slots + (REPLICATIONS / slots if len(unseen) == len(modes) else 0)
