"""What every search returns."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Literal, Self, TypeVar

from ..._results._estimate import Estimate
from ..._results._result import FORMAT, Result, as_data
from ..._tables import Table, Tabulated
from ..._wording import heading, shown
from ...models._model import Model
from ._alternative import Alternative, table_of

ModelT = TypeVar("ModelT", bound=Model[Any], covariant=True)
ResultT = TypeVar("ResultT", bound=Result, covariant=True)

# The fields of results that a search may improve. Two of them are better when they are higher.
Measure = Literal["throughput", "availability", "lead_time", "holding_cost"]
_RAISED = ("throughput", "availability")


@dataclass(frozen=True, kw_only=True)
class Plan(Tabulated, Generic[ModelT, ResultT]):
    """The best design that a search found.

    A plan prints as a table. Its `model` can be evaluated, saved or searched again like any other.

    Attributes:
        choice: What was decided, such as {"sequence": ("A", "C", "B")}. The help of each search
            names its keys.
        model: The given model with that choice made.
        result: The performance of that model, from an exact chain or from a simulation that had no
            part in the search. Under a paper's method it may be that method's own, and a warning
            says if no time was left to confirm it.
        gain: By how much the plan is better than the given model, with its error: the throughput or
            availability gained, or the time or cost saved. It is negative if the plan is worse in
            that measure, as a target may require. None if the given model has no result, as when it
            is unstable or no time was left for it.
        gain_in: The field of the result that the gain is in: "throughput", "availability",
            "lead_time" or "holding_cost".
        proven: Whether it is certain that no other choice is better.
        met: Whether the plan reaches the target. None if there was no target.
        stopped: Whether the time limit or Ctrl-C ended the search, so that this is the best so far.
        warnings: Every warning about the plan, including those about its result.
        alternatives: From `crews` and `campaigns`, each `Alternative` that is there to weigh.
        details: How the plan was found, with a "summary" in words. The details do not count when
            plans are compared.
    """

    choice: dict[str, Any] = field(hash=False)
    model: ModelT
    result: ResultT
    gain: Estimate | None
    gain_in: Measure = "throughput"
    proven: bool
    met: bool | None = None
    stopped: bool = False
    warnings: tuple[str, ...] = ()
    alternatives: tuple[Alternative, ...] = ()
    details: dict[str, Any] = field(default_factory=dict, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The plan as plain data for JSON, with the keys of `choice` at the top."""
        return {
            "format": FORMAT,
            **as_data(self.choice),
            "gain": as_data(self.gain),
            "gain_in": self.gain_in,
            "proven": self.proven,
            "met": self.met,
            "stopped": self.stopped,
            "warnings": list(self.warnings),
            "alternatives": [each._as_data() for each in self.alternatives],
            "details": as_data(self.details),
            "result": self.result.to_dict(),
        }

    def _unmet(self, target: float, reason: str) -> Self:
        made = getattr(self.result, "throughput", None)
        warning = f"the target of {target:g} cannot be reached: {reason}; this plan makes {made}"
        return replace(self, met=False, proven=False, warnings=(*self.warnings, warning))

    def _title(self) -> str:
        return self.result._title()

    def _tables(self) -> list[Table]:
        unproven = "The best so far" if self.stopped else "The best found, not proven"
        if self.met is False:
            unproven = "Short of the target"
        rows = [(heading(key), _in_words(what)) for key, what in self.choice.items()]
        if self.gain is not None:
            label, with_unit = {
                "throughput": ("Gain in throughput", self.result._rate),
                "availability": ("Gain in availability", Estimate.__str__),
                "lead_time": ("Lead time saved", self.result._time),
                "holding_cost": ("Holding cost saved", self.result._rate),
            }[self.gain_in]
            rows.append((label, with_unit(self.gain)))
        rows.append(("Status", "Proven best" if self.proven else unproven))
        weighed = [table_of(self.alternatives, self.result)] if self.alternatives else []
        return [Table((), rows), *weighed, *self.result._tables()]

    def _notes(self) -> list[str]:
        own = [warning for warning in self.warnings if warning not in self.result.warnings]
        return [
            f"Search: {self.details.get('summary', '')}",
            *self.result._notes(),
            *(f"Warning: {warning}" for warning in own),
        ]


def _in_words(choice: Any) -> str:
    if isinstance(choice, dict):
        return ", ".join(f"{count} in {shown(name)}" for name, count in choice.items())
    return ", ".join(map(str, choice)) if isinstance(choice, tuple) else str(choice)


def gain(new: Result, old: Result, measure: Measure = "throughput") -> Estimate:
    """Two simulations count as independent, which overstates the error if they share a seed."""
    after, before = getattr(new, measure), getattr(old, measure)
    value = after.value - before.value if measure in _RAISED else before.value - after.value
    first, second = after.error, before.error
    if first is None or second is None:
        return Estimate(value, None)
    both_random = new.method == old.method == "simulation"
    return Estimate(value, math.hypot(first, second) if both_random else first + second)
