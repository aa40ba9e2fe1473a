"""A Bernoulli line by simulation."""

import math

import numpy as np

from ... import _core
from ..._errors import ComputationError
from ..._host import require_memory
from ..._results._estimate import Estimate
from ..._results._line import LineResult
from ...models._bernoulli_line import BernoulliLine
from .._shared._context import RunContext
from .._shared._replications import Experiment, Outcome, seeding, simulate
from .._shared._statistics import Array, ratio, ratios
from ._measures import Machine, measure

# The columns of the engine's totals.
_SLOTS, _MADE = 0, 1
_HOLDING, _ABLE, _LEVEL = (slice(first, None, 3) for first in (2, 3, 4))

_COPIES = 16  # of the line in each replication, which share its slots
_UNLIMITED = 2**62
_WORK_OF_A_MACHINE = 0.03
_BYTES_A_MACHINE = 70_000
# Where the release fixes the throughput, the lead time is held to this multiple of `precision`.
_LEAD_TIME_ALLOWANCE = 10


def simulate_bernoulli_line(line: BernoulliLine, context: RunContext) -> LineResult:
    efficiencies, capacities = line._machines()
    require_memory(_BYTES_A_MACHINE * len(efficiencies), "the simulation")
    compiled = _core.SimulatedBernoulliLine(
        efficiencies,
        [int(min(size, _UNLIMITED)) for size in capacities],
        line.batch or 0,
        line.interval or 0,
        line.cards or 0,
    )
    replications = _core.simulate_bernoulli_line(
        compiled, seeding(context.options.seed), context.poll
    )

    def imprecision(totals: Array) -> float:
        time = ratio(_parts(line, totals), totals[:, _MADE])
        if not (time.value and (line.release or line.batch)):
            return 0.0
        return (time.error or 0.0) / time.value / _LEAD_TIME_ALLOWANCE

    def signals(history: Array) -> tuple[Array, Array]:
        levels = history[..., _LEVEL] / history[..., _SLOTS, None]
        # Under cards the sum is constant, and only the parts' place in the line can drift.
        weighted = (levels * np.arange(len(efficiencies))).sum(axis=-1)
        return np.stack([levels.sum(axis=-1), weighted], axis=-1), levels

    settling_slots = _COPIES * _settling_time(line)
    experiment = Experiment(
        replications=replications,
        unit="slots",
        work=_WORK_OF_A_MACHINE * len(efficiencies),
        least_warm_up=8 * max(32 * _COPIES, settling_slots),
        least_run=settling_slots,
        throughput=lambda totals: ratio(totals[:, _MADE], totals[:, _SLOTS]),
        imprecision=imprecision,
        signals=signals,
    )
    result = _result(line, simulate(experiment, context))
    return result


def _settling_time(line: BernoulliLine) -> float:
    """In slots: the longest of a passage, the time between the commonest stops and an interval."""
    efficiencies = line._machines()[0]
    worst = min(efficiencies)
    passage = math.fsum(1 / p for p in efficiencies)
    return max(passage, 1 / (1 - worst) if worst < 1 else 0, line.interval or 0)


def _parts(line: BernoulliLine, totals: Array) -> Array:
    """A first station that is never starved always holds one, which the engine does not count."""
    parts: Array = totals[:, _LEVEL].sum(axis=1)
    return parts if line.release or line.batch or line.cards else parts + totals[:, _SLOTS]


def _result(line: BernoulliLine, outcome: Outcome) -> LineResult:
    totals = outcome.totals
    slots, made, parts = totals[:, _SLOTS], totals[:, _MADE], _parts(line, totals)
    if not made.any():
        raise ComputationError(f"no part was finished in {outcome.parts:,} slots; simulate more")
    holding, able = totals[:, _HOLDING], totals[:, _ABLE]
    waiting = np.maximum(totals[:, _LEVEL] - holding, 0)
    unseen = min(1.0, 3 / outcome.parts)  # the rule of three: what never came may be this likely

    def means(sums: Array) -> list[Estimate]:
        found = ratios(sums, slots[:, None])
        return [Estimate(each.value, max(each.error or 0.0, unseen)) for each in found]

    columns = map(means, (able, holding - able, slots[:, None] - holding, waiting))
    machines = [Machine(*each) for each in zip(*columns, strict=True)]
    headlines = ratio(made, slots), ratio(parts, slots), ratio(parts, made)
    return measure(line, *headlines, machines, "simulation", outcome.details)
