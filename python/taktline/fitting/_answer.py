"""What a log says about its machines, and how that goes into a model."""

import warnings
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any, TypeVar

from .._distributions import Distribution
from .._errors import InputError, TaktlineWarning
from .._results._result import FORMAT
from .._tables import Table, Tabulated
from .._wording import counted, printable, shown, some
from ..files.sheets._units import SECONDS, folded, time_unit
from ..models._fluid_line import FluidLine
from ..models._line import Line
from ..models._model import Model
from ..models._station import Clock, Failure
from ._stops import RowProblem
from ._times import TimeFit

_MOST_PRINTED = 40
_MOST_NAMED = 8

_Model = TypeVar("_Model", bound=Model[Any])


@dataclass(frozen=True, kw_only=True)
class ModeFit:
    """The failure mode that was fitted to one cause of stops.

    Attributes:
        cause: The cause as the log names it, or None if it gives none.
        mttf: The fit of the uptime between two stops for this cause.
        mttr: The fit of the time that such a stop lasts.
    """

    cause: str | None
    mttf: TimeFit
    mttr: TimeFit


@dataclass(frozen=True, kw_only=True)
class MachineFit:
    """What a log says about one machine.

    Attributes:
        name: The name of the machine, or None if neither the log nor the call gives one.
        modes: From a log of stops, a failure mode for each cause, the most frequent first. It is
            empty for cycle times.
        availability: The share of time that the machine is up under these modes. None for cycle
            times.
        time: The fit of its cycle times. None for a log of stops.
    """

    name: str | None
    modes: tuple[ModeFit, ...] = ()
    availability: float | None = None
    time: TimeFit | None = None


@dataclass(frozen=True, kw_only=True)
class LogFit(Tabulated):
    """The answer of `fit_log`. It prints as tables, and `apply_to` puts it into a model.

    Attributes:
        machines: The fits for each machine, in the order in which the file first names them.
        time_unit: The unit of all times here. None for cycle times that came without one.
        clock: The clock that the times to failure refer to, "time" or "operation". None for cycle
            times.
        problems: The rows that could not be taken as they stand, and what was done with each.
        notes: Sentences on how the file was read, and what counts as uptime.
        warnings: All cautions about the answer.
    """

    machines: tuple[MachineFit, ...]
    time_unit: str | None
    clock: Clock | None = None
    problems: tuple[RowProblem, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def apply_to(self, model: _Model) -> _Model:
        """A copy of a line with these failures or cycle times, converted to its time unit.

        Machines are matched to stations by name, in any letter case. Their old failures or times
        are replaced, and those without a match stay as they are, with a warning.

        Args:
            model: A `Line` or a `FluidLine`. Its `time_unit` must be "s", "min", "h" or "day", or
                None if the fit has no unit either.
        """
        if not isinstance(model, Line | FluidLine):
            got = type(model).__name__ if isinstance(model, Model) else shown(model)
            raise InputError(f"model must be a Line or a FluidLine to take fitted times, got {got}")
        factor = self._factor(model.time_unit)
        stations: list[Any] = list(model.stations)
        for index, machine in self._matches([station.name for station in stations]).items():
            changes: dict[str, Any]
            if machine.time is None:
                changes = {"failures": [self._failure(mode, factor) for mode in machine.modes]}
            elif isinstance(model, Line):
                changes = {"time": _converted(machine.time, factor)}
            else:
                changes = {"speed": 1 / _converted(machine.time, factor).mean}
            stations[index] = stations[index].replace(**changes)
        changed: Any = model.replace(stations=stations)
        return changed  # type: ignore[no-any-return]

    def to_dict(self) -> dict[str, Any]:
        """The answer as plain data for JSON."""
        machines = [
            {
                "name": machine.name,
                "availability": machine.availability,
                "time": machine.time and machine.time.to_dict(),
                "modes": [
                    {"cause": mode.cause, "mttf": mode.mttf.to_dict(), "mttr": mode.mttr.to_dict()}
                    for mode in machine.modes
                ],
            }
            for machine in self.machines
        ]
        return {
            "format": FORMAT,
            "time_unit": self.time_unit,
            "clock": self.clock,
            "machines": machines,
            "problems": [asdict(problem) for problem in self.problems],
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def _factor(self, unit: str | None) -> float:
        if self.time_unit is None:
            if unit is None:
                return 1.0
            raise InputError(
                f"the model is in {shown(unit)} and the cycle times have no unit; give --time-unit"
            )
        if unit is None or (known := time_unit(unit)) is None:
            raise InputError(
                'the model\'s time_unit must be "s", "min", "h" or "day" to take times in '
                f"{self.time_unit}, got {shown(unit) if unit else 'none'}"
            )
        return float(SECONDS[self.time_unit]) / float(SECONDS[known])

    def _failure(self, mode: ModeFit, factor: float) -> Failure:
        mttf, mttr = _converted(mode.mttf, factor), _converted(mode.mttr, factor)
        return Failure(mttf=mttf, mttr=mttr, clock=self.clock or "time", name=mode.cause)

    def _matches(self, names: list[str]) -> dict[int, MachineFit]:
        if self.machines[0].name is None:
            if len(names) > 1:
                raise InputError("the log names no machine; give --machine with a station's name")
            return {0: self.machines[0]}
        places: dict[str, list[int]] = {}
        for index, name in enumerate(names):
            places.setdefault(folded(name), []).append(index)
        matches, strangers = {}, []
        for machine in self.machines:
            found = places.get(folded(machine.name or ""), [])
            if len(found) > 1:
                twins = some_names([names[index] for index in found])
                raise InputError(f"the model's {twins} are one name to a log; rename one")
            if found:
                matches[found[0]] = machine
            else:
                strangers.append(machine.name or "")
        if not matches:
            raise InputError(
                f"no machine of the log is in the model: the log has {some_names(strangers)}, "
                f"and the model {some_names(names)}"
            )
        if strangers:
            warn(f"in the log but not in the model, and so left out: {some_names(strangers)}")
        if unchanged := [name for index, name in enumerate(names) if index not in matches]:
            warn(f"in the model but not in the log, and so unchanged: {some_names(unchanged)}")
        return matches

    def _title(self) -> str:
        subject = "Failure modes" if self.clock else "Cycle times"
        return f"{subject}, in {self.time_unit}" if self.time_unit else subject

    def _tables(self) -> list[Table]:
        columns = ["n", "mean", "95% interval", "scv", "distribution", "KS test"]
        if self.clock:
            modes = [
                [machine.name or "", mode.cause or "", label, *_cells(times)]
                for machine in self.machines
                for mode in machine.modes
                for label, times in (("MTTF", mode.mttf), ("MTTR", mode.mttr))
            ]
            shares = [[each.name or "", f"{each.availability:.2%}"] for each in self.machines]
            tables = [
                Table(["machine", "cause", "", *columns], modes),
                Table(["machine", "availability"], shares),
            ]
        else:
            rows = [[each.name or "", *_cells(each.time)] for each in self.machines if each.time]
            tables = [Table(["machine", *columns], rows)]
        if self.problems:
            rows = [[str(p.row), p.machine or "", p.text] for p in self.problems[:_MOST_PRINTED]]
            if (more := len(self.problems) - _MOST_PRINTED) > 0:
                rows.append(["", "", f"and {counted(more, 'other')}, which --json lists"])
            tables.append(Table(["row", "machine", "problem"], rows))
        return tables

    def _notes(self) -> list[str]:
        return [*self.notes, *(f"Warning: {warning}" for warning in self.warnings)]


def some_names(names: Iterable[str]) -> str:
    return some([*map(shown, names)], _MOST_NAMED)


def warn(warning: str) -> None:
    warnings.warn(printable(warning), TaktlineWarning, stacklevel=4)


def _converted(times: TimeFit, factor: float) -> Distribution:
    """Without the tail of digits that a product of floats would leave in a model file."""
    scaled = times.distribution._scaled(factor)
    return scaled.replace(**{key: float(f"{value:.12g}") for key, value in scaled})


def _figure(value: float) -> str:
    return f"{value:.0f}" if 1e3 <= value < 1e9 else f"{value:.4g}"


def _cells(times: TimeFit) -> list[str]:
    test = "not tested"
    if times.tested:
        other = "" if times.tested == times.family else f" for {times.tested}"
        test = f"D {times.distance:.3f}, p {times.p_value:.3f}{other}"
    return [
        str(times.count),
        _figure(times.distribution.mean),
        " to ".join(map(_figure, times.interval or ())),
        f"{times.distribution.scv:.3g}",
        times.family,
        test,
    ]
