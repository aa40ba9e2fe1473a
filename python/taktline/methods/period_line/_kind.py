"""The methods that evaluate a period line."""

from ...models._period_line import PeriodLine
from .._method import Kind, Method
from ._simulation import simulate_period_line
from ._stability import require_stable

PERIOD_LINE = Kind(
    "period-line",
    PeriodLine,
    dict.fromkeys(("auto", "simulation"), Method(simulate_period_line)),
    require_stable,
)
