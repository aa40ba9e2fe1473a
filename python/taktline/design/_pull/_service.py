"""A service target, and what keeps a line from it."""

import math
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from .._errors import InputError, UnstableError
from .._record import Record
from .._results._estimate import Estimate
from .._values import broken, in_order, whole
from .._wording import shown
from ..methods._job import Fraction
from ..methods.line._capacity import is_regular
from ..methods.line.pull._measures import TAIL
from ..models._line import Line
from ..models._period_line import PeriodLine
from . import _levers as levers


def _tail(value: Any) -> Any:
    if len(pair := in_order(value)) != 2:
        raise broken("a backlog and a probability, such as (5, 0.02)", value)
    return whole(0, TAIL - 1, " in its first place")(pair[0]), pair[1]


class Service(Record):
    """A target. Its miss is the share of demands not filled, or of time with a longer backlog."""

    fill_rate: Fraction | None = None
    backlog_tail: Annotated[tuple[int, Fraction], BeforeValidator(_tail)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.fill_rate is None) == (self.backlog_tail is None):
            got = "both" if self.fill_rate else "neither"
            raise ValueError(f"give one of fill_rate and backlog_tail, got {got}")
        return self

    @property
    def allowed(self) -> float:
        return self.backlog_tail[1] if self.backlog_tail else 1 - (self.fill_rate or 0.0)

    @property
    def label(self) -> str:
        return f"P(backlog > {self.backlog_tail[0]})" if self.backlog_tail else "fill rate"

    @property
    def wording(self) -> str:
        if self.backlog_tail:
            return f"{self.label} of at most {self.allowed:.12g}"
        return f"{self.label} of at least {self.fill_rate:.12g}"

    def reached(self, result: Any) -> Estimate:
        demand, tail = result.demand, self.backlog_tail
        found: Estimate = demand.backlog_tail[tail[0]] if tail else demand.fill_rate
        return found

    def miss(self, result: Any) -> float:
        value = self.reached(result).value
        return value if self.backlog_tail else 1 - value


def check_service(line: Any, service: Service) -> None:
    if isinstance(line, PeriodLine):
        return
    if not isinstance(line, Line):
        levers.refuse(line, "cards")
    if line.demand is None:
        raise InputError(f"a {service.wording} needs a line with a demand, and this has none")
    if service.backlog_tail and service.backlog_tail[0] >= line.demand.backlog:
        raise InputError(
            f"backlog_tail must start below the {line.demand.backlog:,} demands that can wait, "
            f"got {service.backlog_tail[0]}; give a fill_rate"
        )
    (most, station), rate = _ceiling(line), 1 / line.demand.time.mean
    if math.isinf(line.demand.backlog) and (most < rate or (most == rate and not is_regular(line))):
        raise UnstableError(
            f"no cards keep up with the demand of {rate:.4g}, since {shown(station)} limits the "
            f"line to {most:.4g}; add capacity, or limit the backlog"
        )


def obstacle(line: Line | PeriodLine, result: Any) -> str:
    """Why no setting serves better than the one with this result."""
    if not isinstance(line, Line) or line.demand is None:
        return "more stock has stopped improving the service"
    most, station = _ceiling(line)
    if (share := most * line.demand.time.mean) < 1:
        return f"{shown(station)} can make only {share:.2%} of the demand"
    cause = "the buffers and " * any(map(math.isfinite, line.buffers))
    return f"the service is limited by {cause}{shown(result.bottleneck)}"


def _ceiling(line: Line) -> tuple[float, str]:
    return levers.ceiling(line.replace(demand=None))
