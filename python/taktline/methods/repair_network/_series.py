"""Convolution of weights that are too far apart for a double, with the means that they carry.

A series has a column for each count of items. Row 0 is the logarithm of the weight of that count,
and each further row the mean of some quantity given the count. When parts are joined their weights
multiply and their quantities add. No term is negative, so nothing cancels.
"""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import as_strided

from .._shared._statistics import Array

NEVER = -1e200  # the logarithm of 0, kept finite so that differences are numbers
_FAINTEST = -600.0  # clear of the slow numbers next to underflow
_TERMS_AT_ONCE = 50_000

Poll = Callable[[], object]


def log(value: float) -> float:
    return float(np.log(value)) if value > 0 else NEVER


def queue(load: float, servers: int, most: int) -> Array:
    """The logarithms of the weights of 0 to `most` items at a station of a closed network."""
    steps = log(load) - np.log(np.minimum(np.arange(1, most + 1), servers))
    return np.concatenate([[0.0], steps.cumsum()])


def shares(logs: Array) -> Array:
    weights = np.exp(logs - logs.max())
    normalised: Array = weights / weights.sum()
    return normalised


def correlate(first: Array, second: Array, count: int, poll: Poll, shift: int = 0) -> Array:
    """Column i, of `count`, joins first[i + j - shift] and second[j], summed over j."""
    rows, width = second.shape
    padded = np.zeros((rows, count + width - 1))
    padded[0] = NEVER
    kept = first[:, : padded.shape[1] - shift]
    padded[:, shift : shift + kept.shape[1]] = kept
    windows = as_strided(padded, (rows, count, width), (*padded.strides, padded.strides[1]))
    joined = np.empty((rows, count))
    step = max(1, _TERMS_AT_ONCE // width)
    for start in range(0, count, step):
        poll()
        block = slice(start, start + step)
        terms = windows[0, block] + second[0]
        top = terms.max(axis=1)
        terms -= top[:, None]
        np.exp(np.maximum(terms, _FAINTEST, out=terms), out=terms)
        total = terms.sum(axis=1)
        joined[0, block] = top + np.log(total)
        sums = np.einsum("rij,ij->ri", windows[1:, block], terms)
        joined[1:, block] = (sums + np.einsum("rj,ij->ri", second[1:], terms)) / total
    return joined


def convolve(first: Array, second: Array, most: int, poll: Poll) -> Array:
    """The series of two parts together, up to `most` items."""
    short, long = sorted((first[:, : most + 1], second[:, : most + 1]), key=np.size)
    reach = short.shape[1] - 1
    return correlate(long, short[:, ::-1], min(most + 1, long.shape[1] + reach), poll, reach)
