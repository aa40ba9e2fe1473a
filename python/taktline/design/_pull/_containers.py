"""The container size and the number of cards with the shortest lead time."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cache, partial
from typing import Unpack

from ..._errors import InputError
from ..._results._container_loop import ContainerLoopResult
from ...methods._evaluate import run
from ...methods._shared._context import RunContext
from ...methods.container_loop._formulas import Formulas, long_decimals
from ...methods.container_loop._kind import smallest_size
from ...models._container_loop import LARGEST_CONTAINER, ContainerLoop
from ...models._control import MOST_CARDS
from .._search._deadline import Deadline
from .._search._options import SearchOptions, answer, require_kind
from .._search._plan import Plan, gain

_METHODS = ("auto", "exact", "kim")
_LARGEST_PROVEN = 10**6  # the work grows with the root of the size, and is seconds by then


def containers(
    model: ContainerLoop, **options: Unpack[SearchOptions]
) -> Plan[ContainerLoop, ContainerLoopResult]:
    """The container size and the number of cards with the shortest lead time.

    The lead time is the sum of the loop's three waits. The plan's choice has the "container_size"
    and the "cards", and its result is exact under every method. Its gain is the lead time saved,
    and None if the given loop lacks a size or cards, or is unstable.

    Args:
        model: A `ContainerLoop`, whose own size and cards may be left out.
        **options: `method`, `precision`, `seed`, `threads`, `time_limit` and `progress`, which
            `help(taktline.design)` explains. The methods are "exact", which "auto" also means, for
            the true best, and "kim" for the iterative search of Kim (2002) on that paper's
            approximation. Nothing is simulated, so `precision`, `seed` and `threads` change
            nothing.

    Raises:
        InputError: An option is wrong, or no container keeps up with the demand (UnstableError).
    """
    require_kind(model, ContainerLoop, "containers")
    return answer(partial(_plan, model), options, _METHODS)


def _plan(
    loop: ContainerLoop, method: str, context: RunContext
) -> Plan[ContainerLoop, ContainerLoopResult]:
    if method == "kim":
        search, summary = _alternate, "Size and cards in turn, on Kim's approximation."
    else:
        search, summary = _best_size, "Over all sizes, on the exact chain. One card is always best."
    least, deadline = smallest_size(loop), Deadline(context)
    with long_decimals():
        steps = search(Formulas(loop), least)
        size, cards = next(steps)
        with deadline.cutting_short():
            for best in steps:
                size, cards = best
                context.report("Comparing sizes")
                context.watch(1.0)
    proven = method != "kim" and size <= _LARGEST_PROVEN and not deadline.passed

    model = loop.replace(container_size=size, cards=cards)
    result, gained, warnings = run(model, "exact", context), None, deadline.warnings()
    with suppress(InputError):
        gained = gain(result, run(loop, "exact", context), "lead_time")
    if gained and gained.value < 0:
        warnings.append(
            "the given loop has a shorter lead time than the one that this method chose"
        )
    if size == LARGEST_CONTAINER or cards == MOST_CARDS:
        proven = False
        warnings.append("the search ended at the largest container size or number of cards allowed")
    return Plan(
        choice={"container_size": size, "cards": cards},
        model=model,
        result=result,
        gain=gained,
        gain_in="lead_time",
        proven=proven,
        stopped=deadline.passed,
        warnings=tuple(warnings),
        details={"summary": summary, "method": "kim" if method == "kim" else "exact"},
    )


def _first_minimum(cost: Callable[[int], Decimal], low: int, high: int) -> int:
    """The first point from which a bowl-shaped function no longer falls."""
    while low < high:
        middle = min((low + high) // 2, 2 * low)
        low, high = (middle + 1, high) if cost(middle + 1) < cost(middle) else (low, middle)
    return low


def _best_size(formulas: Formulas, least: int) -> Iterator[tuple[int, int]]:
    """The best size so far, with one card, at each step of the proof.

    With utilization a, size Q and s = z^Q, card K + 1 adds Q (1 - a s^(K-1) (2a - s)) to the parts
    that wait. That is positive: a is the mean of z, ..., z^Q, and so at most (1 + s) / 2.

    With one card those parts are aQ + (Q + 1) / 2 + (2a - 1) aQ / (1 - s). As Q grows, aQ rises
    while a and s fall, which bounds them over a whole interval of sizes.
    """

    @cache
    def terms(size: int) -> tuple[Decimal, Decimal, Decimal]:
        a = formulas.utilization(size)
        return a * size, 2 * a - 1, 1 - formulas.decay(size) ** size

    def bound(low: int, high: int) -> Decimal:
        weight = terms(high)[1]
        top, bottom = (low, high) if weight > 0 else (high, low)
        return terms(low)[0] + Decimal(low + 1) / 2 + weight * terms(top)[0] / terms(bottom)[2]

    best = _first_minimum(lambda size: bound(size, size), least, LARGEST_CONTAINER)
    yield best, 1
    intervals = [(least, LARGEST_CONTAINER)] if best <= _LARGEST_PROVEN else []
    while intervals:
        low, high = intervals.pop()
        if bound(low, high) < bound(best, best):
            if low == high:
                best = low
            else:
                middle = (low + high) // 2
                intervals += [(low, middle), (middle + 1, high)]
        yield best, 1


def _alternate(formulas: Formulas, least: int) -> Iterator[tuple[int, int]]:
    """Kim (2002), the iterative searching heuristic, from equation 21 rounded up."""
    load = formulas.load
    start = formulas.setup_demand / (1 - load) * (1 + (2 / (1 + load)).sqrt())
    largest = min(max(least, math.ceil(start)), LARGEST_CONTAINER)

    def cost(size: int, cards: int) -> Decimal:
        return formulas.poisson(size, cards).total

    size, seen = largest, set()
    while True:
        cards = _first_minimum(partial(cost, size), 1, MOST_CARDS)
        size = _first_minimum(partial(cost, cards=cards), least, largest)
        yield size, cards
        if (size, cards) in seen:
            return
        seen.add((size, cards))
