"""The hours in which a station or a crew works."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BeforeValidator, PlainSerializer, PlainValidator, model_validator

from ..._record import Record
from ..._results._result import hour_in
from ..._values import Positive, Text, broken, in_order, not_negative, text
from ..._wording import shown
from ._clock_times import DAY, HOUR, WEEK, Shift, shifts_in
from ._hours import ROUNDING, Hours, Span, wrapped

ALWAYS = "always"
MOST_SPANS = 10_000
_SHORTEST_SPAN = 1e-8  # as a share of the period; the simulation could not tell it from rounding


def _spans(value: Any) -> tuple[Span, ...]:
    spans = []
    for entry in in_order(value, 1, MOST_SPANS):
        try:
            start, end = map(not_negative, in_order(entry, 2, 2))
        except ValueError:
            raise broken("a list of spans from 0 on, such as [[360, 840]]", entry) from None
        spans.append((start, end))
    return tuple(spans)


def _clock_times(value: Any) -> str:
    """A list of texts is one text."""
    if not isinstance(value, str):
        value = "; ".join(map(text, in_order(value, 1, MOST_SPANS)))
    shifts_in(text(value))
    return str(value)


Spans = Annotated[
    tuple[Span, ...], PlainValidator(_spans), PlainSerializer(lambda spans: [*map(list, spans)])
]
ClockTimes = Annotated[str, BeforeValidator(_clock_times)]


class Calendar(Record):
    """Working hours that repeat from time 0, for the stations and crews of a `Plant`.

    Give either `hours`, or `period` and `on`. Only `name` may be given by position.

    Args:
        name: What the `calendar` of a plant, a station or a crew calls it. The name "always" is
            taken: it means work at all hours.
        period: The time after which it repeats, in the unit of the plant. The default is None.
        on: The spans of work, each as its start and its end. One may end in the next period, as
            [1320, 1800] does in one of 1440. The default is None.
        hours: Days and times, such as "Mon-Fri 06:00-22:00; Sat 06:00-12:00". Without days it is
            every day, and "22:00-06:00" ends on the next. Time 0 is Monday 00:00, and the plant
            needs a `time_unit`. The default is None.
        breaks: The pauses within `hours`, in the same form. The default is None, for none.

    Example:
        >>> import taktline as tl
        >>> week = tl.Calendar("days", hours="Mon-Fri 06:00-14:00", breaks="10:00-10:30")
        >>> press = tl.Station("press", time=2)
        >>> plant = tl.Plant([press], calendars=[week], calendar="days", time_unit="min")
        >>> round(tl.evaluate(plant).schedule.per_week.value)  # 5 days of 450 minutes
        1125
    """

    _noun = "calendar"
    _positional = ("name",)

    name: Text
    period: Positive | None = None
    on: Spans | None = None
    hours: ClockTimes | None = None
    breaks: ClockTimes | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            name: str,
            *,
            period: float | None = None,
            on: Iterable[Sequence[float]] | None = None,
            hours: str | Iterable[str] | None = None,
            breaks: str | Iterable[str] | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.name == ALWAYS:
            raise ValueError(f"the name {shown(ALWAYS)} is reserved for work at all hours")
        if self.hours and (self.period or self.on):
            raise ValueError("give hours, or period and on, not both")
        if self.breaks and not self.hours:
            raise ValueError("breaks go with hours; with period and on, leave gaps between spans")
        hours = self._pattern
        for start, end in (*hours.spans, *hours.pauses().spans):
            if end - start < _SHORTEST_SPAN * hours.period:
                raise ValueError(
                    f"each span and each pause must last at least {_SHORTEST_SPAN:g} of the "
                    f"period, got one of {end - start:g} at {start:g}"
                )
        return self

    @cached_property
    def _pattern(self) -> Hours:
        """In the plant's unit, or in seconds if it was given as `hours`."""
        if self.hours:
            return _of_clock_times(self.hours, self.breaks)
        if not (self.period and self.on):
            raise ValueError('give hours, such as "Mon-Fri 06:00-22:00", or both period and on')
        return _of_spans(self.period, self.on)

    def _hours_in(self, time_unit: str | None) -> Hours:
        if not self.hours:
            return self._pattern
        if (hour := hour_in(time_unit)) is None:
            unit = shown(time_unit) if time_unit else "none"
            raise ValueError(
                f'hours need the time_unit of the plant to be "s", "min", "h" or "day", got {unit}'
            )
        seconds = round(HOUR / hour)
        period, spans = self._pattern
        return Hours(period / seconds, tuple((a / seconds, b / seconds) for a, b in spans))


def _of_spans(period: float, spans: Sequence[Span]) -> Hours:
    labels = [f"[{shown(start)}, {shown(end)}]" for start, end in spans]
    for (start, end), label in zip(spans, labels, strict=True):
        if end <= start:
            later = f"; past the end of the period, write [{shown(start)}, {shown(end + period)}]"
            raise ValueError(
                f"each span of on must end after it starts, got {label}"
                + (later if end < start < period else "")
            )
        if start >= period or end - start > period * (1 + ROUNDING):
            raise ValueError(
                f"each span of on must start within the period of {shown(period)}, and be no "
                f"longer than that, got {label}"
            )
        if end - start < _SHORTEST_SPAN * period:
            raise ValueError(
                f"each span of on must last at least {_SHORTEST_SPAN:g} of the period, got {label}"
            )
    _require_apart("the spans of on", period, zip(spans, labels, strict=True))
    return Hours.of(period, spans)


def _of_clock_times(hours: str, breaks: str | None) -> Hours:
    shifts, pauses = shifts_in(hours), shifts_in(breaks) if breaks else []
    period = WEEK if any(each.days for each in (*shifts, *pauses)) else DAY

    def spans_of(listed: Iterable[Shift]) -> list[tuple[Span, str]]:
        return [(span, shown(each.written)) for each in listed for span in each.spans(period)]

    def without(some: Iterable[Shift]) -> Hours:
        return Hours.of(period, [*off.spans, *(span for span, _ in spans_of(some))]).pauses()

    _require_apart("hours", period, spans_of(shifts))
    _require_apart("breaks", period, spans_of(pauses))
    off = Hours.of(period, (span for span, _ in spans_of(shifts))).pauses()
    for pause in pauses:
        if without([pause]) == without([]):
            raise ValueError(f"each break must lie within the hours, got {shown(pause.written)}")
    if not (work := without(pauses)).spans:
        raise ValueError(f"breaks must leave some time to work, got {shown(breaks)}")
    return work


def _require_apart(subject: str, period: float, spans: Iterable[tuple[Span, str]]) -> None:
    pieces = sorted((piece, label) for span, label in spans for piece in wrapped(span, period))
    for (earlier, one), (later, other) in pairwise(pieces):
        if later[0] < earlier[1] - ROUNDING * period:
            raise ValueError(f"{subject} must not overlap, got {one} and {other}")
