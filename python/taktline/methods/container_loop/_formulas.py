"""The closed forms of a container loop.

They subtract nearly equal numbers when the machine is busy or the containers are large. So they are
evaluated in long decimals, from the figures as the user wrote them, and all within `long_decimals`.
"""

import decimal
from contextlib import AbstractContextManager
from decimal import Decimal
from typing import NamedTuple

from ...models._container_loop import ContainerLoop

# A utilization this near to 1 is taken for 1 with an error of rounding.
_LEAST_SLACK = Decimal("1e-12")
_CONVERGED = Decimal("1e-85")


def long_decimals() -> AbstractContextManager[decimal.Context]:
    traps = [decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow]
    return decimal.localcontext(
        decimal.Context(120, decimal.ROUND_HALF_EVEN, -999_999, 999_999, traps=traps)
    )


class Parts(NamedTuple):
    """Mean numbers of parts. Each, over the demand rate, is one of the three waits."""

    ordered: Decimal
    stock: Decimal
    backlog: Decimal
    fill_rate: Decimal

    @property
    def total(self) -> Decimal:
        return self.ordered + self.stock + self.backlog


class Formulas:
    """For any container size and number of cards."""

    def __init__(self, loop: ContainerLoop) -> None:
        self.demand_rate = Decimal(repr(loop.demand_rate))
        self.load = self.demand_rate / Decimal(repr(loop.production_rate))  # without setups
        self.setup_demand = self.demand_rate * Decimal(repr(loop.setup_time))

    def utilization(self, size: int) -> Decimal:
        return self.load + self.setup_demand / size

    def smallest_size(self) -> int | None:
        """That keeps up with the demand, if any does."""
        spare = 1 - _LEAST_SLACK - self.load
        return int(self.setup_demand / spare) + 1 if spare > 0 else None

    def decay(self, size: int) -> Decimal:
        """The ratio z in which the probabilities of the parts owed fall, from a container up.

        With r parts demanded in the time of a container, it is the root below 1 of the convex
        z^(size + 1) - (1 + r) z + r. Newton's method climbs to it, and never passes it.
        """
        r = self.utilization(size) * size
        z = r / (1 + r)
        while True:
            power = z**size
            step = (power * z - (1 + r) * z + r) / (1 + r - (size + 1) * power)
            z += step
            if step <= z * _CONVERGED:
                return z

    def exact(self, size: int, cards: int) -> Parts:
        """The parts demanded and not yet replaced rise by one and fall by a container.

        Whatever the cards, they reach size + k with the probability a z^k, where a is the
        utilization, and their mean is (size - 1) / 2 + z / (1 - z).
        """
        z = self.decay(size)
        queued, sigma = z / (1 - z), z**size
        short = self.utilization(size) * (sigma ** (cards - 1) if cards > 1 else 1)
        net = cards * size - Decimal(size - 1) / 2 - queued
        return Parts(queued * (1 - sigma**cards), net + short * queued, short * queued, 1 - short)

    def poisson(self, size: int, cards: int) -> Parts:
        """Kim (2002), equations 2, 5 and 7, with the last exponent of 5 corrected to K."""
        a = self.utilization(size)
        short = a**cards
        ordered = a * (1 / (1 - a) - cards * short / (1 - short))
        stock = cards - (1 - short) * (a / (1 - a) + Decimal("0.5"))
        backlog = short * (1 + a) / (2 * (1 - a))
        return Parts(size * ordered, size * stock, size * backlog, 1 - short)
