"""Lot sizes, release dates and sourcing."""

from .._results._assembly import AssemblyResult
from .._results._job_shop import JobShopResult, NetworkResult
from .._results._sourcing import SourcingResult
from ..models._assembly import Assembly, AssemblyOperation
from ..models._job_shop import JobShop, RoutingStep, ShopProduct
from ..models._sourcing import Source, SourcedProduct, Sourcing
from ._lots import with_eoq
from ._network import JobFlow, evaluate_network
from ._shop_instances import random_job_shop

__all__ = [
    "Assembly",
    "AssemblyOperation",
    "AssemblyResult",
    "JobFlow",
    "JobShop",
    "JobShopResult",
    "NetworkResult",
    "RoutingStep",
    "ShopProduct",
    "Source",
    "SourcedProduct",
    "Sourcing",
    "SourcingResult",
    "evaluate_network",
    "random_job_shop",
    "with_eoq",
]
