"""How well a random demand is served."""

from collections.abc import Sequence

from ... import _core
from ..._results._estimate import Estimate, quotient, scaled
from ..._results._line_parts import DemandResult

TAIL = _core.TAIL  # entries of a backlog's tail


def service(
    rate: float, backordered: Estimate, lost: Estimate, backlog: Estimate, tail: Sequence[Estimate]
) -> DemandResult:
    """From the shares of the demands, which come at this rate, that must wait and that are lost."""

    def rest(*shares: Estimate) -> Estimate:
        errors = [share.error for share in shares if share.error is not None]
        value = max(0.0, 1 - sum(share.value for share in shares))
        return Estimate(value, sum(errors) if len(errors) == len(shares) else None)

    def wait(share: Estimate) -> Estimate:
        return quotient(backlog, scaled(share, rate)) if share.value > 0 else Estimate(0.0, 0.0)

    return DemandResult(
        fill_rate=rest(backordered, lost),
        lost=lost,
        backlog=backlog,
        backlog_tail=(*tail[:TAIL], *[Estimate(0.0, 0.0)] * (TAIL - len(tail))),
        wait=wait(rest(lost)),
        backorder_wait=wait(backordered),
    )
