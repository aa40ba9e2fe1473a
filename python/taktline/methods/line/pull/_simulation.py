"""What pull control adds to a simulation: its loops, and its columns of totals."""

import math
from enum import IntEnum

import numpy as np

from .... import _core
from ...._results._estimate import Estimate
from ...._results._line import DemandResult, LineResult
from ....models._line import Line
from ..._job import Job
from ..._statistics import Array, ratio, ratios
from .._capacity import is_regular
from ._loops import compiled_loops
from ._measures import with_stages

_FEW_BACKORDERS = 300


class _Demand(IntEnum):
    """They follow the two columns of each station, and the backlog's tail follows them."""

    ORDERED, BACKORDERED, TURNED_AWAY, BACKLOG, SPAN = range(5)


def compiled_control(line: Line) -> _core.SimulatedControl | None:
    if not line.control:
        return None
    backlog = line.demand.backlog if line.demand else math.inf
    most = _core.UNLIMITED if math.isinf(backlog) else int(backlog)
    law = line.demand.time._law() if line.demand else None
    return _core.SimulatedControl(compiled_loops(line), law, most)


def remembered_parts(line: Line) -> float:
    """How many event times an engine keeps for the loops and the backlog."""
    longest: dict[tuple[int, str], int] = {}
    for loop in line._circuits():
        longest[loop.last, loop.returns] = max(
            loop.cards, longest.get((loop.last, loop.returns), 0)
        )
    backlog = line.demand.backlog if line.demand else 0
    return 2 * (sum(longest.values()) + (backlog if math.isfinite(backlog) else 0))


def backlog_signal(line: Line, own: Array) -> list[Array]:
    """`own` has the columns of the control alone, here and below."""
    return [own[..., 2 * len(line.stations) + _Demand.BACKLOG]] if line.demand else []


def with_control(line: Line, result: LineResult, own: Array, spans: Array, job: Job) -> LineResult:
    """`spans` holds the time that the totals of each [replication, station] cover."""
    count = len(line.stations)
    span = spans[:, -1]
    parts = own[:, : 2 * count].reshape(-1, count, 2) * (span[:, None] / spans)[..., None]
    demand = _service(own[:, 2 * count :]) if line.demand else None
    if line.demand and line.demand.backlog and not (is_regular(line) or job.options.horizon):
        seen = own[:, 2 * count + _Demand.BACKORDERED].sum()
        if seen < _FEW_BACKORDERS:
            job.warnings.append(
                f"only {seen:,.0f} demands had to wait, so the errors of the backlog and the waits "
                "may be too small; simulate more parts if they matter"
            )
    return with_stages(
        line, result, lambda weights: ratio((parts * weights).sum(axis=(1, 2)), span), demand
    )


def _service(totals: Array) -> DemandResult:
    ordered, backordered, turned_away, backlog, span = totals.T[: len(_Demand)]
    demands = ordered + turned_away
    fill_rate = ratio(ordered - backordered, demands)
    if not (backordered.any() or turned_away.any()):  # the rule of three
        fill_rate = Estimate(1.0, 3 / max(3.0, float(demands.sum())))
    tail = totals[:, len(_Demand) :]
    return DemandResult(
        fill_rate=fill_rate,
        lost=ratio(turned_away, demands),
        backlog=ratio(backlog, span),
        backlog_tail=tuple(ratios(tail, np.broadcast_to(span[:, None], tail.shape))),
        wait=ratio(backlog, ordered),
        backorder_wait=ratio(backlog, backordered),
    )
