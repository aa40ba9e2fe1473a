"""Takes out of a simulation's totals the luck that can be measured: control variates.

The engines add up terms whose expectation is zero, such as each station's downtime less its mean.
The totals of short batches are regressed on those, and what the terms explain is subtracted.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ._statistics import Array

Columns = NDArray[np.intp]

# The replications fall into so many folds, and each is corrected by a fit to the others. A fit to
# its own batches would make the intervals too narrow.
_FOLDS = 4
# The ridges that are tried, in batches whose terms explain nothing.
_RIDGES = (0.3, 10.0)
_LEAST_BATCHES_A_TERM = 3
# A term must vary in about so many batches, and its mean must be within so many standard errors of
# zero. Otherwise it stands for an event that the run has hardly seen.
_LEAST_BATCHES_SEEN, _MOST_STANDARD_ERRORS = 12, 5
_LEAST_GAIN = 1.1  # the factor by which the variance must fall on batches that were not fitted
# This share of the luck is left in. Where the terms explain all that a run has seen, the error then
# still covers what it has not.
_LEFT_IN = 0.05
_ROUNDING = 1e-9  # a term that varies by less than this share of the scale is constant


@dataclass(frozen=True)
class Controls:
    """Terms that pay, in units of their spread, and what a fit to them needs.

    Attributes:
        terms: By [batch, replication, term].
        matrices: For each fold, that of the normal equations of the others.
    """

    terms: Array
    matrices: list[Array]

    def corrections(self, batches: Array) -> Array:
        """What luck added to batches [batch, replication, column], by [replication, column]."""
        terms, totals = _by_fold(self.terms), _by_fold(batches)
        sides = _of_the_others([*map(_core.cross_products, terms, totals)])
        sums = self.terms.sum(axis=0).T.reshape(self.terms.shape[-1], _FOLDS, -1)
        by_fold = [
            _core.cross_products(sums[:, fold], _core.solve_positive(matrix, side))
            for fold, (matrix, side) in enumerate(zip(self.matrices, sides, strict=True))
        ]
        corrections: Array = (1 - _LEFT_IN) * np.concatenate(by_fold)
        return corrections


def choose_controls(
    terms: Array, choices: Sequence[Columns], target: Array, scale: float
) -> Controls | None:
    """Of some choices of terms, the one that best foretells the `target` of batches left out.

    Both hold [batch, replication, ...]. The batches with one number are equally long, and `scale`
    is about the largest that a term could be. None if no choice is worth it.
    """
    usable = _usable(terms, scale)
    terms = terms[..., usable] / _centred(terms[..., usable]).std(axis=(0, 1))
    folds, targets = _by_fold(terms), _by_fold(target[..., None])
    squares = [_core.cross_products(fold, fold) for fold in folds]
    sides = [*map(_core.cross_products, folds, targets)]
    other_squares, other_sides = _of_the_others(squares), _of_the_others(sides)
    unexplained = float((targets**2).sum())

    best, least = None, unexplained / _LEAST_GAIN
    for choice in dict.fromkeys(tuple(np.flatnonzero(np.isin(usable, each))) for each in choices):
        if not 0 < _LEAST_BATCHES_A_TERM * len(choice) <= target.size:
            continue
        chosen, square = list(choice), np.ix_(choice, choice)
        for ridge in _RIDGES:
            matrices = [each[square] + ridge * np.eye(len(choice)) for each in other_squares]
            left = unexplained
            for fold, matrix in enumerate(matrices):
                weights = _core.solve_positive(matrix, other_sides[fold][chosen])
                fitted = _core.cross_products(squares[fold][square], weights)
                left += float((weights * (fitted - 2 * sides[fold][chosen])).sum())
            if left < least:
                best, least = Controls(terms[..., chosen], matrices), left
    return best


def _usable(terms: Array, scale: float) -> Columns:
    squares = (_centred(terms) / scale) ** 2
    spread, peaks = squares.sum(axis=(0, 1)), (squares**2).sum(axis=(0, 1))
    return np.flatnonzero(
        (squares.max(axis=(0, 1)) > _ROUNDING**2)
        & (spread**2 >= _LEAST_BATCHES_SEEN * peaks)
        & ((terms.sum(axis=(0, 1)) / scale) ** 2 <= _MOST_STANDARD_ERRORS**2 * spread)
    )


def _centred(batches: Array) -> Array:
    centred: Array = batches - batches.mean(axis=1, keepdims=True)
    return centred


def _by_fold(batches: Array) -> Array:
    """By [fold, batch of any of its replications, column], less the mean of the like batches."""
    count, replications, columns = batches.shape
    by_replication = _centred(batches).transpose(1, 0, 2)
    return by_replication.reshape(_FOLDS, count * replications // _FOLDS, columns)


def _of_the_others(sums: list[Array]) -> list[Array]:
    total = np.sum(sums, axis=0)
    return [total - each for each in sums]
