"""A line of continuous material, whose stations break down and drift into making bad parts."""

import math
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import PlainSerializer, PlainValidator, model_validator

from .._distributions import RandomTime, TimeLike
from .._errors import InputError
from .._record import Record, labelled
from .._results._fluid_line import FluidLineResult
from .._values import Many, Positive, Text, not_negative
from .._wording import shown, suggestion
from ._line import check_layout
from ._model import Model
from ._station import MOST_FAILURES, Failure

MOST_STATIONS = 10_000


def _amount(value: Any) -> float:
    # JSON has no infinity, so files spell it as text.
    if isinstance(value, str | float) and value in ("inf", math.inf):
        return math.inf
    return not_negative(value)


Amount = Annotated[
    float, PlainValidator(_amount), PlainSerializer(lambda n: "inf" if math.isinf(n) else n)
]


class Drift(Record):
    """A lasting quality failure: the station makes only bad parts until it is next repaired.

    Each time is a distribution, or the mean of an exponential one. All but `mttr` count work at
    full speed. Any repair, of a breakdown too, sets the process right and starts `mttf` anew.

    Attributes:
        mttf: From a repair until the parts turn bad.
        mttd: From then until the station's own inspection stops it. None if it has none.
        feedback_mttd: From when the first bad part reaches the inspector until that stops the
            station. Bad parts made before the station's last repair stop nothing.
        inspector: The name of the later station that gives the feedback; by default the next one.
        mttr: The repair after either inspection has stopped the station.
    """

    _noun = "drift"

    mttf: RandomTime
    mttr: RandomTime
    mttd: RandomTime | None = None
    feedback_mttd: RandomTime | None = None
    inspector: Text | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            mttf: TimeLike,
            mttr: TimeLike,
            mttd: TimeLike | None = None,
            feedback_mttd: TimeLike | None = None,
            inspector: str | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.inspector and not self.feedback_mttd:
            raise ValueError(f"inspector {shown(self.inspector)} needs a feedback_mttd")
        return self


class FluidStation(Record):
    """A station that makes up to `speed` parts in a time unit, as a continuous flow.

    A failure on the operation clock ages in proportion to the rate at which the station runs.
    """

    _noun = "station"
    _positional = ("name",)
    _lengths: ClassVar = {"failures": (0, MOST_FAILURES)}

    name: Text | None = None
    speed: Positive
    failures: Many[Failure] = ()
    drift: Drift | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            name: str | None = None,
            *,
            speed: float,
            failures: Iterable[Failure] = (),
            drift: Drift | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.drift and not (self._stops_itself() or self.drift.feedback_mttd):
            raise ValueError(
                "nothing ever stops it once it makes bad parts; give its drift an mttd or a "
                "feedback_mttd, or give it a failure"
            )
        return self

    def _stops_itself(self) -> bool:
        return bool(self.failures or (self.drift and self.drift.mttd))

    def _availability(self) -> float:
        """On its own and without the drift. It depends on the means alone."""
        return 1 / (1 + sum(failure.mttr.mean / failure.mttf.mean for failure in self.failures))


class FluidLine(Model[FluidLineResult]):
    """Stations in series that pass on continuous material, and hold none themselves.

    `buffers[i]` is the amount that fits after station i: any number from 0 to inf. An empty buffer
    slows the station after it to the rate of its supply, and a full one the station before it. Bad
    parts stay in the flow to the end of the line.
    """

    _positional = ("stations", "buffers")
    _lengths: ClassVar = {"stations": (1, MOST_STATIONS), "buffers": (0, MOST_STATIONS)}

    buffers: Many[Amount] = ()
    stations: Many[FluidStation]

    if TYPE_CHECKING:

        def __init__(
            self,
            stations: Iterable[FluidStation],
            buffers: Iterable[float] = (),
            *,
            name: str | None = None,
            time_unit: str | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_layout(self._names(), self.buffers)
        for index, inspector in self._inspectors().items():
            if (
                math.inf in self.buffers[index:inspector]
                and not self.stations[index]._stops_itself()
            ):
                raise InputError(
                    "feedback across an unlimited buffer may never come, so give the drift an "
                    "mttd, or the station a failure",
                    (self._label(index), "drift"),
                )
        return self

    def _inspectors(self) -> dict[int, int]:
        """For each station that gets feedback, the station that gives it."""
        names, found = self._names(), {}
        for index, station in enumerate(self.stations):
            if station.drift and station.drift.feedback_mttd:
                later, wanted = names[index + 1 :], station.drift.inspector
                place = (self._label(index), "drift")
                if not later:
                    raise InputError("feedback_mttd needs a later station to inspect", place)
                if wanted and wanted not in later:
                    problem = f"inspector must be a later station, got {shown(wanted)}"
                    raise InputError(f"{problem}; {suggestion(wanted, later)}", place)
                found[index] = index + 1 + (later.index(wanted) if wanted else 0)
        return found

    def _part(self, first: int, end: int) -> "FluidLine":
        """The stations before `end` as a line of their own, without feedback from beyond it."""
        names, inspectors, stations = self._names(), self._inspectors(), []
        for index in range(first, end):
            drift = self.stations[index].drift
            if drift and inspectors.get(index, index) >= end:
                drift = drift.replace(feedback_mttd=None, inspector=None)
            stations.append(self.stations[index].replace(name=names[index], drift=drift))
        return FluidLine(stations, self.buffers[first : end - 1])

    def _names(self) -> list[str]:
        """As results give them."""
        return [station.name or f"station {i + 1}" for i, station in enumerate(self.stations)]

    def _label(self, index: int) -> str:
        """As messages give it. `_part` names a station after its number in the whole line."""
        name = self.stations[index].name
        return (
            name
            if name and re.fullmatch(r"station \d+", name)
            else labelled("station", name, index)
        )
