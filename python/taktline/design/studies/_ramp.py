"""The changes and the targets at each step of a study's ramp."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..._errors import InputError
from ...models._changes import changed
from ...models._model import Model
from .. import _levers as levers
from ._issues import Step, Targets


class Condition(NamedTuple):
    """Changes to the model of every plan, and the targets that then hold."""

    changes: dict[str, Any]
    targets: dict[str, float]


def conditions(model: Model[Any], ramp: Sequence[Step], targets: Targets) -> list[Condition]:
    """The changes and the targets for each step of the ramp."""
    found = []
    for number, step in enumerate(ramp, 1):
        try:
            found.append(_condition(model, step, targets._of_measures()))
            changed(model, found[-1].changes)
        except InputError as error:
            raise InputError(error.problem, ("", f"ramp {number}", *error.place)) from None
    return found


def _condition(model: Model[Any], step: Step, targets: dict[str, float]) -> Condition:
    rate = step.demand
    if (demand := levers.demand_change(model, rate)) is None:
        return Condition(step.changes, targets | {"throughput": rate})
    if not (changes := step.changes or demand.changes):
        raise InputError(
            "this model's demand cannot be stretched to a rate; give the step as a table, such as "
            "{ demand = 3, changes = { demand = { 2 = 0.5, 4 = 0.5 } } }"
        )
    if "throughput" in targets:  # the same share of the demand
        targets = targets | {"throughput": targets["throughput"] * rate / demand.today}
    return Condition(changes, targets)
