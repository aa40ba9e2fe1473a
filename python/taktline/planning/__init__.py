"""Lot sizes, release dates and sourcing."""

from ._dates import Assembly, AssemblyOperation, AssemblyOperationResult, AssemblyResult
from ._lots import (
    JobFlow,
    JobShop,
    JobShopResult,
    NetworkResult,
    RoutingStep,
    ShopProduct,
    analyse_network,
    random_job_shop,
    with_eoq,
)
from ._sources import Source, SourcedProduct, SourcedProductResult, Sourcing, SourcingResult

__all__ = [
    "Assembly",
    "AssemblyOperation",
    "AssemblyOperationResult",
    "AssemblyResult",
    "JobFlow",
    "JobShop",
    "JobShopResult",
    "NetworkResult",
    "RoutingStep",
    "ShopProduct",
    "Source",
    "SourcedProduct",
    "SourcedProductResult",
    "Sourcing",
    "SourcingResult",
    "analyse_network",
    "random_job_shop",
    "with_eoq",
]
