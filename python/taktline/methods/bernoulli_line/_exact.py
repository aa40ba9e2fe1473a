"""A Bernoulli line's exact steady state: a closed form where there is one, or else its chain."""

import math
from collections.abc import Sequence

import numpy as np

from ... import _core
from ..._errors import MethodError
from ..._results._line import LineResult
from ...models._bernoulli_line import BernoulliLine
from .._shared import _steady_state
from .._shared._chain_size import KEY_BITS, ChainSize, require_room, too_wide
from .._shared._context import RunContext
from .._shared._cut_off import NEGLIGIBLE, longer, top_quarter
from ._aggregation import aggregate, is_exact
from ._closed_loop import solve_loop
from ._measures import from_means

_FIRST_CUT_OFF = 15
_NO_CARDS = 2**63


def admit(line: BernoulliLine) -> None:
    if line.batch:
        raise MethodError("the exact chain takes a random release, cards or neither, got batch")
    if not (is_exact(line) or _has_product_form(line)):
        _require_room(_sizes(line), line.cards, math.inf)


def exact(
    line: BernoulliLine, context: RunContext, most_transitions: float = math.inf
) -> LineResult:
    if is_exact(line):
        return aggregate(line, context, "exact")
    if line.cards and _has_product_form(line):
        if len(line.efficiencies) * line.cards > most_transitions:
            raise MethodError("the product form has too many terms")
        return solve_loop(line, line.cards, context)

    efficiencies, capacities = line._machines()
    sizes = _sizes(line)
    cut = [] if line.cards else [i for i, size in enumerate(capacities) if size == math.inf]
    while True:
        _require_room(sizes, line.cards, most_transitions)
        context.report("Building the Markov chain")
        spec = _core.BernoulliChainSpec(efficiencies, sizes, line.cards or _NO_CARDS)
        chain = _core.BernoulliChain(spec, context.poll)
        steady = _steady_state.solve(chain, context)
        shares, supplied = chain.marginals(steady)
        levels = [np.array(each) for each in shares]
        tops = {i: top_quarter(levels[i], sizes[i]) for i in cut}
        if not (short := [i for i in cut if tops[i] > max(NEGLIGIBLE, steady.error)]):
            break
        for i in short:
            sizes[i] = longer(sizes[i], tops[i])

    holding = [supplied, *(float(each[1:].sum()) for each in levels)]
    waiting = [0.0, *(float(each[1:] @ np.arange(len(each) - 1)) for each in levels)]
    if line.cards:
        waiting[0] = line.cards - math.fsum(holding + waiting)
    # The chance that is misplaced may lie at either end of a buffer.
    reach = sum(sizes) if line.cards else max(map(_leverage, sizes, waiting[1:]))
    error = (steady.error + sum(tops.values())) * reach
    rate = line.release or efficiencies[-1] * holding[-1]
    details = _steady_state.describe(chain, steady, context)
    return from_means(line, rate, holding, waiting, error, "exact", details)


def _leverage(size: int, queue: float) -> float:
    return size / max(queue, 1.0)


def _has_product_form(line: BernoulliLine) -> bool:
    return bool(line.cards) and all(size == math.inf for size in line._machines()[1])


def _sizes(line: BernoulliLine) -> list[int]:
    unlimited = line.cards or _FIRST_CUT_OFF
    return [int(size) if size < math.inf else unlimited for size in line._machines()[1]]


def _require_room(sizes: Sequence[int], cards: int | None, most_transitions: float) -> None:
    if sum(size.bit_length() for size in sizes) > KEY_BITS:
        raise too_wide()
    require_room(ChainSize(*_count(sizes, cards), 0), most_transitions)


def _count(sizes: Sequence[int], cards: int | None) -> tuple[int, int]:
    """Bounds on the states, and on the pairs of a state and a set of machines that move in it."""
    states = math.prod(size + 1 for size in sizes)
    resting = moving = 1  # the pairs so far, by what the latest machine does
    for size in sizes:
        resting, moving = resting * (size + 1) + moving * size, (resting + moving) * size
    transitions = resting + moving
    if cards:
        states = min(states, math.comb(cards + len(sizes), len(sizes)))
        transitions = min(transitions, states << min(cards, len(sizes) + 1))
    return states, transitions
