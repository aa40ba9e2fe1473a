"""The Markov chain of a controlled line, built and solved."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .... import _core
from ....models._line import Line
from ....models._station import Station
from ..._shared import _steady_state
from ..._shared._chain_size import KEY_BITS, too_wide
from ..._shared._context import RunContext
from ..._shared._cut_off import NEGLIGIBLE, longer, top_quarter
from ..._shared._effort import TRANSITIONS_A_STATE, chain_effort, level_effort
from ..._shared._levels import Stretch, solve_levels
from ..._shared._service import TAIL
from ..._shared._statistics import Array
from ...plant._compiled import compiled_loops
from ...plant._measures import Column
from .._chain_size import require_room_for
from .._stages import Stage, stages_of
from ._limits import Limits, covered

_FIRST_CUT = 24
# The blocks of a level process are dense. Up to the first size it is always the cheaper way.
_FEW_PHASES, _MOST_PHASES = 300, 1500


@dataclass(frozen=True)
class SolvedPull:
    chain: _core.PullChain
    stages: int
    # For a level process, weights that give the mean of whatever grows evenly with the backlog.
    probabilities: Array
    error: float
    most_backlog: float  # at which the chain turns demands away
    tail: Array  # P(backlog > n)
    details: dict[str, Any]


def admit_size(line: Line) -> None:
    _require_room(_first_cut(line), math.inf)


def solve_pull(
    line: Line, context: RunContext, most_transitions: float = math.inf, by_levels: bool = True
) -> SolvedPull:
    """An unlimited backlog is the level of a level process, if that has few enough phases.

    Otherwise it gets a finite size that grows until it makes no difference, as every other
    unlimited queue does.
    """
    limits = _first_cut(line)
    _require_room(limits, math.inf)
    repeating = _repeating(limits) if by_levels else None
    phases = repeating.states(only_at_most_backlog=True) if repeating else math.inf
    while True:
        dearer = phases <= _MOST_PHASES and limits.backlog > phases**2 / 600
        if repeating and (phases <= _FEW_PHASES or dearer):
            dense = (repeating.stock + repeating.backlog + 30) * (300 + phases**3 / 1000)
            _require_room(repeating, most_transitions - dense)
            return _by_levels(repeating, context)
        _require_room(limits, most_transitions)
        solved, grown = _cut_off(limits, context)
        if grown == limits:
            return solved
        limits = grown


def _unlimited(line: Line) -> list[int]:
    bounded = covered(line._circuits(), len(line.stations))
    return [j for j, size in enumerate(line.buffers) if math.isinf(size) and not bounded[j]]


def _first_cut(line: Line) -> Limits:
    def cut(size: float) -> float:
        return _FIRST_CUT if math.isinf(size) else size

    if 2 * len(line.stations) > KEY_BITS:
        raise too_wide()
    unlimited = _unlimited(line)
    buffers = tuple(cut(size) if j in unlimited else size for j, size in enumerate(line.buffers))
    raw = cut(line.supply.buffer) if line.supply else 0
    return Limits(line, buffers, raw, cut(line.demand.backlog) if line.demand else 0)


def _repeating(limits: Limits) -> Limits | None:
    """With a backlog that has three levels alike at its top, if the line is a level process."""
    line = limits.line
    if not line.demand or math.isfinite(line.demand.backlog):
        return None
    free, end = replace(limits, backlog=math.inf), 3 * len(line.stations) - 1
    if math.inf in free.levels():
        return None
    stocks = [loop.cards for loop in line._circuits() if loop.returns == "demand"]
    parts = free.most(0, end)
    if math.isinf(parts):  # the orders before the first station are not part of a state
        parts = free.most(1, end) + line.stations[0].servers
    return replace(limits, backlog=max(0, parts - min(stocks, default=parts)) + 3)


def _stages(limits: Limits) -> list[Stage]:
    line = limits.line
    stages = stages_of(line)
    for j, places in enumerate(limits.levels(), start=bool(line.supply)):
        stages[j] = replace(stages[j], places=places)
    if line.demand:
        stages.append(Stage(Station(time=line.demand.time), limits.stock + limits.backlog))
    return stages


def _require_room(limits: Limits, most_transitions: float) -> None:
    require_room_for(_stages(limits), limits.states, most_transitions)


def _build(limits: Limits, context: RunContext) -> tuple[_core.PullChain, int]:
    line, stages = limits.line, _stages(limits)
    supplied, demanded = bool(line.supply), bool(line.demand)
    loops = compiled_loops(line._circuits(), supplied)
    layout = _core.PullLayout(loops, supplied, demanded, int(limits.raw), int(limits.backlog))
    context.report("Building the Markov chain")
    return _core.PullChain([stage.compiled() for stage in stages], layout, context.poll), len(
        stages
    )


def _cut_off(limits: Limits, context: RunContext) -> tuple[SolvedPull, Limits]:
    """The solution with these limits, and longer ones where they were felt."""
    line, first = limits.line, int(bool(limits.line.supply))
    chain, stages = _build(limits, context)
    steady = _steady_state.solve(chain, context)
    weights, lost = np.asarray(steady.probabilities), []

    def grown(size: float, levels: NDArray[Any]) -> float:
        lost.append(top_quarter(levels, size))
        return longer(size, lost[-1]) if lost[-1] > max(NEGLIGIBLE, steady.error) else size

    buffers, raw, backlog = list(limits.buffers), limits.raw, limits.backlog
    for j in _unlimited(line):
        buffers[j] = grown(buffers[j], chain.marginals(first + j + 1, weights)[0])
    if line.supply and math.isinf(line.supply.buffer):
        raw = grown(raw, np.bincount(chain.at_gate(first, context.poll)[:, 0], weights))
    waiting = np.bincount(chain.at_gate(first + len(line.stations), context.poll)[:, 1], weights)
    if line.demand and math.isinf(line.demand.backlog):
        backlog = grown(backlog, waiting)

    longer_limits = Limits(line, tuple(buffers), raw, backlog)
    details = _steady_state.describe(chain, steady, context) if longer_limits == limits else {}
    if details and lost:
        details["cut_off"] = sum(lost)
        details["summary"] += f" Unlimited queues are cut off at a probability of {sum(lost):.1g}."
    tail = waiting[::-1].cumsum()[::-1][1:]
    top = line.demand.backlog if line.demand else 0
    solved = SolvedPull(chain, stages, weights, steady.error + 2 * sum(lost), top, tail, details)
    return solved, longer_limits


def _by_levels(limits: Limits, context: RunContext) -> SolvedPull:
    from scipy.sparse import csr_array

    line = limits.line
    chain, stages = _build(limits, context)
    stock, backlog = chain.at_gate(stages - 1, context.poll).T
    level = stock.max() - stock + backlog
    order = np.argsort(level, kind="stable")
    edges = np.searchsorted(level[order], np.arange(level.max() + 2))
    sources, targets, rates = chain.generator.triplets()
    generator = csr_array((rates, (sources, targets)), shape=(len(level),) * 2)[order][:, order]

    context.report("Solving the levels of the backlog")
    stretches, top = [], len(edges) - 2
    for n in range(top):
        context.poll()
        low, here, end, high = edges[max(n - 1, 0)], *edges[n : n + 3]
        rows = generator[here:end, low:high].toarray()
        down, local, up = np.split(rows, [here - low, end - low], axis=1)
        stretches.append(Stretch(local, up, down, math.inf if n == top - 1 else 1))
    levels = solve_levels(stretches, context)

    *finite, endless = levels.shares
    weights = np.empty(len(level))
    weights[order] = np.concatenate(
        [*(share.total for share in finite), endless.total - endless.moment, endless.moment]
    )
    masses = np.array([share.total.sum() for share in levels.shares[stock.max() + 1 :]])
    tail = list(masses[::-1].cumsum()[::-1])
    tail += [levels.above(stock.max() + n).sum() for n in range(len(tail), TAIL)]

    # The flow of good parts must match the demand, which the solver does not impose.
    last = stages - 2
    made = chain.marginals(last, weights)[1] @ chain.station_table(last)[:, Column.FINISH_RATE]
    imbalance = abs(made * line.demand.time.mean - 1) if line.demand else 0.0
    error = float((1e-13 + imbalance) * (1 + endless.moment.sum()) ** 2)
    context.charge(
        chain_effort(TRANSITIONS_A_STATE * len(level)) + level_effort(len(endless.total))
    )
    details = {
        "summary": f"A level process with {len(endless.total):,} phases and an unlimited backlog. "
        "Errors are numerical.",
        "states": len(level),
        "phases": len(endless.total),
        "solver": "levels",
    }
    return SolvedPull(chain, stages, weights, error, math.inf, np.array(tail), details)
