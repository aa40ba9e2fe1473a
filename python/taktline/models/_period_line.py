"""An assembly tree whose stages decide once a period how much to make."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, ClassVar, Self

from pydantic import model_validator

from .._errors import InputError
from .._record import Record, labelled
from .._results._period_line import PeriodLineResult
from .._values import Many, NotNegative, Text
from .._wording import shown, suggestion
from ._line import check_distinct
from ._model import Model
from ._period_control import Limits, PeriodControl
from ._quantity import Parts, QuantityLike

MOST_STAGES = 1000


class PeriodStage(Record):
    """A stage of a `PeriodLine`, with the stock after it.

    Only `name` may be given by position.

    Args:
        name: What results, messages and other stages call it. With None, the default, it is
            "stage 1", "stage 2" and so on.
        capacity: The most parts that it can make in a period: a whole number up to 100,000, or a
            dictionary of such numbers and their probabilities, such as {0: 0.1, 5: 0.9}.
        feeds: The name of the later stage that uses its parts. With None, the default, it is the
            next one listed.
        holding_cost: The cost of one part in its stock for one period. It is zero or more, and 1 by
            default.
    """

    _noun = "stage"
    _positional = ("name",)

    name: Text | None = None
    capacity: Parts
    feeds: Text | None = None
    holding_cost: NotNegative = 1.0

    if TYPE_CHECKING:

        def __init__(
            self,
            name: str | None = None,
            *,
            capacity: QuantityLike,
            feeds: str | None = None,
            holding_cost: float = 1.0,
        ) -> None: ...


class PeriodLine(Model[PeriodLineResult]):
    """Stages in a line or an assembly tree, in discrete time (Geraghty and Heavey, 2006).

    Each period the demand is served from the stock of the last stage, and what is short waits. Then
    all stages at once make as much as their control, their capacity and the stocks before them
    allow. A part takes one from each stage that feeds it, and can be used from the next period on.
    `evaluate` gives a `PeriodLineResult`. Only `stages` may be given by position.

    Args:
        stages: 1 to 1,000 `PeriodStage`s, each listed before the one that it feeds.
        demand: The parts demanded in a period: a whole number up to 100,000, or a dictionary of
            such numbers and their probabilities, such as {3: 0.5, 4: 0.5}.
        control: The `PeriodControl` that says how much each stage may make.
        name: A title for its results. The default is None, for no title.
        time_unit: The name of the period, such as "day", or None if unstated.

    Example:
        >>> import taktline as tl
        >>> stages = [tl.PeriodStage("cut", capacity=4), tl.PeriodStage("sew", capacity=6)]
        >>> line = tl.PeriodLine(stages, demand=3, control=tl.PeriodControl("kanban", cards=[8, 8]))
        >>> [round(stage.utilization.value, 2) for stage in tl.evaluate(line).stages]
        [0.75, 0.5]
    """

    _positional = ("stages",)
    _lengths: ClassVar = {"stages": (1, MOST_STAGES)}

    demand: Parts
    control: PeriodControl
    stages: Many[PeriodStage]

    if TYPE_CHECKING:

        def __init__(
            self,
            stages: Iterable[PeriodStage],
            *,
            demand: QuantityLike,
            control: PeriodControl,
            name: str | None = None,
            time_unit: str | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = self._names()
        check_distinct("stages", names)
        for index, stage in enumerate(self.stages):
            if stage.feeds is None or stage.feeds in (later := names[index + 1 :]):
                continue
            if not later:
                advice = "the last stage serves the demand"
            elif stage.feeds in names:
                advice = "list each stage before the one that it feeds"
            else:
                advice = suggestion(stage.feeds, later)
            raise InputError(
                f"feeds must name a later stage, got {shown(stage.feeds)}; {advice}",
                (self._label(index),),
            )
        try:
            self.control._check_fit(names)
        except ValueError as error:
            raise InputError(str(error), ("control",)) from None
        return self

    def _names(self) -> list[str]:
        return [stage.name or f"stage {number}" for number, stage in enumerate(self.stages, 1)]

    def _label(self, index: int) -> str:
        return labelled("stage", self.stages[index].name, index)

    def _successors(self) -> list[int]:
        """The stage that each feeds. The customer has the number after the last."""
        number = {name: index for index, name in enumerate(self._names())}
        return [number[s.feeds] if s.feeds else index + 1 for index, s in enumerate(self.stages)]

    def _limits(self) -> Limits:
        return self.control._limits(self._names(), self._successors())
