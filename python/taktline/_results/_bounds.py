"""Bounds on the throughput."""

from dataclasses import dataclass, field
from typing import Any

from .._tables import Table, Tabulated
from ._result import FORMAT, as_data


@dataclass(frozen=True, kw_only=True)
class Bounds(Tabulated):
    """The answer of `bounds`: limits between which the long-run throughput is certain to lie.

    Attributes:
        lower: The least that the total throughput can be, in parts per time unit.
        upper: The most that it can be.
        products: The lower and the upper bound of each product, by its name. It is empty for a
            line.
        name: The name of the model, or None if it has none.
        time_unit: The time unit of the model, or None if it states none.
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
