"""Product-form factors. Entry n is the logarithm of the weight of a node with n cards at it.

A node that serves at the rates r(1), r(2), ... has the weights 1 / (r(1) ... r(n)).
"""

import math

import numpy as np

from ...._shared._statistics import Array

_TINY = 1e-280


def from_rates(log_rates: Array) -> Array:
    factor = np.zeros(len(log_rates) + 1)
    np.cumsum(-log_rates, out=factor[1:])
    return factor


def top_rate(factor: Array) -> float:
    """The logarithm of the rate at which the node serves when it has all the cards."""
    return float(factor[-2] - factor[-1])


def extended(factor: Array, most: int) -> Array:
    """Up to `most` cards. Beyond its own, more only wait and do not change the rate."""
    if most < len(factor):
        return factor[: most + 1]
    more = factor[-1] - top_rate(factor) * np.arange(1, most - len(factor) + 2)
    return np.concatenate([factor, more])


def joined(one: Array | None, other: Array | None) -> Array | None:
    """None stands for a node that holds no card for any time."""
    if one is None or other is None:
        return other if one is None else one
    return convolved(one, other)


def convolved(one: Array, other: Array) -> Array:
    """The factor of two nodes taken as one."""
    # In the time unit of the slower node the weights of both stay within range, as a rule.
    tilt = min(top_rate(one), top_rate(other)) * np.arange(len(one))
    first, second = one + tilt, other + tilt
    peaks = first.max(), second.max()
    sums = np.convolve(np.exp(first - peaks[0]), np.exp(second - peaks[1]))[: len(one)]
    factor: Array = np.log(np.maximum(sums, _TINY)) + (sum(peaks) - tilt)
    if sums.min() < _TINY:
        for n in np.flatnonzero(sums < _TINY):
            factor[n] = log_sum(one[: n + 1] + other[n::-1])
    return factor


def log_sum(logs: Array) -> float:
    peak = logs.max()
    return float(peak + math.log(np.exp(logs - peak).sum()))


def normalised(logs: Array) -> Array:
    weights: Array = np.exp(logs - logs.max())
    weights /= weights.sum()
    return weights


def geometric_sum(log_ratio: float, most: float) -> float:
    """The logarithm of 1 + ratio + ... + ratio^most."""
    if log_ratio > 0:
        return most * log_ratio + geometric_sum(-log_ratio, most)
    if log_ratio == 0:
        return math.log(most + 1)
    return math.log(math.expm1((most + 1) * log_ratio) / math.expm1(log_ratio))


def geometric_mean_count(log_ratio: float, most: float) -> float:
    """The mean of a count from 0 to `most` with the weights ratio^count."""
    if abs(log_ratio) * (most + 1) < 1e-6:
        return most / 2
    if log_ratio > 0:
        return most - geometric_mean_count(-log_ratio, most)
    mean = math.exp(log_ratio) / -math.expm1(log_ratio)
    if math.isinf(most):
        return mean
    span = (most + 1) * log_ratio
    return max(0.0, mean + (most + 1) * math.exp(span) / math.expm1(span))
