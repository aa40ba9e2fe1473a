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
    """A lasting quality failure: a `FluidStation` makes only bad parts until it is next repaired.

    Each time is a distribution, or a number for the mean of an exponential time. All but `mttr`
    count work at full speed. Any repair, of a breakdown too, sets the process right and starts
    `mttf` anew. Something must stop the station: an `mttd`, a `feedback_mttd` or a failure. Give
    the arguments by keyword.

    Args:
        mttf: The time from a repair until the parts turn bad.
        mttr: The time to repair after either inspection has stopped the station.
        mttd: The time to detect, from when the parts turn bad until the station's own inspection
            stops it. None, the default, means that it has no inspection.
        feedback_mttd: The time from when the first bad part reaches the inspector until that stops
            the station. Bad parts made before the station's last repair stop nothing. None, the
            default, means that there is no feedback.
        inspector: The name of the later station that gives the feedback. It needs a
            `feedback_mttd`. With None, the default, it is the next station.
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
    """A station of a `FluidLine`, which makes parts as a continuous flow.

    Only `name` may be given by position.

    Args:
        name: What results and messages call it. With None, the default, it is "station 1",
            "station 2" and so on by its place in the line.
        speed: The parts that it makes in a time unit while nothing slows or stops it.
        failures: Up to 1,000 `Failure` modes; by default it never fails. One on the operation clock
            ages in proportion to the rate at which the station runs.
        drift: A `Drift`, if the station can turn to making bad parts. With None, the default, it
            spoils no parts.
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

    It suits automated lines, whose cycles are constant and short beside their stops. An empty
    buffer slows the station after it to the rate of its supply, and a full one slows the station
    before it. Bad parts stay in the flow to the end of the line. `evaluate` gives a
    `FluidLineResult`. Only `stations` and `buffers` may be given by position.

    Args:
        stations: The `FluidStation`s in the order of the flow: 1 to 10,000, with different names.
        buffers: The amount, in parts, that fits after each station but the last. Each is any number
            from 0, whole or not, or `math.inf`.
        name: A title for its results. The default is None, for no title.
        time_unit: The unit of all its times, such as "min", or None if unstated; see `Model`.

    Example:
        >>> import taktline as tl
        >>> station = tl.FluidStation(speed=1, failures=[tl.Failure(mttf=80, mttr=10)])
        >>> line = tl.FluidLine([station, station], buffers=[0])
        >>> round(tl.evaluate(line).throughput.value, 4)  # 1 / (1 + 2 * mttr / mttf)
        0.8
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
