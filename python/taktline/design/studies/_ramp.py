"""What a rate of demand means for each kind of model."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

from ..._errors import InputError
from ...methods.line._capacity import reaching
from ...models._changes import changed
from ...models._container_loop import ContainerLoop
from ...models._line import Line
from ...models._model import Model

if TYPE_CHECKING:
    from ._issues import Step, Study


class Condition(NamedTuple):
    """Changes to the model of every plan, and the targets that then hold."""

    changes: dict[str, Any]
    targets: dict[str, float]


def imposed_throughput(model: Model[Any]) -> float | None:
    """That of a stable line which turns nothing away. It is known without any error."""
    if isinstance(model, Line):
        if model.demand and math.isinf(model.demand.backlog):
            return 1 / model.demand.time.mean
        if model.supply and math.isinf(model.supply.buffer):
            return reaching(model)[-1] / model.supply.time.mean
    return None


def conditions(study: "Study") -> list[Condition]:
    """For each step of the ramp."""
    found = []
    for number, step in enumerate(study.ramp, 1):
        try:
            found.append(_condition(study.model, step, study.targets._of_measures()))
            changed(study.model, found[-1].changes)
        except InputError as error:
            raise InputError(error.problem, ("", f"ramp {number}", *error.place)) from None
    return found


def _condition(model: Model[Any], step: "Step", targets: dict[str, float]) -> Condition:
    rate, changes = step.demand, None
    if isinstance(model, ContainerLoop):
        today, changes = model.demand_rate, {"demand_rate": rate}
    elif isinstance(model, Line) and model.demand:
        today, changes = 1 / model.demand.time.mean, {"demand.time.mean": 1 / rate}
    elif isinstance(model, Line) and model.supply and (flow := imposed_throughput(model)):
        today, changes = flow, {"supply.time.mean": model.supply.time.mean * flow / rate}
    elif demand := getattr(model, "demand", None):
        today = demand.mean
    else:
        return Condition(step.changes, targets | {"throughput": rate})
    if not (changes := step.changes or changes):
        raise InputError(
            "this model's demand cannot be stretched to a rate; give the step as a table, such as "
            "{ demand = 3, changes = { demand = { 2 = 0.5, 4 = 0.5 } } }"
        )
    if "throughput" in targets:  # the same share of the demand
        targets = targets | {"throughput": targets["throughput"] * rate / today}
    return Condition(changes, targets)
