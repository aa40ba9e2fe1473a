"""Spans of work that repeat with a period, and what several such patterns have in common."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple, Self

Span = tuple[float, float]

ROUNDING = 1e-12  # moments that differ by a smaller share of the period are one
LONGEST_BREAK = 4  # in hours; after a longer pause a new working day begins
_MOST_SPANS = 200_000  # in the common period of several patterns
_FINEST_RATIO = 1000  # the largest denominator in the ratio of two periods that have a common one


class Hours(NamedTuple):
    """The `spans` of work lie in order within the `period`, and do not touch one another."""

    period: float
    spans: tuple[Span, ...]

    @classmethod
    def of(cls, period: float, spans: Iterable[Span]) -> Self:
        """The spans may touch or overlap, and may run on into the next period."""
        slack = ROUNDING * period
        merged: list[Span] = []
        for start, end in sorted(piece for span in spans for piece in wrapped(span, period)):
            if merged and start <= merged[-1][1] + slack:
                start, end = merged[-1][0], max(end, merged.pop()[1])
            merged.append((start, period if end >= period - slack else end))
        return cls(period, tuple(merged))

    @property
    def share(self) -> float:
        """Of all time."""
        return math.fsum(end - start for start, end in self.spans) / self.period

    @property
    def has_pauses(self) -> bool:
        return self.spans != ((0, self.period),)

    def pauses(self) -> "Hours":
        """The rest of the period."""
        edges = [0.0, *(edge for span in self.spans for edge in span), self.period]
        return Hours.of(self.period, zip(edges[::2], edges[1::2], strict=True))

    def repeated(self, period: float) -> list[Span]:
        """The spans in a longer period."""
        offsets = (k * self.period for k in range(round(period / self.period)))
        return [(offset + start, offset + end) for offset in offsets for start, end in self.spans]

    def stretches(self, longest_break: float) -> list[Span]:
        """The spans, joined across breaks and across the end of the period."""
        joined = [*self.spans[:1]]
        for start, end in self.spans[1:]:
            if start - joined[-1][1] <= longest_break:
                start = joined.pop()[0]
            joined.append((start, end))
        if len(joined) > 1 and joined[0][0] + self.period - joined[-1][1] <= longest_break:
            joined[-1] = joined[-1][0], joined[0][1] + self.period
            del joined[0]
        return joined

    def share_of_days(self, day: float, longest_break: float) -> float:
        """Those on which a shift begins. All count, unless the period is some whole days."""
        days = round(self.period / day)
        if days > _MOST_SPANS or not math.isclose(days * day, self.period):
            return 1.0
        worked = set[int]()
        for start, end in self.stretches(longest_break):
            first = math.floor(start / day + math.sqrt(ROUNDING))
            count = math.ceil((end - start) / day - math.sqrt(ROUNDING))
            worked.update((first + k) % days for k in range(max(1, count)))
        return len(worked) / days


def wrapped(span: Span, period: float) -> list[Span]:
    """Its pieces within one period."""
    start, end = span
    pieces = (start, min(end, period)), (max(0.0, start - period), end - period)
    return [(start, end) for start, end in pieces if end - start > ROUNDING * period]


def common_period(patterns: Sequence[Hours]) -> float | None:
    """The time after which they all repeat together. None if there is none of a useful length."""
    longest, times = max(each.period for each in patterns), 1
    for each in patterns:
        ratio = Fraction(longest / each.period).limit_denominator(_FINEST_RATIO)
        if not math.isclose(ratio, longest / each.period, rel_tol=ROUNDING):
            return None
        times = math.lcm(times, ratio.denominator)
    period = longest * times
    spans = sum(len(each.spans) * period / each.period for each in set(patterns))
    return period if times <= _FINEST_RATIO and spans <= _MOST_SPANS else None


def either(patterns: Sequence[Hours]) -> Hours | None:
    """The hours in which any of them works. None if they have no common period."""
    if (period := common_period(patterns)) is None:
        return None
    return Hours.of(period, (span for each in set(patterns) for span in each.repeated(period)))


def share_of(hours: Hours | None) -> float:
    """Of all time. Here and below, None stands for work at all hours."""
    return hours.share if hours else 1.0


def share_of_either(one: Hours | None, other: Hours | None) -> float:
    if one is None or other is None:
        return 1.0
    joined = either([one, other])
    # Without a common period, each meets every moment of the other in the long run.
    return joined.share if joined else 1 - (1 - one.share) * (1 - other.share)


def share_of_both(one: Hours | None, other: Hours | None) -> float:
    share = share_of(one) + share_of(other) - share_of_either(one, other)
    return share if share > ROUNDING else 0.0
