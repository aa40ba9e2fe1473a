"""Confidence intervals from independent replications."""

import numpy as np
from numpy.typing import NDArray

from ..._results._estimate import Estimate
from ._context import REPLICATIONS

Array = NDArray[np.float64]

STUDENT = 2.039513446396408  # the 97.5% point of Student's t with REPLICATIONS - 1 degrees
_ROUNDING = 1e-11  # relative, of long sums of times


def ratios(tops: Array, bottoms: Array) -> list[Estimate]:
    """For each column, the ratio of the sums over the replications, which are the rows.

    Pooling before dividing avoids the bias that a mean of ratios has in short replications.
    """
    total = bottoms.sum(axis=0)
    total = np.where(total > 0, total, 1)
    values = tops.sum(axis=0) / total
    spread = (tops - values * bottoms).std(axis=0, ddof=1)
    errors = STUDENT * spread * REPLICATIONS**0.5 / total + _ROUNDING * np.abs(values)
    return [Estimate(*pair) for pair in zip(values.tolist(), errors.tolist(), strict=True)]


def ratio(top: Array, bottom: Array) -> Estimate:
    return ratios(top[:, None], bottom[:, None])[0]


def quantile(edges: Array, counts: Array, probability: float) -> Estimate:
    """From a histogram for each replication.

    The interval of the share of values below the quantile is mapped back through the pooled
    distribution (Woodruff's method), and widened by the bin, inside which nothing is known.
    """
    pooled = counts.sum(axis=0)
    filled = np.flatnonzero(pooled)
    above = pooled[filled].cumsum() / pooled.sum()
    below = np.concatenate([[0], above[:-1]])

    def locate(share: float) -> tuple[int, float]:
        at = min(int(np.searchsorted(above, share)), len(filled) - 1)
        inside = float(np.clip((share - below[at]) / (above[at] - below[at]), 0, 1))
        low, high = edges[filled[at] : filled[at] + 2]
        return int(filled[at]), float(low + inside * (high - low))

    bin_, value = locate(probability)
    margin = ratio(counts[:, : bin_ + 1].sum(axis=1), counts.sum(axis=1)).error or 0.0
    reach = max(locate(probability + margin)[1] - value, value - locate(probability - margin)[1])
    return Estimate(value, reach + float(edges[bin_ + 1] - edges[bin_]))
