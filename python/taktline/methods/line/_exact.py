"""A line's exact Markov chain."""

import math
from dataclasses import dataclass, replace

from ... import _core
from ..._results._line import LineResult
from ...models._line import Line
from .._shared import _steady_state
from .._shared._chain_size import require_room
from .._shared._context import RunContext
from .._shared._cut_off import NEGLIGIBLE, longer, top_quarter
from .._shared._features import require_phase_type
from ..plant._features import OPEN_LINE, PALLETS
from ..plant._flows import start_limits
from ..plant._from_line import spec_of
from ..plant._measures import Marginal, measure
from ._chain_size import chain_size
from ._pallet_chain import admit_pallets, exact_pallets
from ._stages import Stage, stages_of
from .pull._chain import admit_size
from .pull._exact import exact_pull

FEATURES = OPEN_LINE | PALLETS


@dataclass(frozen=True)
class SolvedLine:
    stages: list[Stage]
    chain: _core.LineChain
    steady: _core.SteadyState
    marginals: list[Marginal]
    cut_off: float  # the probability of the top quarters of the unlimited buffers


def admit(line: Line) -> None:
    require_phase_type(line._times(), "the exact chain")
    if line.control:
        admit_size(line)
    elif line.pallets:
        admit_pallets(line, line.pallets)
    else:
        require_room(chain_size(_first_cut(line)), math.inf)


def exact(line: Line, context: RunContext, most_transitions: float = math.inf) -> LineResult:
    if line.control:
        return exact_pull(line, context, most_transitions)
    if line.pallets:
        return exact_pallets(line, line.pallets, context, most_transitions)
    solved = solve_line(line, context, most_transitions)
    details = _steady_state.describe(solved.chain, solved.steady, context)
    if solved.cut_off:
        details["cut_off"] = solved.cut_off
    marginals = solved.marginals[-len(line.stations) :]
    return measure(
        spec_of(line), marginals, solved.steady.error + 2 * solved.cut_off, "exact", details
    )


def solve_line(line: Line, context: RunContext, most_transitions: float = math.inf) -> SolvedLine:
    """Unlimited buffers are given finite sizes, which grow until they make no difference."""
    unlimited = [j for j, stage in enumerate(stages_of(line)) if math.isinf(stage.places)]
    stages = _first_cut(line)
    while True:
        require_room(chain_size(stages), most_transitions)
        context.report("Building the Markov chain")
        chain = _core.LineChain([stage.compiled() for stage in stages], context.poll)
        steady = _steady_state.solve(chain, context)
        marginals = [
            Marginal(*chain.marginals(j, steady.probabilities), chain.station_table(j))
            for j in range(len(stages))
        ]
        tails = {j: top_quarter(marginals[j].levels, stages[j].places) for j in unlimited}
        too_short = [j for j in unlimited if tails[j] > max(NEGLIGIBLE, steady.error)]
        if not too_short:
            return SolvedLine(stages, chain, steady, marginals, sum(tails.values()))
        for j in too_short:
            stages[j] = replace(stages[j], places=longer(stages[j].places, tails[j]))


def _first_cut(line: Line) -> list[Stage]:
    """Sizes that would do if each unlimited buffer were the queue of one exponential server."""
    stages = stages_of(line)
    if all(math.isfinite(stage.places) for stage in stages):
        return stages
    limits = [1 / line.supply.time.mean] if line.supply else []
    limits += start_limits(spec_of(line))
    for j, stage in enumerate(stages):
        if math.isinf(stage.places):
            load = min(max(min(limits[:j]) / limits[j], 0.1), 0.9)
            stages[j] = replace(stage, places=math.ceil(1.5 * math.log(NEGLIGIBLE, load)))
    return stages
