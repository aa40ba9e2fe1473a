"""Make or buy."""

from .._results._sourcing import SourcedProductResult, SourcingResult
from ..models._sourcing import Source, SourcedProduct, Sourcing

__all__ = ["Source", "SourcedProduct", "SourcedProductResult", "Sourcing", "SourcingResult"]
