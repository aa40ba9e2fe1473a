"""Whether a change to a line pays."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import BeforeValidator

from .._errors import InputError
from .._record import Record
from .._results._estimate import Estimate, scaled
from .._results._line import LineResult
from .._values import NotNegative, Number, Positive, whole
from .._wording import shown
from ._plan import gain


class _Terms(Record):
    investment: Positive
    investment_today: NotNegative
    margin: Number
    time_a_year: Positive
    years: Annotated[int, BeforeValidator(whole(1, 1000))]
    discount_rate: NotNegative


@dataclass(frozen=True, kw_only=True)
class Appraisal:
    """A design beside today's.

    Attributes:
        productivity_index: Its throughput for a unit of investment.
        net_present_value: The discounted margin on its further output, less its further investment.
        break_even_margin: The margin on a part at which that is zero. None unless the design
            surely makes more.
    """

    productivity_index: Estimate
    net_present_value: Estimate
    break_even_margin: Estimate | None


def appraise(
    result: LineResult,
    today: LineResult,
    *,
    investment: float,
    investment_today: float,
    margin: float,
    time_a_year: float,
    years: int = 5,
    discount_rate: float = 0.1,
) -> Appraisal:
    """Compares the results of two designs, if all that either makes is sold.

    `margin` is the price of a part less its variable cost, and `time_a_year` the working time in
    the model's unit. Each year's margin comes at its end.
    """
    for name, each in (("result", result), ("today", today)):
        if not isinstance(each, LineResult):
            raise InputError(f"{name} must be the result of a line, got {shown(each)}")
    terms = _Terms(
        investment=investment,
        investment_today=investment_today,
        margin=margin,
        time_a_year=time_a_year,
        years=years,
        discount_rate=discount_rate,
    )
    annuity = math.fsum((1 + terms.discount_rate) ** -year for year in range(1, terms.years + 1))
    parts = scaled(gain(result, today), terms.time_a_year * annuity)
    extra = terms.investment - terms.investment_today
    break_even = None
    if parts.value > (doubt := parts.error or 0.0):
        reach = abs(extra) * (1 / (parts.value - doubt) - 1 / parts.value)
        break_even = Estimate(extra / parts.value, None if parts.error is None else reach)
    return Appraisal(
        productivity_index=scaled(result.throughput, 1 / terms.investment),
        net_present_value=Estimate(
            terms.margin * parts.value - extra, scaled(parts, abs(terms.margin)).error
        ),
        break_even_margin=break_even,
    )
