"""The exact Markov chain of a closed line."""

import math
from dataclasses import replace

import numpy as np

from ... import _core
from ..._errors import MethodError
from ..._results._estimate import Estimate, quotient
from ..._results._line import LineResult
from ..._results._line_parts import PalletResult
from ...models._line import Line
from ...models._pallets import Pallets
from .._shared import _steady_state
from .._shared._context import RunContext
from ..plant._from_line import spec_of
from ..plant._measures import Column, Marginal, measure
from ._chain_size import require_room_for, ways_to_hold
from ._stages import Stage


def admit_pallets(line: Line, pallets: Pallets, most_transitions: float = math.inf) -> None:
    if pallets.travel and pallets.shared:
        raise MethodError(
            f"the exact chain needs a travel time of 0, got {pallets.travel:g}", ("pallets",)
        )
    stages = _stages(line, pallets)
    require_room_for(stages, lambda: _states(stages, pallets.count), most_transitions)


def solve_pallets(
    line: Line, pallets: Pallets, context: RunContext
) -> tuple[_core.PalletChain, _core.SteadyState]:
    layout = _core.PalletLayout(pallets.count, pallets.shared, _dedicated(line, pallets))
    context.report("Building the Markov chain")
    chain = _core.PalletChain([s.compiled() for s in _stages(line, pallets)], layout, context.poll)
    return chain, _steady_state.solve(chain, context)


def exact_pallets(
    line: Line, pallets: Pallets, context: RunContext, most_transitions: float
) -> LineResult:
    admit_pallets(line, pallets, most_transitions)
    chain, steady = solve_pallets(line, pallets, context)
    marginals = [
        Marginal(*chain.marginals(j, steady.probabilities), chain.station_table(j))
        for j in range(len(line.stations))
    ]
    details = _steady_state.describe(chain, steady, context)
    result = measure(spec_of(line), marginals, steady.error, "exact", details)

    def above(marginal: Marginal, places: int) -> Estimate:
        excess = np.arange(float(len(marginal.levels))) - places
        return _steady_state.expectation(excess.clip(0), marginal.levels, steady.error)

    # A part leaves as the last station finishes it, though its pallet may block that station.
    last = marginals[-1]
    empty = last.states @ (last.table[:, Column.PARTS] - last.table[:, Column.IN_PROCESS])
    wip = replace(result.wip, value=result.wip.value - float(empty))
    shares = list(map(above, marginals, _dedicated(line, pallets)))
    shared = Estimate(sum(e.value for e in shares), sum(e.error or 0.0 for e in shares))
    return replace(
        result,
        wip=wip,
        lead_time=quotient(wip, result.throughput),
        pallets=PalletResult(empty=above(marginals[0], 0), shared=shared),
    )


def _dedicated(line: Line, pallets: Pallets) -> list[int]:
    return [int(min(size, pallets.count)) for size in (pallets.buffer, *line.buffers)]


def _stages(line: Line, pallets: Pallets) -> list[Stage]:
    overflows = pallets._overflows(len(line.stations))
    return [
        Stage(station, min(pallets.count, places + pallets.shared * may))
        for station, places, may in zip(
            line.stations, _dedicated(line, pallets), overflows, strict=True
        )
    ]


def _states(stages: list[Stage], pallets: int) -> float:
    """Roughly: the ways to spread the pallets, as if each buffer had its own shared places."""
    ways = np.ones(1)
    for before, stage in zip([stages[-1], *stages], stages, strict=False):
        servers = stage.station.servers
        most = int(stage.places) + before.station.servers + servers
        # Beyond its servers, pallets only queue. So few steps are not 0, and their convolution
        # adds up to that of the ways themselves.
        steps = np.diff(ways_to_hold(stage.station, np.arange(servers + 1)), prepend=0)
        changes = np.zeros(len(ways) + most + 1)
        changes[: len(ways) + servers] = np.convolve(ways, steps)
        changes[most + 1 :] -= steps.sum() * ways
        ways = changes[:-1].cumsum()[: pallets + 1]
        if not ways.max() < 1e100:
            return math.inf
    return max(1.0, float(ways[-1]))
