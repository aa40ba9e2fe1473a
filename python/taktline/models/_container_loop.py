"""One kanban stage that makes parts by the container, with a setup for each."""

from typing import TYPE_CHECKING, Annotated

from pydantic import BeforeValidator

from .._results._container_loop import ContainerLoopResult
from .._values import NotNegative, Positive, whole
from ._control import Count
from ._model import Model

LARGEST_CONTAINER = 10**9


class ContainerLoop(Model[ContainerLoopResult]):
    """A machine that refills containers, each of which has a card (Kim, 2002).

    Parts are demanded one by one in a Poisson stream, and a demand that finds none waits. The card
    of an emptied container orders a full one. That takes an exponential time whose mean is
    `setup_time + container_size / production_rate`. `container_size` and `cards` may be left out
    for `design.containers` to choose.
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
