"""taktline design cards, and taktline design policies"""

from typing import Annotated, Any

from typer import Option

from .. import design
from ._searching import numbers, searching

_FillRate = Annotated[float | None, Option(help="The share of demands to fill at once.")]
_Tail = Annotated[
    str | None, Option(metavar="N,P", help="Over N demands may wait for a share P of the time.")
]


def _tail(text: str | None) -> Any:
    return None if text is None else numbers("backlog_tail", text)


@searching
def cards(
    line: Any,
    *,
    total: Annotated[int | None, Option(help="To share out (default: today's).")] = None,
    fill_rate: _FillRate = None,
    backlog_tail: _Tail = None,
    **options: Any,
) -> Any:
    """Find the best split of a total of cards, or the cheapest setting for a service target."""
    tail = _tail(backlog_tail)
    return design.cards(line, total=total, fill_rate=fill_rate, backlog_tail=tail, **options)


def _policies(
    line: Any,
    *,
    fill_rate: _FillRate = None,
    backlog_tail: _Tail = None,
    among: Annotated[
        str | None, Option(help="Policies with commas between (default: all).")
    ] = None,
    **options: Any,
) -> Any:
    """Compare the pull policies, each at its cheapest setting for one service target."""
    names = None if among is None else [name.strip() for name in among.split(",")]
    tail = _tail(backlog_tail)
    return design.policies(line, fill_rate=fill_rate, backlog_tail=tail, among=names, **options)


policies = searching(_policies, saves=False)
policies.__name__ = "policies"
