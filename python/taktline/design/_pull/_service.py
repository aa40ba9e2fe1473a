"""A service target, and what keeps a line from it."""

import math
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from ..._errors import InputError, UnstableError
from ..._record import Record
from ..._results._estimate import Estimate
from ..._values import broken, in_order, whole
from ..._wording import shown
from ...methods._shared._context import Fraction
from ...methods._shared._service import TAIL
from .. import _levers as levers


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
    pull = levers.pull_of(line)
    if pull.backlog is None:
        raise InputError(f"a {service.wording} needs a line with a demand, and this has none")
    if service.backlog_tail and service.backlog_tail[0] >= pull.backlog:
        raise InputError(
            f"backlog_tail must start below the {pull.backlog:,} demands that can wait, "
            f"got {service.backlog_tail[0]}; give a fill_rate"
        )
    if math.isinf(pull.backlog) and (rates := pull.rates()):
        demand, most, station = rates
        if most < demand or (most == demand and not pull.is_regular()):
            raise UnstableError(
                f"no cards keep up with the demand of {demand:.4g}, since {shown(station)} limits "
                f"the line to {most:.4g}; add capacity, or limit the backlog"
            )


def obstacle(line: Any, result: Any) -> str:
    """Why no setting serves better than the one with this result."""
    pull = levers.pull_of(line)
    if (rates := pull.rates()) is None:
        return "more stock has stopped improving the service"
    demand, most, station = rates
    if most < demand:
        return f"{shown(station)} can make only {most / demand:.2%} of the demand"
    cause = "the buffers and " if pull.has_finite_buffers() else ""
    return f"the service is limited by {cause}{shown(result.bottleneck)}"
