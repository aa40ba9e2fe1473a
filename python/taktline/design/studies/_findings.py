"""What a study answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..._results._result import FORMAT, as_data
from ..._tables import Table, Tabulated
from ...models._model import Model
from ._issues import Study
from ._scores import SIGNS, measures_of

LABELS = {
    "throughput": "Throughput",
    "wip": "WIP",
    "lead_time": "Lead time",
    "fill_rate": "Fill rate",
}
_MOST_ROWS = 40


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A plan of a study. `choice` maps each issue that it settles to the alternative.

    It is `confirmed` if its `result` is from an exact chain or from a simulation that had no part
    in the search. `met` says whether it clears the targets by more than its errors.
    """

    choice: dict[str, str] = field(hash=False)
    cost: float
    model: Model[Any] = field(repr=False)
    result: Any = field(repr=False)
    confirmed: bool
    met: bool | None

    @property
    def bottleneck(self) -> str | None:
        """None for a kind of model that has no stations."""
        busy = [s for s in getattr(self.result, "stages", ()) if hasattr(s, "utilization")]
        if busy:
            return str(max(busy, key=lambda stage: stage.utilization.value).name)
        return getattr(self.result, "bottleneck", None)

    def _data(self) -> dict[str, Any]:
        keys = ("choice", "cost", "confirmed", "met", "bottleneck")
        return {key: getattr(self, key) for key in keys} | {"result": self.result.to_dict()}


@dataclass(frozen=True, kw_only=True)
class Findings(Tabulated):
    """The answer of `study`.

    Attributes:
        plans: The non-inferior plans, cheapest first.
        undecided: Plans that one of those beats if differences within the errors are ties.
        best: The cheapest plan that meets the targets, or else the nearest. None without targets.
        ramp: For each rate of demand the same, or None if no plan has a steady state at that rate.
        proven: Whether exact chains judged every plan, so that `plans` is certain.
        best_proven: Whether it is certain that no cheaper plan meets the targets.
        stopped: Whether the time limit or Ctrl-C ended the work, so that this is the best so far.
        warnings: Every doubt about the answer.
        details: How it was found. They do not count when findings are compared.
    """

    study: Study = field(repr=False, hash=False)
    plans: tuple[Candidate, ...]
    undecided: tuple[Candidate, ...]
    best: Candidate | None
    ramp: tuple[tuple[float, Candidate | None], ...]
    proven: bool
    best_proven: bool
    stopped: bool
    warnings: tuple[str, ...]
    details: dict[str, Any] = field(default_factory=dict, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The findings as plain data for JSON."""
        keys = ("proven", "best_proven", "stopped", "warnings", "details")
        return {
            "format": FORMAT,
            "name": self._title(),
            "best": self.best._data() if self.best else None,
            "plans": [plan._data() for plan in self.plans],
            "undecided": [plan._data() for plan in self.undecided],
            "ramp": [{"demand": rate, "plan": p._data() if p else None} for rate, p in self.ramp],
            **{key: as_data(getattr(self, key)) for key in keys},
        }

    def _title(self) -> str:
        return self.study.name or self.study.model.name or "Study"

    def _tables(self) -> list[Table]:
        tables = [*self._recommendation(), _listing("Non-inferior plans", self.plans)]
        tables.append(_listing("Undecided within the errors", self.undecided))
        steps = [
            (f"{rate:g}", *_ramp_row(p)) if p else (f"{rate:g}", "no plan works", *[""] * 4)
            for rate, p in self.ramp
        ]
        header = ("Demand", "Cheapest plan", "Cost", "Throughput", "Bottleneck", "Targets")
        return [table for table in (*tables, Table(header, steps)) if table.rows]

    def _recommendation(self) -> list[Table]:
        if not (best := self.best):
            return []
        status = "Proven cheapest" if self.best_proven else "The cheapest found, not proven"
        if self.stopped and not self.best_proven:
            status = "The best so far"
        rows = [("Status", status if best.met else "Short of the targets"), ("Cost", _money(best))]
        targets = self.study.targets._of_measures()
        for name, value in measures_of(best.result).items():
            bound = "at least" if SIGNS[name] > 0 else "at most"
            aim = f"  (target: {bound} {targets[name]:g})" if name in targets else ""
            rows.append((LABELS[name], f"{value}{aim}"))
        decisions = []
        for issue in self.study.issues:
            decisions.append((issue.name, best.choice.get(issue.name, "no change")))
            reasons = {"  now": issue.now, "  ought": issue.ought, "  why": issue.why}
            decisions += [(label, text) for label, text in reasons.items() if text]
        return [Table((), rows), Table(("Issue", "Decision"), decisions)]

    def _notes(self) -> list[str]:
        listed = (*self.plans, *self.undecided, *(plan for _, plan in self.ramp if plan))
        notes = [f"Search: {self.details['summary']}"]
        if unit := self.study.model.time_unit:
            notes.append(f"Times are in {unit}, and rates per {unit}.")
        if not all(plan.confirmed for plan in listed):
            notes.append("* The figures are those of the search, and were not confirmed.")
        if max(len(self.plans), len(self.undecided)) > _MOST_ROWS:
            notes.append("A long list shows plans from all ranges of cost; the JSON has them all.")
        return [*notes, *(f"Warning: {doubt}" for doubt in self.warnings)]


def _money(plan: Candidate) -> str:
    return f"{plan.cost:,.12g}"


def _name(plan: Candidate) -> str:
    return (" + ".join(plan.choice.values()) or "no change") + ("" if plan.confirmed else " *")


def _met(plan: Candidate) -> str:
    return {True: "met", False: "not met", None: ""}[plan.met]


def _ramp_row(plan: Candidate) -> tuple[str, ...]:
    return _name(plan), _money(plan), str(plan.result.throughput), plan.bottleneck or "", _met(plan)


def _listing(title: str, plans: Sequence[Candidate]) -> Table:
    if (count := len(plans)) > _MOST_ROWS:
        title += f" ({_MOST_ROWS} of {count:,})"
        plans = [plans[i * (count - 1) // (_MOST_ROWS - 1)] for i in range(_MOST_ROWS)]
    found = [measures_of(plan.result) for plan in plans]
    names = [name for name in SIGNS if any(name in each for each in found)]
    rows = [
        (_name(plan), _money(plan), *(str(each.get(name, "")) for name in names), _met(plan))
        for plan, each in zip(plans, found, strict=True)
    ]
    judged = "Targets" if any(plan.met is not None for plan in plans) else ""
    return Table((title, "Cost", *(LABELS[name] for name in names), judged), rows)
