"""The methods that evaluate a period line."""

from ...models._period_control import PeriodControl
from ...models._period_line import PeriodLine, PeriodStage
from .._shared._features import features
from .._shared._method import Kind, Method
from ._simulation import simulate_period_line
from ._stability import require_stable

_FEATURES = features(
    PeriodControl,
    "cards",
    "stocks",
    "total",
    "forecast",
    "safety_stock",
    "buffers",
    "pushing",
    "late_orders",
    "late_cards",
) | features(PeriodStage, "feeds", "holding_cost")

PERIOD_LINE = Kind(
    "period-line",
    PeriodLine,
    dict.fromkeys(("auto", "simulation"), Method(simulate_period_line, knows=_FEATURES)),
    require_stable,
)
