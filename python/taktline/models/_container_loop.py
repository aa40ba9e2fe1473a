"""One kanban stage that makes parts by the container, with a setup for each."""

from typing import TYPE_CHECKING, Annotated

from pydantic import BeforeValidator

from .._results._container_loop import ContainerLoopResult
from .._values import NotNegative, Positive, whole
from ._control import Count
from ._model import Model

LARGEST_CONTAINER = 10**9


class ContainerLoop(Model[ContainerLoopResult]):
    """A machine that refills containers, each of which has a kanban card (Kim, 2002).

    Parts are demanded one by one in a Poisson stream, and a demand that finds none waits. The card
    of an emptied container orders a full one. That takes an exponential time whose mean is
    `setup_time + container_size / production_rate`. `evaluate` gives a `ContainerLoopResult`. Give
    the arguments by keyword.

    Args:
        demand_rate: The mean number of parts demanded in a time unit.
        production_rate: The parts that the machine makes in a time unit once it is set up.
        setup_time: The mean time to set up for one container, zero or more.
        container_size: The parts in a full container, from 1 to 1e9. None, the default, leaves it
            for `design.containers` to choose; `evaluate` needs a number.
        cards: The number of cards, and so of containers, from 1 to 1,000,000. None, the default,
            likewise leaves it to be chosen.
        name: A title for its results. The default is None, for no title.
        time_unit: The unit of all its times, such as "min", or None if unstated; see `Model`.

    Example:
        >>> import taktline as tl
        >>> loop = tl.ContainerLoop(
        ...     demand_rate=6, production_rate=10, setup_time=0.5, container_size=25, cards=2
        ... )
        >>> round(tl.evaluate(loop).utilization.value, 4)  # 6 / 25 fills, of 3 time units each
        0.72
    """

    demand_rate: Positive
    production_rate: Positive
    setup_time: NotNegative
    container_size: Annotated[int, BeforeValidator(whole(1, LARGEST_CONTAINER))] | None = None
    cards: Count | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            demand_rate: float,
            production_rate: float,
            setup_time: float,
            container_size: int | None = None,
            cards: int | None = None,
            name: str | None = None,
            time_unit: str | None = None,
        ) -> None: ...
