"""What every search returns."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any, Generic, TypeVar

from .._results._estimate import Estimate
from .._results._line import LineResult
from .._results._result import FORMAT, Result, _plain
from .._tables import Table, as_html, as_text
from ..models._model import Model

ModelT = TypeVar("ModelT", bound=Model[Any], covariant=True)
ResultT = TypeVar("ResultT", bound=Result, covariant=True)


@dataclass(frozen=True, kw_only=True)
class Plan(Generic[ModelT, ResultT]):
    """The best design that a search found.

    Attributes:
        choice: What was decided, such as {"sequence": ("A", "C", "B")}.
        model: The given model with that choice made.
        result: Of that model, from an exact chain or from a simulation that had no part in the
            search.
        gain: Its throughput less that of the given model.
        proven: Whether it is certain that no other choice is better.
        stopped: Whether the time limit or Ctrl-C ended the search, so that this is the best so far.
        warnings: Every doubt about the plan, those about its result included.
        details: How it was found. They do not count when plans are compared.
    """

    choice: dict[str, Any] = field(hash=False)
    model: ModelT
    result: ResultT
    gain: Estimate
    proven: bool
    stopped: bool = False
    warnings: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The plan as plain data for JSON, with the keys of `choice` at the top."""
        return {
            "format": FORMAT,
            **_plain(self.choice),
            "gain": asdict(self.gain),
            "proven": self.proven,
            "stopped": self.stopped,
            "warnings": list(self.warnings),
            "details": _plain(self.details),
            "result": self.result.to_dict(),
        }

    def __str__(self) -> str:
        return as_text(self.result._title(), self._tables(), self._notes())

    def _repr_html_(self) -> str:
        return as_html(self.result._title(), self._tables(), self._notes())

    def _tables(self) -> list[Table]:
        unproven = "The best so far" if self.stopped else "The best found, not proven"
        rows = [
            (key.capitalize(), ", ".join(map(str, what)) if isinstance(what, tuple) else str(what))
            for key, what in self.choice.items()
        ]
        rows += [
            ("Gain", self.result._rate(self.gain)),
            ("Status", "Proven best" if self.proven else unproven),
        ]
        return [Table((), rows), *self.result._tables()]

    def _notes(self) -> list[str]:
        own = [doubt for doubt in self.warnings if doubt not in self.result.warnings]
        return [
            f"Search: {self.details.get('summary', '')}",
            *self.result._notes(),
            *(f"Warning: {doubt}" for doubt in own),
        ]


def gain(new: LineResult, old: LineResult) -> Estimate:
    """Two simulations count as independent, which overstates the error if they share a seed."""
    value = new.throughput.value - old.throughput.value
    first, second = new.throughput.error, old.throughput.error
    if first is None or second is None:
        return Estimate(value, None)
    both_random = new.method == old.method == "simulation"
    return Estimate(value, math.hypot(first, second) if both_random else first + second)
