"""The stream of parts that leaves several servers which never wait."""

import math

import numpy as np

from ...._distributions import fit
from ..._shared._statistics import Array

_STEP = 0.1  # of the trapezoid rule in log t, which is then exact to rounding


def superposed_scv(scv: float, servers: int) -> float:
    """Of the time between two departures, if each server has `fit(mean, scv)`.

    That time is the least of one whole service time and the others' residual ones (van Vuuren,
    Adan and Resing-Sassen 2006, A.1 and A.2). With m servers of mean 1 and G(t) the chance that a
    residual time exceeds t, it exceeds t with chance -G' G^(m-1). Integration by parts gives an
    scv of 2 m ∫ G^m dt - 1, which equals the paper's recursions and costs the same for any m.
    """
    if servers == 1:
        return scv
    times = np.exp(np.arange(math.log(1e-15 / servers), math.log(40 * max(1, scv)), _STEP))
    return 2 * servers * _STEP * float(_residual_tail(scv, times) ** servers @ times) - 1


def _residual_tail(scv: float, times: Array) -> Array:
    if scv > 0.5:  # a residual time starts in either phase with chance 1/2
        second = 1 / scv
        passed_on = -np.expm1((second - 2) * times) * second / (2 - second)
        tail: Array = (np.exp(-2 * times) + np.exp(-second * times) * (1 + passed_on)) / 2
        return tail
    # The phases share one rate, so the number of them that end within t is Poisson.
    initial, generator = fit(1, scv)._phases().matrices()
    shares = np.linalg.solve(-generator.T, initial)
    expected = -generator[0, 0] * times
    factors = [np.exp(-expected), *(expected / ended for ended in range(1, len(shares)))]
    return np.asarray(shares[::-1].cumsum()[::-1] @ np.cumprod(factors, axis=0))
