"""Maximum-likelihood estimates of the usual laws of times, for many samples at once.

The `fit` of scipy.stats takes one sample at a time, and a test needs hundreds. Here the samples lie
along the last axis, and each estimate is the pair of shape and scale that scipy.stats takes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._distributions import Distribution, Exponential, Gamma, LogNormal, Weibull

Times = NDArray[np.float64]

_LEAST_SPREAD = 1e-12  # a rounded sample may have none
_NEWTON_STEPS = 40


def _mean(times: Times) -> Times:
    return np.asarray(times.mean(axis=-1, keepdims=True))


def _exponential(times: Times) -> tuple[Times, Times]:
    mean = _mean(times)
    return np.ones_like(mean), mean


def _gamma(times: Times) -> tuple[Times, Times]:
    from scipy.special import digamma, polygamma

    mean = _mean(times)
    spread = np.maximum(-_mean(np.log(times / mean)), _LEAST_SPREAD)
    shape = (3 - spread + np.sqrt((spread - 3) ** 2 + 24 * spread)) / (12 * spread)
    rough = shape < 1e3  # above, the start is already better than the rounding of a step
    for _ in range(4):
        k = shape[rough]
        shape[rough] -= (np.log(k) - digamma(k) - spread[rough]) / (1 / k - polygamma(1, k))
    return shape, mean / shape


def _lognormal(times: Times) -> tuple[Times, Times]:
    logs = np.log(times)
    centre = _mean(logs)
    return np.sqrt(np.maximum(_mean((logs - centre) ** 2), _LEAST_SPREAD)), np.exp(centre)


def _weibull(times: Times) -> tuple[Times, Times]:
    deviation, median = _lognormal(times)
    logs = np.log(times / median)
    top = logs.max(axis=-1, keepdims=True)
    shape = np.pi / np.sqrt(6) / deviation
    for _ in range(_NEWTON_STEPS):
        weights = np.exp(shape * (logs - top))
        weights /= _mean(weights)
        centre = _mean(weights * logs)
        step = (centre - 1 / shape) / (_mean(weights * (logs - centre) ** 2) + shape**-2)
        shape = np.maximum(shape - step, shape / 2)
        if np.all(np.abs(step) < 1e-7 * shape):
            break
    return shape, median * np.exp(top) * _mean(np.exp(shape * (logs - top))) ** (1 / shape)


@dataclass(frozen=True)
class Family:
    in_scipy: str
    parameters: int
    estimate: Callable[[Times], tuple[Times, Times]]
    by_moments: Callable[..., Distribution]

    def fitted(self, times: Times) -> Any:
        """The likeliest member for each sample, as one frozen law of scipy.stats."""
        from scipy import stats

        shape, scale = self.estimate(times)
        return getattr(stats, self.in_scipy)(shape, scale=scale)


FAMILIES = {
    "exponential": Family("gamma", 1, _exponential, lambda mean, scv: Exponential(mean=mean)),
    "gamma": Family("gamma", 2, _gamma, Gamma),
    "lognormal": Family("lognorm", 2, _lognormal, LogNormal),
    "weibull": Family("weibull_min", 2, _weibull, Weibull),
}
