"""Bases whose failed machines are repaired on the spot or at a common depot."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, model_validator

from .._record import Record
from .._results._repair_network import RepairNetworkResult
from .._values import Many, Positive, Probability, Text, whole
from ._line import check_distinct
from ._model import Model

MOST_BASES = 200
MOST_ITEMS = 10**6

_Count = Annotated[int, BeforeValidator(whole(1, MOST_ITEMS))]
_Stock = Annotated[int, BeforeValidator(whole(0, MOST_ITEMS))]


class RepairDepot(Record):
    """The shop that all bases share. Each of its `crew` repairs one item in a mean time `mttr`.

    It swaps a failed item for one of its `spares` at once. With none on the shelf, the bases'
    orders wait and are filled oldest first. `spare_cost` is the price of a spare held here.
    """

    _noun = "depot"

    mttr: Positive
    crew: _Count = 1
    spares: _Stock = 0
    spare_cost: Positive = 1.0


class RepairBase(Record):
    """A site that runs `machines`, each of which fails after a mean running time `mttf`.

    One of its `spares`, which do not fail on the shelf, takes the place of a failed machine. The
    base's own `crew` repairs a `local_share` of the failures, each in a mean time `mttr`. The rest
    go to the depot, whose replacement travels for a mean `transport_time`; None means no delay.
    """

    _noun = "base"

    name: Text | None = None
    machines: _Count
    mttf: Positive
    spares: _Stock = 0
    local_share: Probability = 0.0
    mttr: Positive | None = None
    crew: _Count = 1
    transport_time: Positive | None = None
    spare_cost: Positive = 1.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.local_share and self.mttr is None:
            raise ValueError(f"mttr is missing, which a local_share of {self.local_share:g} needs")
        if self.mttr is not None and not self.local_share:
            raise ValueError(
                f"an mttr of {self.mttr:g} needs a local_share above 0; leave it out if the depot "
                "repairs everything"
            )
        return self


class RepairNetwork(Model[RepairNetworkResult]):
    """A depot and its bases, among which a fixed number of repairable items circulate.

    All times are exponential.
    """

    _positional = ("depot", "bases")
    _lengths: ClassVar = {"bases": (1, MOST_BASES)}

    depot: RepairDepot
    bases: Many[RepairBase]

    if TYPE_CHECKING:

        def __init__(
            self,
            depot: RepairDepot | Mapping[str, Any],
            bases: Iterable[RepairBase | Mapping[str, Any]],
            *,
            name: str | None = None,
            time_unit: str | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_distinct("bases", self._names())
        return self

    def _names(self) -> list[str]:
        return [base.name or f"base {index + 1}" for index, base in enumerate(self.bases)]

    def _weights(self) -> list[float]:
        """Of the bases in the overall availability: their shares of failures at full strength."""
        rates = [base.machines / base.mttf for base in self.bases]
        return [rate / sum(rates) for rate in rates]

    def _with_spares(self, stocks: Sequence[int]) -> Self:
        """The depot's come first."""
        bases = [base.replace(spares=n) for base, n in zip(self.bases, stocks[1:], strict=True)]
        return self.replace(depot=self.depot.replace(spares=stocks[0]), bases=bases)
