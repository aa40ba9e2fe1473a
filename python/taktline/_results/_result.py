"""What the results of all kinds of model share."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any

from .._charts import Chart
from .._tables import Tabulated
from ._estimate import Estimate, scaled

FORMAT = 1

UNITS_IN_AN_HOUR = {
    unit: count
    for count, units in {
        3600: "s sec secs second seconds",
        60: "min mins minute minutes",
        1 / 24: "d day days",
    }.items()
    for unit in units.split()
}


def hour_in(time_unit: str | None) -> float | None:
    """The length of an hour in this unit, if it is a known one."""
    unit = (time_unit or "").lower()
    return 1 if unit in ("h", "hr", "hrs", "hour", "hours") else UNITS_IN_AN_HOUR.get(unit)


def as_data(value: Any) -> Any:
    if is_dataclass(value):
        return {item.name: as_data(getattr(value, item.name)) for item in fields(value)}
    if isinstance(value, Mapping):
        return {str(key): as_data(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [as_data(item) for item in value]
    return value


@dataclass(frozen=True, kw_only=True)
class Result(Tabulated):
    """The answer of `evaluate`. The result of each kind of model adds its measures to these fields.

    A result prints as tables, and shows as HTML in a notebook. Its measures are `Estimate`s, in the
    time unit of the model.

    Attributes:
        method: The method that ran. After "auto" it is the one that was chosen.
        kind: The kind of the model as a file names it, such as "line".
        name: The name of the model, or None if it has none.
        time_unit: The time unit of the model, or None if it states none.
        warnings: All cautions about the answer. Each was also raised as a `TaktlineWarning`.
        details: How it was computed, such as the states of a chain and the seconds taken. The keys
            depend on the method. Details do not count when results are compared.
    """

    method: str
    kind: str = ""
    name: str | None = None
    time_unit: str | None = None
    warnings: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data for JSON."""
        return {"format": FORMAT, **as_data(self)}

    def _title(self) -> str:
        return self.name or self.kind.replace("-", " ").capitalize()

    def _notes(self) -> list[str]:
        how = self.details.get("summary", "")
        return [
            f"Method: {self.method}. {how}".rstrip(),
            *(f"Warning: {warning}" for warning in self.warnings),
        ]

    def _in_words(self) -> list[str]:
        """The answer for a manager, the main thing first. By default, its first rows."""
        return [f"{': '.join(row).strip()}." for row in self._tables()[0].rows[:4]]

    def _bottleneck(self) -> str | tuple[str, ...] | None:
        """The station, or the set of machines, that limits the system, if the kind has one."""
        return None

    def _charts(self) -> Iterator[tuple[str, Chart]]:
        """Each with a name."""
        return iter(())

    def _rate_unit(self) -> tuple[float, str]:
        """For readers: a factor on rates and its unit, the hour if the model's unit is known."""
        factor = UNITS_IN_AN_HOUR.get((self.time_unit or "").lower())
        return (factor, "an hour") if factor else (1, f"per {self.time_unit or 'time unit'}")

    def _output_unit(self) -> tuple[float, str]:
        """The same for its output, which under a calendar is that of a day or a week."""
        return self._rate_unit()

    def _parts(self, rate: Estimate) -> str:
        factor, unit = self._output_unit()
        return f"{scaled(rate, factor)._briefly()} parts {unit}"

    def _duration(self, time: Estimate) -> str:
        return f"{time._briefly()} {self.time_unit or 'time units'}"

    def _rate(self, rate: Estimate) -> str:
        if self.time_unit is None:
            return str(rate)
        factor = UNITS_IN_AN_HOUR.get(self.time_unit.lower())
        hourly = f"  ({scaled(rate, factor)} per hour)" if factor else ""
        return f"{rate} per {self.time_unit}{hourly}"

    def _time(self, time: Estimate) -> str:
        return f"{time} {self.time_unit or ''}".rstrip()
