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
    """The repair shop that all bases of a `RepairNetwork` share.

    It swaps a failed item for a spare at once. With none on the shelf, the bases' orders wait and
    are filled oldest first. Give the arguments by keyword.

    Args:
        mttr: The mean time that one repairer takes for one item.
        crew: The number of repairers, from 1 (the default) to 1,000,000.
        spares: The spare items that the depot owns, from 0 (the default) to 1,000,000.
        spare_cost: The price of a spare held here, for `design.spares`. It is positive, and 1 by
            default.
    """

    _noun = "depot"

    mttr: Positive
    crew: _Count = 1
    spares: _Stock = 0
    spare_cost: Positive = 1.0


class RepairBase(Record):
    """A site of a `RepairNetwork` that runs machines, and replaces failed ones from its spares.

    Give the arguments by keyword.

    Args:
        name: What results and messages call it. With None, the default, it is "base 1", "base 2"
            and so on.
        machines: How many machines should run, from 1 to 1,000,000.
        mttf: The mean running time of one machine until it fails.
        spares: The items that the base owns beyond its machines, from 0 (the default) to 1,000,000.
            They do not fail on the shelf.
        local_share: The share of failures that the base repairs itself, from 0 (the default) to 1.
            The rest go to the depot.
        mttr: The mean time that one of its repairers takes for one item. Give it if `local_share`
            is above 0, and otherwise leave it at None.
        crew: The number of its own repairers, from 1 (the default) to 1,000,000.
        transport_time: The mean time that a replacement travels from the depot. None, the default,
            means no delay.
        spare_cost: The price of a spare held here, for `design.spares`. It is positive, and 1 by
            default.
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

    All times are exponential. `evaluate` gives a `RepairNetworkResult`. Only `depot` and `bases`
    may be given by position.

    Args:
        depot: A `RepairDepot`, or a dictionary of its arguments.
        bases: 1 to 200 `RepairBase`s with different names, or dictionaries of their arguments.
        name: A title for its results. The default is None, for no title.
        time_unit: The unit of all its times, such as "min", or None if unstated; see `Model`.

    Example:
        >>> import taktline as tl
        >>> network = tl.RepairNetwork(tl.RepairDepot(mttr=1), [tl.RepairBase(machines=1, mttf=9)])
        >>> round(tl.evaluate(network).availability.value, 4)  # mttf / (mttf + mttr)
        0.9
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
