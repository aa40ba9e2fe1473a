"""What the searches over cards and stocks ask of a kind of model that has pull control."""

import math
from abc import ABC, abstractmethod
from functools import singledispatch
from typing import Any, ClassVar

from ..._errors import MethodError, UnstableError
from ...methods._shared._context import RunContext
from ...methods.line import _exact
from ...methods.line._kind import LINE
from ...methods.plant._flows import is_regular
from ...methods.plant._from_line import spec_of
from ...models._control import Control
from ...models._line import Line
from ...models._period_control import TAKEN_BY, PeriodControl
from ...models._period_line import PeriodLine
from . import _generic as levers


class Pull(ABC):
    """The pull control of one model, whose `control` may be None.

    Attributes:
        policies: Those that the kind has. Each comes after those that are special cases of it.
        assembles: Whether its stages may be components of one another.
        run_factor: By which a run that confirms its service must be longer than that of a line.
        stages: How many it has.
        unit: The number of parts that a stage needs to work at all well.
        backlog: The most demands that may wait, or None if there is no demand.
    """

    policies: ClassVar[tuple[str, ...]]
    assembles: ClassVar[bool] = False
    run_factor: ClassVar[int] = 1
    stages: int
    unit: int
    backlog: float | None

    @abstractmethod
    def control(self, policy: Any, **numbers: Any) -> Any:
        """A control with this policy and these numbers, and today's cells, batch and delays."""

    def rates(self) -> tuple[float, float, str] | None:
        """If known: the rate of demand, the most that it can make, and the limiting station."""
        return None

    def is_regular(self) -> bool:
        """Whether nothing is random, so that it can follow a demand at its full capacity."""
        return False

    def has_finite_buffers(self) -> bool:
        return False

    def ends_need_one_card(self, for_waits: bool) -> bool:
        """Whether a cell of one machine at an end gains nothing from a second card."""
        return False

    def has_small_chain(self, context: RunContext, most_transitions: float) -> bool:
        """Whether its exact chain is so small, and is solved without a warning."""
        return False


@singledispatch
def pull_of(model: Any) -> Pull:
    levers.refuse(model, "cards")


class _OfPeriodLine(Pull):
    policies = ("conwip", "kanban", "base-stock", "hybrid", "extended-kanban")
    assembles = True
    run_factor = 4

    def __init__(self, line: PeriodLine) -> None:
        self.line = line
        self.stages, self.unit = len(line.stages), max(1, math.ceil(line.demand.mean))
        self.backlog = math.inf

    def control(self, policy: Any, **numbers: Any) -> PeriodControl:
        given = self.line.control
        delays = {key: getattr(given, key) for key, takers in TAKEN_BY.items() if policy in takers}
        return PeriodControl(policy, **delays, **numbers)


class _OfLine(Pull):
    policies = (*_OfPeriodLine.policies, "echelon", "coloured", "generalized-kanban")

    def __init__(self, line: Line) -> None:
        self.line = line
        self.stages = len((line.control and line.control.cells) or line.stations)
        self.unit = max(station.servers for station in line.stations)
        self.backlog = line.demand.backlog if line.demand else None

    def control(self, policy: Any, **numbers: Any) -> Control:
        given = self.line.control
        assert given
        return Control(policy, cells=given.cells, batch=given.batch, **numbers)

    def rates(self) -> tuple[float, float, str] | None:
        if not self.line.demand:
            return None
        return 1 / self.line.demand.time.mean, *levers.ceiling(self.line.replace(demand=None))

    def is_regular(self) -> bool:
        return is_regular(spec_of(self.line))

    def has_finite_buffers(self) -> bool:
        return any(map(math.isfinite, self.line.buffers))

    def ends_need_one_card(self, for_waits: bool) -> bool:
        """Muckstadt and Tayur (1991) prove it under these conditions."""
        line = self.line
        if not line.control or line.supply or self.has_finite_buffers():
            return False
        policy = line.control.policy
        return (
            (policy == "coloured" and for_waits if line.demand else policy == "kanban")
            and all(station.servers == 1 for station in line.stations)
            and all(mode.clock != "time" for station in line.stations for mode in station.failures)
        )

    def has_small_chain(self, context: RunContext, most_transitions: float) -> bool:
        simple, attempt = LINE.simplify(self.line), context.subtask()
        try:
            LINE.require_steady_state(simple, attempt)
            LINE.methods["exact"].admit(simple, "exact")
            _exact.exact(simple, attempt, most_transitions)
        except (MethodError, UnstableError):
            return False
        return not attempt.warnings


pull_of.register(PeriodLine, _OfPeriodLine)
pull_of.register(Line, _OfLine)
