"""What a study answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..._results._result import FORMAT, as_data
from ..._tables import Table, Tabulated
from ...models._model import Model
from ._definition import Study
from ._scores import SIGNS, measures_of

LABELS = {
    "throughput": "Throughput",
    "wip": "WIP",
    "lead_time": "Lead time",
    "fill_rate": "Fill rate",
}
_MOST_ROWS = 40  # of a printed list of plans; a longer one is thinned out evenly


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """One plan of a study: a choice of alternatives, with its cost and its performance.

    Attributes:
        choice: The name of the chosen alternative for each issue, by the issue's name. Issues that
            the plan leaves alone are not in it.
        cost: The sum of the costs of those alternatives.
        model: The study's model with their changes made, and on a ramp with that step's demand.
        result: The performance of that model.
        confirmed: Whether the result is from an exact chain, or from a simulation that had no part
            in the search.
        met: Whether the plan meets the targets, which a simulated one must clear by 1.5 times its
            errors. None if there is no target for its performance. At a step of the ramp it is
            never None, since the plan must at least keep up with the demand.
    """

    choice: dict[str, str] = field(hash=False)
    cost: float
    model: Model[Any] = field(repr=False)
    result: Any = field(repr=False)
    confirmed: bool
    met: bool | None

    @property
    def bottleneck(self) -> str | None:
        """The name of the station that limits the plan. None for a kind without stations."""
        name: str | None = self.result._bottleneck()
        return name

    def _data(self) -> dict[str, Any]:
        keys = ("choice", "cost", "confirmed", "met", "bottleneck")
        return {key: getattr(self, key) for key in keys} | {"result": self.result.to_dict()}


@dataclass(frozen=True, kw_only=True)
class Findings(Tabulated):
    """The answer of `study`: the plans worth considering, and the cheapest that meets the targets.

    Attributes:
        study: The `Study` that was answered.
        plans: The non-inferior plans, cheapest first. These are the plans that no other beats by
            being better in cost or in one measure, and no worse in the rest.
        undecided: The plans that one of those beats only if differences within the errors count as
            ties.
        best: The cheapest plan that meets the targets, or else the nearest. None if the study has
            no targets other than a cost.
        ramp: A pair for each step of the study's ramp: the rate of demand, and the best plan at
            that rate. The plan is None if none has a steady state there.
        proven: Whether exact chains evaluated every plan, so that `plans` is certain.
        best_proven: Whether it is certain that `best` meets the targets and no cheaper plan does.
        stopped: Whether the time limit or Ctrl-C ended the work, so that this is the best so far.
        warnings: Every warning about the answer.
        details: How it was found; "complete" says whether all plans were tried. The details do not
            count when findings are compared.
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
        no_plan = ("no plan works", "", "", "", "")
        steps = [(f"{rate:g}", *(_ramp_row(p) if p else no_plan)) for rate, p in self.ramp]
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
        return [*notes, *(f"Warning: {warning}" for warning in self.warnings)]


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
    last_heading = "Targets" if any(plan.met is not None for plan in plans) else ""
    return Table((title, "Cost", *(LABELS[name] for name in names), last_heading), rows)
