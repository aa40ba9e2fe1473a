"""How long the tail of a distribution is, and how many samples it takes to see it."""

import math
from statistics import NormalDist

from ..._distributions import Distribution, Empirical, LogNormal, Weibull


def samples_for_tail(time: Distribution) -> float:
    """About one in so many samples is of the long kind that makes up the variance."""
    return (1 + time.scv) ** (2 if isinstance(time, LogNormal) else 1) / 2


def _is_heavy(time: Distribution) -> bool:
    """Whether its tail is taken for that of a lognormal time, and not of a gamma one."""
    return isinstance(time, LogNormal) or (isinstance(time, Weibull) and time.scv > 1)


def long_sample(time: Distribution, power: float) -> float:
    """About the mean of a sample that is drawn with the weight of its length to this power."""
    return time.mean * ((1 + time.scv) ** power if _is_heavy(time) else 1 + power * time.scv)


def longest_of(time: Distribution, count: float) -> float:
    """About the longest of so many samples, and at least one that makes up the variance."""
    if isinstance(time, Empirical):
        return max(time.values)
    count = max(count, 2.0)
    longest = time.mean * (1 + time.scv * math.log(count))
    if _is_heavy(time):
        variance = math.log1p(time.scv)
        deviations = -NormalDist().inv_cdf(1 / count)
        longest = time.mean * math.exp(deviations * math.sqrt(variance) - variance / 2)
    return max(longest, long_sample(time, 1))
