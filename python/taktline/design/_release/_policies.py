"""The release of raw parts that gives a Bernoulli line a wanted lead time."""

import math
from bisect import bisect_right
from contextlib import suppress
from functools import partial
from typing import Annotated, Any, Literal, Self, Unpack, cast, get_args

from pydantic import BeforeValidator, model_validator

from ..._errors import ComputationError, InputError, UnstableError
from ..._record import Record
from ..._results._line import LineResult
from ..._results._result import UNITS_IN_AN_HOUR
from ..._values import Positive, between, one_of
from ..._wording import counted, shown
from ...methods._shared._context import OutOfTime, RunContext
from ...methods.bernoulli_line._stability import sections
from ...models._bernoulli_line import LEAST_CHANCE, BernoulliLine
from ...models._control import MOST_CARDS, Count
from .._search._deadline import SEARCHING_SHARE, WINNER_SHARE, Deadline
from .._search._evaluators import evaluate_candidate
from .._search._options import SearchOptions, answer, require_kind
from .._search._plan import Plan, gain
from ._lead_time_curve import Curve

Policy = Literal["random", "lower-bound", "hourly", "conwip"]

_METHODS = ("auto", "exact", "simulation")
_HOUR = UNITS_IN_AN_HOUR | dict.fromkeys(("h", "hr", "hour", "hours"), 1.0)
_SLACK = 1 + 1e-12  # so that rounding never costs a whole part
# The search aims at the wanted lead time itself, so a fresh simulation lands above it as often as
# below. The plan fails only if that is by more than so many half-widths.
_FAILING_HALF_WIDTHS = 2
_RELEASE_TOLERANCE = 1e-10  # the share of the line's capacity to which a release rate is found


class _Question(Record):
    lead_time: Positive | None
    policy: Annotated[Policy, BeforeValidator(one_of(*get_args(Policy)))]
    interval: Count | None
    scale: Annotated[float, BeforeValidator(between(1, 1e6))]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.interval and self.policy != "hourly":
            raise ValueError(f'interval needs the policy "hourly", got {shown(self.policy)}')
        return self


def release(
    model: BernoulliLine,
    *,
    lead_time: float | None = None,
    policy: str = "random",
    interval: int | None = None,
    scale: float = 20,
    **options: Unpack[SearchOptions],
) -> Plan[BernoulliLine, LineResult]:
    """The release with the highest throughput for a mean lead time, after Meerkov and Yan.

    It replaces any release that the line has. The plan's details hold the `shortest_lead_time`, and
    for unlimited buffers the `knee_release` and `knee_lead_time`. The knee is the point beyond
    which more lead time buys little throughput.

    Args:
        model: A `BernoulliLine`.
        lead_time: The mean lead time to keep, in the line's time unit. None, the default, means
            that at the knee, which only a line with unlimited buffers has.
        policy: How raw parts are released. "random", the default, chooses `release`, the
            probability of a release in a slot. "conwip" chooses `cards`. "lower-bound" is the
            release that would do if all machines were as bad as the worst, and needs unlimited
            buffers. "hourly" gathers the random release into a `batch`, whose lead time may be
            longer than wanted by up to the interval.
        interval: The slots between two batches, for the policy "hourly" only. None, the default,
            means the line's own interval, or else an hour.
        scale: The knee is that of a plot on which loads from 0 to 1 take as much room as this many
            slots of lead time for each station; 20 by default.
        **options: `method`, `precision`, `seed`, `threads`, `time_limit` and `progress`, which
            `help(taktline.design)` explains. The methods are "auto", "exact" and "simulation", and
            they evaluate both the candidates and the plan.

    Raises:
        InputError: An option is wrong, or the lead time is out of reach.
    """
    require_kind(model, BernoulliLine, "a release")
    question = _Question(
        lead_time=lead_time, policy=cast(Policy, policy), interval=interval, scale=scale
    )
    return answer(
        lambda method, context: _Search(model, question, method, context).plan(), options, _METHODS
    )


class _Search:
    """The search for one line and one wanted lead time. Its times are in slots."""

    def __init__(
        self, line: BernoulliLine, question: _Question, method: str, context: RunContext
    ) -> None:
        self.given, self.question, self.method, self.context = line, question, method, context
        self.deadline = Deadline(context)
        self.line = line.replace(release=None, batch=None, interval=None, cards=None)
        self.curve = Curve(line.efficiencies)
        # Where nothing fails, nothing waits, and the buffers do not matter.
        self.unlimited = self.curve.capacity == 1 or all(n == math.inf for n in line.buffers)
        self.knee = self.curve.knee(question.scale) if self.unlimited else None
        self.wanted = (
            question.lead_time / line.cycle_time if question.lead_time else self._at_the_knee()
        )
        self.proven = question.policy in ("random", "conwip")
        self.details: dict[str, Any] = {}
        self._kept = 0.0  # the highest release, or the most cards, known to keep the lead time

    def plan(self) -> Plan[BernoulliLine, LineResult]:
        choice: dict[str, Any]
        match self.question.policy:
            case "random":
                choice = {"release": self._rate(self.wanted)}
            case "lower-bound":
                choice = {"release": self._lower_bound()}
            case "hourly":
                choice = self._batches()
            case "conwip":
                choice = {"cards": self._cards()}

        model, seed = self.line.replace(**choice), self.context.options.seed
        result, gained = self._evaluate(model, self.deadline.rest(WINNER_SHARE), seed), None
        with suppress(InputError, OutOfTime):
            gained = gain(result, self._evaluate(self.given, self.deadline.rest(1.0), seed))
        found = result.lead_time
        shortest = found.value - _FAILING_HALF_WIDTHS * (found.error or 0.0)
        met = shortest <= self.wanted * model.cycle_time * _SLACK**2
        if not met:
            advice = "; shorten the interval" if model.batch else ""
            self.context.warnings.append(
                f"the lead time is {result._time(found)}, above the {self._time(self.wanted)} "
                f"that is wanted{advice}"
            )
        return Plan(
            choice=choice,
            model=model,
            result=result,
            gain=gained,
            proven=self.proven and met and not self.deadline.passed,
            met=met,
            stopped=self.deadline.passed,
            warnings=(*result.warnings, *self.context.warnings, *self.deadline.warnings()),
            details=self._details(),
        )

    def _details(self) -> dict[str, Any]:
        slot, shortest = self.line.cycle_time, self.curve.shortest
        details = {"lead_time": self.wanted * slot, "shortest_lead_time": shortest * slot}
        summary = (
            f"For a lead time of {self._time(self.wanted)}. "
            f"The feasible ones begin at {self._time(shortest)}."
        )
        if self.knee is not None:
            bend = self.curve.lead_time(self.knee)
            details |= {"knee_release": self.knee, "knee_lead_time": bend * slot}
            summary += f" The knee is at {self._time(bend)}, with a release of {self.knee:.6g}."
        return {"summary": summary, **details, **self.details}

    def _time(self, slots: float) -> str:
        return f"{slots * self.line.cycle_time:.6g} {self.line.time_unit or ''}".rstrip()

    def _out_of_reach(self, shortest: float, cause: str) -> InputError:
        rule = (
            "at least" if self.question.policy == "conwip" or self.curve.capacity == 1 else "above"
        )
        return InputError(
            f"lead_time must be {rule} {self._time(shortest)}, which a part takes {cause}, "
            f"got {self._time(self.wanted)}"
        )

    def _at_the_knee(self) -> float:
        if self.knee is None:
            raise InputError("lead_time is missing, and only unlimited buffers have a knee")
        if self.knee < LEAST_CHANCE:
            raise InputError(
                f"lead_time is missing, and at a scale of {self.question.scale:g} the knee is at a "
                f"release of 0; give one above {self._time(self.curve.shortest)}"
            )
        return self.curve.lead_time(self.knee)

    def _evaluate(self, model: BernoulliLine, context: RunContext, seed: int) -> LineResult:
        evaluation = evaluate_candidate(
            model, self.method, context, seed=seed, precision=context.options.precision
        )
        result: LineResult = evaluation.result
        return result

    def _excess(self, key: str, value: float) -> float:
        """The share of its lead time that is too much, or 0 if that is within the error."""
        self.context.report(f"Trying {key} = {value:.6g}")
        self.context.watch(SEARCHING_SHARE)
        model, context = self.line.replace(**{key: value}), self.context.quiet(SEARCHING_SHARE)
        try:
            result = self._evaluate(model, context, context.options.seed ^ 1)
        except UnstableError:
            return 1.0
        self.proven &= result.method == "exact"
        found = result.lead_time
        over = found.value - self.wanted * self.line.cycle_time
        if over <= (found.error or 0.0):
            self._kept = max(self._kept, value)
        return over / found.value if abs(over) > (found.error or 0.0) else 0.0

    def _rate(self, wanted: float) -> float:
        rate = self.curve.release(wanted * _SLACK if self.curve.capacity == 1 else wanted)
        if rate < LEAST_CHANCE:
            raise self._out_of_reach(self.curve.shortest, "through the empty line")
        if self.unlimited:
            return rate
        from scipy.optimize import brentq

        with self.deadline.cutting_short():
            context = self.context.quiet(SEARCHING_SHARE)
            capacity = min(section.capacity.value for section in sections(self.line, context))
            ends = {LEAST_CHANCE: self.curve.shortest / wanted - 1, capacity: 1.0}

            def excess(rate: float) -> float:
                return ends[rate] if rate in ends else self._excess("release", rate)

            return float(brentq(excess, LEAST_CHANCE, capacity, xtol=_RELEASE_TOLERANCE * capacity))
        if not self._kept:
            cause = self.deadline.cause
            raise ComputationError(f"{cause} came before any release kept the lead time")
        return self._kept

    def _lower_bound(self) -> float:
        """The release if all machines were as bad as the worst; Meerkov and Yan, section 4.3."""
        if not self.unlimited:
            index = next(i for i, places in enumerate(self.line.buffers) if places < math.inf)
            raise InputError(
                f"the lower bound needs unlimited buffers, got {self.line.buffers[index]:,}",
                (f"buffer {index + 1}",),
            )
        worst = Curve([self.curve.capacity] * len(self.line.efficiencies))
        if (rate := worst.release(self.wanted)) < LEAST_CHANCE:
            raise self._out_of_reach(worst.shortest, "if all machines are as bad as the worst")
        return rate

    def _batches(self) -> dict[str, int]:
        """The random release, gathered into batches by equation 5.2 of Meerkov and Yan."""
        interval = self.question.interval or self.given.interval or self._hour()
        rate = self._rate(self.wanted * _SLACK)
        if rate * interval < 1:
            raise InputError(
                f"interval must be at least {counted(math.ceil(1 / rate), 'slot')} to hold one "
                f"part at a release of {rate:.6g}, got {interval:,}"
            )
        return {"batch": math.floor(rate * interval), "interval": interval}

    def _hour(self) -> int:
        unit = self.line.time_unit or ""
        slots = round(_HOUR.get(unit.lower(), 0) / self.line.cycle_time)
        if not 1 <= slots <= MOST_CARDS:
            raise InputError(
                'interval is missing; an hour serves only with a time_unit such as "s", "min" or '
                f'"h", and if it has 1 to {MOST_CARDS:,} slots'
            )
        return slots

    def _cards(self) -> int:
        if self.wanted * _SLACK < self.curve.shortest:
            raise self._out_of_reach(self.curve.shortest, "through the empty line")
        if self.unlimited:  # (6.3)
            rate = self.curve.release(self.wanted * _SLACK)
            self.details["published_cards"] = math.floor(rate * self.wanted * _SLACK)
        # By Little's law, since no line makes more than its worst machine.
        most = min(math.floor(self.wanted * self.curve.capacity * _SLACK), MOST_CARDS)
        with self.deadline.cutting_short():
            bisect_right(range(2, most + 1), 0.0, key=partial(self._excess, "cards"))
        cards = max(1, int(self._kept))
        if cards == MOST_CARDS:
            self.proven = False
            self.context.warnings.append(f"the search ends at {cards:,} cards; more might also do")
        return cards
