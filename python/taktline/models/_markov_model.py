"""A user's own Markov model: integer variables, and the events that change them."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, PlainSerializer, PlainValidator, model_validator

from .._errors import InputError
from .._record import Record, labelled
from .._results._markov import MarkovResult
from .._values import Many, Text, broken, text, whole
from .._wording import shown, suggestion
from ._expression import Expression, Formula, FormulaLike, formula, identifier, names_in
from ._line import check_distinct
from ._model import Model

LARGEST = 2 * 10**9
MOST_VARIABLES, MOST_EVENTS, MOST_MEASURES = 10_000, 100_000, 10_000

Whole = Annotated[int, BeforeValidator(whole(-LARGEST, LARGEST))]


class Range(Record):
    """A variable as a model holds it."""

    _noun = "variable"

    name: Annotated[str, PlainValidator(identifier)]
    low: Whole = 0
    high: Whole | None = None
    start: Whole | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.high is not None and self.high < self.low:
            raise ValueError(f"high must be at least low, got {self.high} and {self.low}")
        if not self.low <= self._start() <= self._high():
            raise ValueError(f"start must be from {self.low} to {self._high()}, got {self.start}")
        return self

    def _start(self) -> int:
        return self.low if self.start is None else self.start

    def _high(self) -> int:
        return LARGEST if self.high is None else self.high


class Variable(Expression):
    """A whole number that is part of the state of a `MarkovModel`.

    Arithmetic and comparisons with it give an `Expression`, for use in events and measures.

    Args:
        name: A word of letters a to z, digits and _ that does not begin with a digit.
        high: Its greatest value. With None, the default, it is unbounded, and the model can only be
            simulated.
        low: Its least value; 0 by default.
        start: Its value at time 0. With None, the default, it starts at `low`.
    """

    def __init__(
        self, name: str, *, high: int | None = None, low: int = 0, start: int | None = None
    ) -> None:
        self._range = Range(name=name, low=low, high=high, start=start)
        super().__init__(name)


def _formulas(key: Callable[[Any], str], value: Any) -> tuple[tuple[str, str], ...]:
    if isinstance(value, tuple) and all(isinstance(p, tuple) and len(p) == 2 for p in value):
        value = dict(value)
    if not isinstance(value, Mapping):
        raise broken("a table of names and expressions", value)
    pairs = []
    for name, item in value.items():
        try:
            pairs.append((key(name), formula(item)))
        except ValueError as error:
            raise ValueError(f"for {shown(name)} {error}") from None
    if len(dict(pairs)) < len(pairs):
        raise broken("a table with each name once", [name for name, _ in pairs])
    return tuple(pairs)


_Pairs = tuple[tuple[str, str], ...]
_AS_TABLE = PlainSerializer(lambda pairs: dict(pairs))


class Event(Record):
    """Something that happens in a `MarkovModel` after an exponential time, and changes its state.

    The rate, the guard and each new value are an `Expression`, a number, or the text of an
    expression, such as "n + 1". Only `name` may be given by position.

    Args:
        name: What results and messages call it.
        rate: How often it happens in a time unit while its guard holds, zero or more.
        guard: The condition under which it can happen. By default it always can.
        updates: A dictionary from variables, or their names, to their new values, which are all
            worked out from the old ones. By default nothing changes.
    """

    _noun = "event"
    _positional = ("name",)

    name: Text
    rate: Formula
    guard: Formula = "1"
    updates: Annotated[_Pairs, PlainValidator(partial(_formulas, identifier)), _AS_TABLE] = ()

    if TYPE_CHECKING:

        def __init__(
            self,
            name: str,
            *,
            rate: FormulaLike,
            guard: FormulaLike = ...,
            updates: Mapping[Any, FormulaLike] = ...,
        ) -> None: ...


def _range(value: Any) -> Any:
    return value._range if isinstance(value, Variable) else value


class MarkovModel(Model[MarkovResult]):
    """A continuous-time Markov chain of your own, given by variables and the events on them.

    Its states are those that the events can reach from the variables' starts. `evaluate` gives a
    `MarkovResult`. Only `variables` and `events` may be given by position.

    Args:
        variables: 1 to 10,000 `Variable`s with different names.
        events: 1 to 100,000 `Event`s with different names.
        measures: A dictionary from names to the expressions whose means over time are wanted; the
            mean of a condition is its probability. By default they are the variables. A
            simulation's `precision` refers to the first.
        name: A title for its results. The default is None, for no title.
        time_unit: The unit of all its times, such as "min", or None if unstated; see `Model`.

    Example:
        >>> import taktline as tl
        >>> n = tl.markov.Variable("n", high=3)
        >>> arrive = tl.markov.Event("arrive", rate=1, guard=n < 3, updates={n: n + 1})
        >>> serve = tl.markov.Event("serve", rate=1, guard=n > 0, updates={n: n - 1})
        >>> queue = tl.markov.MarkovModel([n], [arrive, serve], measures={"full": n == 3})
        >>> round(tl.evaluate(queue).measures["full"].value, 4)  # four equally likely states
        0.25
    """

    _positional = ("variables", "events")
    _lengths: ClassVar = {"variables": (1, MOST_VARIABLES), "events": (1, MOST_EVENTS)}

    measures: Annotated[_Pairs, PlainValidator(partial(_formulas, text)), _AS_TABLE] = ()
    variables: Many[Annotated[Range, BeforeValidator(_range)]]
    events: Many[Event]

    if TYPE_CHECKING:

        def __init__(
            self,
            variables: Iterable[Variable],
            events: Iterable[Event],
            *,
            measures: Mapping[str, FormulaLike] = ...,
            name: str | None = None,
            time_unit: str | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in ("variables", "events"):
            check_distinct(key, [each.name for each in getattr(self, key)])
        if (count := len(self.measures)) > MOST_MEASURES:
            raise ValueError(f"measures must have at most {MOST_MEASURES:,} entries, got {count:,}")
        known = dict.fromkeys(variable.name for variable in self.variables)
        uses: list[tuple[str, tuple[str, ...]]]
        uses = [(labelled("measure", name), (value,)) for name, value in self.measures]
        uses += [
            (labelled("event", e.name), (e.rate, e.guard, *(t for pair in e.updates for t in pair)))
            for e in self.events
        ]
        for place, formulas in uses:
            for name in (name for each in formulas for name in names_in(each)):
                if name not in known:
                    problem = f"unknown variable {shown(name)}; {suggestion(name, known)}"
                    raise InputError(problem, (place,))
        return self

    def _measures(self) -> _Pairs:
        return self.measures or tuple((each.name, each.name) for each in self.variables)
