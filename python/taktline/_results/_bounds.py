"""Bounds on the throughput."""

from dataclasses import dataclass, field
from typing import Any

from .._tables import Table, Tabulated
from ._result import FORMAT, as_data


@dataclass(frozen=True, kw_only=True)
class Bounds(Tabulated):
    """The answer of `bounds`. The long-run throughput is certain to lie from `lower` to `upper`.

    `products` has both bounds of each product by its name, and is empty for a line.
    """

    lower: float
    upper: float
    products: dict[str, tuple[float, float]] = field(hash=False)
    name: str | None = None
    time_unit: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The bounds as plain data for JSON."""
        return {"format": FORMAT, **as_data(self)}

    def _title(self) -> str:
        return self.name or "Bounds"

    def _tables(self) -> list[Table]:
        ranges = [("In all", (self.lower, self.upper)), *self.products.items()]
        rows = [(name, f"{low:.6g}", f"{high:.6g}") for name, (low, high) in ranges]
        return [Table((f"Parts per {self.time_unit or 'time unit'}", "At least", "At most"), rows)]

    def _notes(self) -> list[str]:
        return ["Method: a linear program over the first and second moments of the queues."]
