"""Tells from the replications' own data whether they have forgotten their empty start."""

import numpy as np
from numpy.typing import NDArray

from ._statistics import Array

SEGMENTS = 32

# A quantity that relaxes at the rate 1/t has this ratio, see `_mixes`, after a run of about 7 t.
_MIXED = 0.4
# The largest of many noisy ratios is held to a looser bound, which a random walk still exceeds.
_ALL_MIXED = 0.7
_NOISE = 3  # standard errors


def settled(overall: Array, local: Array) -> bool:
    """Both arguments hold [segment, replication, quantity], from the start of the run.

    `overall` has a few quantities of the whole system, `local` any number, such as queue lengths.
    """
    return _level(overall) and _mixes(overall, _MIXED) and _mixes(local, _ALL_MIXED)


def _level(series: Array) -> bool:
    return bool((_is_cut_early(series) | _is_flat(series)).all())


def _is_flat(series: Array) -> NDArray[np.bool_]:
    """Whether the last two quarters agree within their noise, for each quantity.

    MSER often finds a trend in a settled run by chance alone.
    """
    third, fourth = (part.mean(axis=0) for part in np.array_split(series, 4)[2:])
    noise = (fourth - third).std(axis=0, ddof=1) / np.sqrt(len(third))
    is_flat: NDArray[np.bool_] = abs((fourth - third).mean(axis=0)) <= _NOISE * noise
    return is_flat


def _is_cut_early(series: Array) -> NDArray[np.bool_]:
    """Whether the MSER rule, on the means over the replications, cuts off less than half.

    MSER cuts where the standard error of the mean of what remains is least.
    """
    means = series.mean(axis=1)[::-1]
    deviations = means - means[0]
    kept = np.arange(1, len(means) + 1)[:, None]
    variances = (deviations**2).cumsum(axis=0) / kept - (deviations.cumsum(axis=0) / kept) ** 2
    criterion = (variances + (1e-7 * means[0]) ** 2 + 1e-300) / kept
    half = len(means) // 2
    is_early: NDArray[np.bool_] = criterion[half:].min(axis=0) <= criterion[half // 2 : half].min(
        axis=0
    )
    return is_early


def _mixes(series: Array, bound: float) -> bool:
    """Whether each replication, in the second half, wanders over the range of them all.

    The ratio is the variance of the replications' means over that of single segments. It is near 1
    while each replication stays where chance first put it, as in a large buffer that is balanced.
    """
    late = series[len(series) // 2 :]
    between = late.mean(axis=0).var(axis=0, ddof=1)
    overall = late.var(axis=1, ddof=1).mean(axis=0)
    return bool((between <= bound * overall + (1e-3 * late.mean(axis=(0, 1))) ** 2).all())
