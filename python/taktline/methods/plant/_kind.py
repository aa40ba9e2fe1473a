"""The methods that evaluate a plant. One that is a plain line gets those of a line."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from ..._errors import InputError, MethodError
from ..._results._plant import PlantResult
from ..._wording import shown
from ...models._line import Line
from ...models.plant._line_as_plant import row_of
from ...models.plant._plant import Plant
from .._shared._context import RunContext
from .._shared._method import Kind, Method
from ._deadlock import risks
from ._features import PLANT
from ._from_plant import spec_of_plant
from ._plant_result import result_from_line, result_of_plant
from ._simulation import simulate_plant
from ._stability import require_stable

_FOR_ANY_PLANT = ("auto", "simulation")
_NEEDS_CARDS = "koukoumialos"  # and a plant that is a plain line has none


def plant_kind(lines: Kind[Line]) -> Kind[Plant]:
    """It is given the kind of lines, which is built on this package and so cannot be imported."""
    methods = {
        name: Method(
            partial(_run, lines, name),
            partial(_admit, lines, name),
            knows=PLANT,
            options=method.options,
        )
        for name, method in lines.methods.items()
        if name != _NEEDS_CARDS
    }
    return Kind("plant", Plant, methods)


def _admit(lines: Kind[Line], name: str, plant: Plant) -> None:
    if plant._line:
        with _in_its_names(plant):
            lines.methods[name].admit(plant._line, name)
    elif name not in _FOR_ANY_PLANT:
        raise MethodError(
            f"method {shown(name)} takes only a plant that is a plain line, with its stations in "
            "one row and no limit, conveyor, batch, blocking before service, product, crew or "
            "calendar"
        )


def _run(lines: Kind[Line], name: str, plant: Plant, context: RunContext) -> PlantResult:
    if line := plant._line:
        with _in_its_names(plant):
            lines.require_steady_state(line, context)
            result: Any = lines.methods[name].run(line, context)
        return result_from_line(plant, result)
    spec = spec_of_plant(plant)
    if context.options._needs_steady_state:
        require_stable(spec, context)
    context.warnings += [
        f"no station or crew follows the calendar {shown(name)}; to put the whole plant on it, "
        f"give the plant calendar = {shown(name)}"
        for name in plant._people.unused
    ]
    context.report("Looking for deadlocks")
    context.warnings += [risk.warning() for risk in risks(spec)]
    return simulate_plant(spec, context, partial(result_of_plant, plant))


@contextmanager
def _in_its_names(plant: Plant) -> Iterator[None]:
    """A line's errors know its buffers only by their numbers."""
    try:
        yield
    except InputError as error:
        network = plant._network
        row = row_of(network) or []
        names = {f"buffer {j}": network.label(name) for j, (_, name) in enumerate(row, 1) if name}
        names["supply"] = f"{network.label(row[0][0])}, supply"
        place = tuple(names.get(part, part) for part in error.place)
        raise type(error)(error.problem, place) from None
