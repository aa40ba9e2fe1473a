"""Release dates for an assembly."""

from .._results._assembly import AssemblyOperationResult, AssemblyResult
from ..models._assembly import Assembly, AssemblyOperation

__all__ = ["Assembly", "AssemblyOperation", "AssemblyOperationResult", "AssemblyResult"]
