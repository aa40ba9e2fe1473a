"""Lot sizes in a job shop."""

from .._errors import InputError
from .._record import Record
from .._wording import shown
from ..methods._shared._context import Fraction
from ..methods.job_shop._costs import CostModel
from ..methods.job_shop._periods import capacitated_periods, economic_periods
from ..models._job_shop import JobShop


class _Limit(Record):
    max_utilization: Fraction | None


def with_eoq(shop: JobShop, *, max_utilization: float | None = None) -> JobShop:
    """A copy whose open review periods are those of economic order quantities, as a baseline.

    They balance set-up costs against cycle stock, and ignore queues.

    Args:
        shop: The job shop. Review periods that it already gives are kept.
        max_utilization: A limit above 0 and below 1. The periods are then the cheapest that load no
            station beyond it, set-ups included. None, the default, sets no limit.

    Raises:
        UnstableError: These periods overload a station, or none keep it within the limit.
        InputError: A product has no set-up cost, and there is no limit.
    """
    if not isinstance(shop, JobShop):
        raise InputError(f"shop must be a JobShop, got {shown(shop)}")
    most = _Limit(max_utilization=max_utilization).max_utilization
    model = CostModel(shop)
    model.require_capacity()
    periods = economic_periods(model) if most is None else capacitated_periods(model, most)
    model.routes.require_capacity(
        model.net_load + model.setup_load(periods), "economic lots take", "; give a max_utilization"
    )
    pairs = zip(shop.products, periods.tolist(), strict=True)
    return shop.replace(products=[product.replace(review_period=r) for product, r in pairs])
