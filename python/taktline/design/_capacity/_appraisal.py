"""Whether a change to a line pays."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import BeforeValidator

from ..._errors import InputError
from ..._record import Record
from ..._results._estimate import Estimate, scaled
from ..._results._line import LineResult
from ..._values import NotNegative, Number, Positive, whole
from ..._wording import shown
from .._search._plan import gain


class _Terms(Record):
    investment: Positive
    investment_today: NotNegative
    margin: Number
    time_a_year: Positive
    years: Annotated[int, BeforeValidator(whole(1, 1000))]
    discount_rate: NotNegative


@dataclass(frozen=True, kw_only=True)
class Appraisal:
    """What an investment in a line is worth, compared with the line as it is today.

    Money is in the currency of the arguments of `appraise`. Each value comes with its error.

    Attributes:
        productivity_index: The throughput of the new design divided by its investment.
        net_present_value: The discounted margin on the extra output, less the extra investment. The
            change pays if this is positive.
        break_even_margin: The margin on a part at which the net present value is zero. None unless
            the new design makes more than today's by more than the error.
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
    """Whether a new design of a line pays, compared with today's.

    All that either design makes is taken to be sold, and each year's margin comes at its end.

    Args:
        result: The result of `evaluate` for the new design.
        today: The result for the line as it is, in the same time unit.
        investment: The whole investment in the new design, in any currency. It must be positive.
        investment_today: The whole investment in today's design, which may be 0. Only the
            difference between the two enters the net present value.
        margin: The price of a part less its variable cost.
        time_a_year: The working time in a year, in the model's time unit.
        years: The whole years over which the margin is earned, from 1 to 1,000; 5 by default.
        discount_rate: The yearly rate at which later money is discounted. The default, 0.1, is 10%.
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
    if parts.value > (error := parts.error or 0.0):
        reach = abs(extra) * (1 / (parts.value - error) - 1 / parts.value)
        break_even = Estimate(extra / parts.value, None if parts.error is None else reach)
    return Appraisal(
        productivity_index=scaled(result.throughput, 1 / terms.investment),
        net_present_value=Estimate(
            terms.margin * parts.value - extra, scaled(parts, abs(terms.margin)).error
        ),
        break_even_margin=break_even,
    )
