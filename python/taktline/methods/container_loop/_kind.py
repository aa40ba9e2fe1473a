"""The methods that evaluate a container loop."""

import math
from decimal import Decimal
from functools import partial

from ..._errors import InputError, UnstableError
from ..._results._container_loop import ContainerLoopResult
from ..._results._estimate import Estimate
from ...models._container_loop import LARGEST_CONTAINER, ContainerLoop
from .._shared._context import RunContext
from .._shared._features import features
from .._shared._method import Kind, Method
from ._formulas import Formulas, long_decimals

_FEATURES = features(ContainerLoop, "container_size", "cards")


def smallest_size(loop: ContainerLoop) -> int:
    """Of the containers with which the machine keeps up. Raises UnstableError if there are none."""
    with long_decimals():
        size = Formulas(loop).smallest_size()
    if size is None or size > LARGEST_CONTAINER:
        most = _capacity(loop, LARGEST_CONTAINER) if size else loop.production_rate
        containers = f"containers of {LARGEST_CONTAINER:,} parts" if size else "no setups"
        raise UnstableError(
            f"the loop is unstable: its demand rate of {loop.demand_rate:.6g} is not below its "
            f"capacity, which even with {containers} is {most:.6g}, so the backlog never settles"
        )
    return size


def _capacity(loop: ContainerLoop, size: int) -> float:
    return size / (loop.setup_time + size / loop.production_rate)


def _setting(loop: ContainerLoop) -> tuple[int, int]:
    if loop.container_size is None or loop.cards is None:
        missing = "container_size" if loop.container_size is None else "cards"
        raise InputError(
            f"{missing} is missing; give it, or let the design of containers choose it"
        )
    return loop.container_size, loop.cards


def _require_stable(loop: ContainerLoop, _: RunContext) -> None:
    least, size = smallest_size(loop), _setting(loop)[0]
    if size < least:
        raise UnstableError(
            f"the loop is unstable: its demand rate of {loop.demand_rate:.6g} is not below its "
            f"capacity of {_capacity(loop, size):.6g}, so the backlog never settles; "
            f"container_size must be at least {least:,}, got {size:,}"
        )


def _evaluate(method: str, loop: ContainerLoop, _: RunContext) -> ContainerLoopResult:
    size, cards = _setting(loop)
    exact = method == "exact"

    def estimate(value: Decimal, known: bool = exact) -> Estimate:
        return Estimate(float(value), math.ulp(float(value)) if known else None)

    with long_decimals():
        formulas = Formulas(loop)
        parts = formulas.exact(size, cards) if exact else formulas.poisson(size, cards)
        rate = formulas.demand_rate
        return ContainerLoopResult(
            method=method,
            throughput=Estimate(loop.demand_rate, 0.0),
            lead_time=estimate(parts.total / rate),
            card_wait=estimate(parts.ordered / rate),
            stock_wait=estimate(parts.stock / rate),
            demand_wait=estimate(parts.backlog / rate),
            fill_rate=estimate(parts.fill_rate),
            stock=estimate(parts.stock),
            backlog=estimate(parts.backlog),
            utilization=estimate(formulas.utilization(size), known=True),
            details={
                "summary": "The closed form of the Markov chain."
                if exact
                else "Cards are taken to come in a Poisson stream, which overstates the backlog."
            },
        )


_EXACT: Method[ContainerLoop] = Method(partial(_evaluate, "exact"), knows=_FEATURES)

CONTAINER_LOOP = Kind(
    "container-loop",
    ContainerLoop,
    {"auto": _EXACT, "exact": _EXACT, "kim": Method(partial(_evaluate, "kim"), knows=_FEATURES)},
    _require_stable,
)
