"""The method that plans a sourcing model."""

from ..._results._sourcing import SourcingResult
from ...models._sourcing import Source, SourcedProduct, Sourcing
from .._shared._context import RunContext
from .._shared._features import features
from .._shared._method import Kind, Method
from ._fixed import plan_fixed
from ._long_run import plan_long_run
from ._rolling import plan_rolling

_FEATURES = (
    features(Sourcing, "periods", "policy", "window")
    | features(
        SourcedProduct,
        "demand_sd",
        "service_level",
        "load",
        "stock",
        "on_order",
        "orders",
        "base_stock",
        "threshold",
    )
    | features(Source, "capacity", "lead_time")
)


def _plan(model: Sourcing, context: RunContext) -> SourcingResult:
    if not model._periods():
        return plan_long_run(model, context)
    return (plan_fixed if model._policy() == "fixed" else plan_rolling)(model, context)


SOURCING = Kind("sourcing", Sourcing, {"auto": Method(_plan, knows=_FEATURES)})
