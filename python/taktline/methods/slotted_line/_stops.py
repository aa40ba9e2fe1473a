"""Stops of geometric length that follow a machine's parts, and their lumping into a few modes."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._shared._statistics import Array

_NEGLIGIBLE = 1e-13  # slots lost for each part


@dataclass(frozen=True)
class Stops:
    """For each mode, the mean slots `lost` for each part, and the probability of its `repair`."""

    lost: Array
    repair: Array

    def lumped(self, most: int) -> Self:
        """At most so many modes, by rising repair probability, that lose as much time in all.

        They are the Gaussian quadrature of the lost time over the logarithm of the repair
        probability. So they keep its first 2 `most` - 1 moments, and cover short and long stops.
        """
        kept = self.lost > _NEGLIGIBLE
        lost, logs = self.lost[kept], np.log(self.repair[kept])
        if len(lost) > most:
            total = lost.sum()
            powers = np.vander(logs - logs @ lost / total, most, increasing=True)
            basis = np.linalg.qr(np.sqrt(lost)[:, None] * powers).Q
            logs, vectors = np.linalg.eigh(basis.T * logs @ basis)
            lost = total * vectors[0] ** 2
        order = np.argsort(logs)
        order = order[lost[order] > _NEGLIGIBLE]
        return type(self)(lost[order], np.exp(logs[order].clip(max=0)))

    def share_out(self, lumps: Self, amounts: Array) -> Array:
        """Divides what the lumps bring about among these modes, by their lost time and length."""
        if not amounts.sum() > 1e-200:
            return np.zeros_like(self.lost)
        effects = np.log((amounts / lumps.lost).clip(1e-250))
        own = np.exp(np.interp(np.log(self.repair), np.log(lumps.repair), effects))
        shares: Array = self.lost * own
        return shares * float(amounts.sum() / shares.sum())

    def steps(self) -> Array:
        """The probabilities of going from up, which is state 0, or from a mode, to each of them.

        If more than one stop would follow a part, they are made rarer and as much longer.
        """
        repair = self.repair / max(1.0, float(self.lost @ self.repair))
        steps = np.diag(np.concatenate([[0.0], 1 - repair]))
        steps[1:, 0], steps[0, 1:] = repair, self.lost * repair
        steps[0, 0] = max(0.0, 1 - steps[0].sum())
        return steps


def jointly(first: Array, second: Array) -> Array:
    """The steps of two independent chains. It is np.kron, without the overhead."""
    size = len(first) * len(second)
    return (first[:, None, :, None] * second[:, None, :]).reshape(size, size)


def idle(steps: Array) -> Array:
    """In their place for a machine that cannot work. It is never down then, and stays up."""
    staying = np.zeros(steps.shape)
    staying[:, 0] = 1
    return staying
