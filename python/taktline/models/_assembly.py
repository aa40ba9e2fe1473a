"""One order whose operations form a tree and take random times."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import model_validator

from .._distributions._times import Time, TimeLike
from .._errors import InputError
from .._record import Record, labelled
from .._results._assembly import AssemblyResult
from .._values import Many, NotNegative, Number, Positive, Text
from .._wording import shown, suggestion
from ._line import check_distinct
from ._model import Model

MOST_OPERATIONS = 100_000


class AssemblyOperation(Record):
    """A step of an `Assembly`, which needs the output of every operation that feeds it.

    Dates are numbers on the same axis as the assembly's `due`. Only `name` and `time` may be given
    by position.

    Args:
        name: What results, messages and other operations call it.
        time: The random part of its duration: a distribution, or a number for a constant time.
        holding_cost: The positive cost, for a time unit, of holding the value that it adds to what
            it gets (an echelon cost). Its output waits at this cost plus those of all operations
            upstream.
        feeds: The name of the next operation. With None, the default, its output is delivered.
        fixed_time: A constant that is added to `time`, zero or more; 0 by default.
        earliest: The date before which it cannot start. None, the default, sets no such date.
        start: Its release date, not before `earliest`. With None, the default, `evaluate` chooses
            it.
        started: The date on which it did start, or None, the default, if none is reported. It needs
            the assembly's `now`, and must not lie after it.
        finished: The date on which it did finish, under the same rules, or None, the default, if it
            has not.
    """

    _noun = "operation"
    _positional = ("name", "time")

    name: Text
    time: Time
    holding_cost: Positive
    feeds: Text | None = None
    fixed_time: NotNegative = 0.0
    earliest: Number | None = None
    start: Number | None = None
    started: Number | None = None
    finished: Number | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            name: str,
            time: TimeLike,
            *,
            holding_cost: float,
            feeds: str | None = None,
            fixed_time: float = 0.0,
            earliest: float | None = None,
            start: float | None = None,
            started: float | None = None,
            finished: float | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        for first, second in (("earliest", "start"), ("started", "finished")):
            low, high = getattr(self, first), getattr(self, second)
            if low is not None and high is not None and high < low:
                raise ValueError(
                    f"{second} must not be before {first}, got {shown(high)} and {shown(low)}"
                )
        return self

    def _fault(self, problem: str) -> InputError:
        return InputError(problem, (labelled(self._noun, self.name),))


class Assembly(Model[AssemblyResult]):
    """One order whose operations form a tree and take random times (Axsäter, 2006).

    An operation starts on its release date or when its parts are there, whichever is later. Early
    dates make parts wait, at their holding costs, and late ones delay the delivery. `evaluate`
    chooses the dates that are not given, and gives an `AssemblyResult`. Only `operations` may be
    given by position.

    Args:
        operations: 1 to 100,000 `AssemblyOperation`s with different names, in any order.
        delay_cost: The positive cost of each time unit by which the delivery is late.
        due: The date of the delivery, unless the last operation ends later. With the default of 0,
            release dates come out negative and count back from it.
        now: The present date, before which nothing new starts. With None, the default, any date may
            be chosen.
        name: A title for its results. The default is None, for no title.
        time_unit: The unit of all its times, such as "min", or None if unstated; see `Model`.

    Example:
        >>> import taktline as tl
        >>> motor = tl.planning.AssemblyOperation("motor", tl.Uniform(10, 20), holding_cost=1)
        >>> order = tl.planning.Assembly([motor], delay_cost=9, due=30)
        >>> round(tl.evaluate(order).starts["motor"], 1)  # on time with probability 9 / (9 + 1)
        11.0
    """

    _positional = ("operations",)
    _lengths: ClassVar = {"operations": (1, MOST_OPERATIONS)}

    operations: Many[AssemblyOperation]
    delay_cost: Positive
    due: Number = 0.0
    now: Number | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            operations: Iterable[AssemblyOperation],
            *,
            delay_cost: float,
            due: float = 0.0,
            now: float | None = None,
            name: str | None = None,
            time_unit: str | None = None,
        ) -> None: ...

    def with_starts(self, starts: Mapping[str, float | None]) -> Self:
        """A copy with some release dates set.

        Args:
            starts: A dictionary from names of operations to their release dates. None leaves a date
                to be chosen, and operations that are not named keep theirs.
        """
        return self.replace(operations=self._changed(start=starts))

    def at(
        self,
        now: float,
        *,
        started: Mapping[str, float] | None = None,
        finished: Mapping[str, float] | None = None,
    ) -> Self:
        """A copy to plan again from, with the progress so far and without any release dates.

        Args:
            now: The present date.
            started: A dictionary from names of operations to the dates on which they started. None,
                the default, adds nothing to what the assembly already records.
            finished: The same for the dates on which operations finished.
        """
        free = dict.fromkeys(operation.name for operation in self.operations)
        operations = self._changed(start=free, started=started or {}, finished=finished or {})
        return self.replace(now=now, operations=operations)

    def _changed(self, **fields: Mapping[str, Any]) -> list[AssemblyOperation]:
        changes: dict[str, dict[str, Any]] = {each.name: {} for each in self.operations}
        for field, values in fields.items():
            if not isinstance(values, Mapping):
                raise InputError(f"{field} must map operations to times, got {shown(values)}")
            for name, value in values.items():
                if name not in changes:
                    raise InputError(
                        f"unknown operation {shown(name)}; {suggestion(name, changes)}"
                    )
                changes[name][field] = value
        return [each.replace(**changes[each.name]) for each in self.operations]

    def _in_flow_order(self) -> list[AssemblyOperation]:
        """Each before the one that it feeds. Those in a cycle, or behind one, are left out."""
        feeding: dict[str | None, list[AssemblyOperation]] = {}
        for operation in self.operations:
            feeding.setdefault(operation.feeds, []).append(operation)
        found = feeding.get(None, [])
        for operation in found:
            found.extend(feeding.get(operation.name, ()))
        return found[::-1]

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_distinct("operations", [operation.name for operation in self.operations])
        named = {operation.name: operation for operation in self.operations}
        for operation in self.operations:
            if operation.feeds is not None and operation.feeds not in named:
                raise operation._fault(
                    f"feeds the unknown operation {shown(operation.feeds)}; "
                    + suggestion(operation.feeds, named)
                )
            self._check_progress(operation, named.get(operation.feeds or ""))
        delivered = {operation.name for operation in self._in_flow_order()}
        if stuck := [name for name in named if name not in delivered]:
            path = stuck[:1]
            while (name := str(named[path[-1]].feeds)) not in path:
                path.append(name)
            cycle = " feeds ".join(map(shown, [*path[path.index(name) :], name]))
            raise ValueError(f"the operations must form a tree, got a cycle: {cycle}")
        return self

    def _check_progress(self, operation: AssemblyOperation, fed: AssemblyOperation | None) -> None:
        for field in ("started", "finished"):
            if (time := getattr(operation, field)) is not None:
                if self.now is None:
                    raise operation._fault(f"has {field}, so the assembly needs the time now")
                if time > self.now:
                    raise operation._fault(
                        f"{field} must not be after now, got {shown(time)} and {shown(self.now)}"
                    )
            if fed is not None and (later := getattr(fed, field)) is not None:
                end = operation.finished
                if end is None or end > later:
                    raise operation._fault(
                        f"must have finished by {shown(later)}, when {shown(fed.name)} {field}, "
                        f"got {'no finish' if end is None else shown(end)}"
                    )
