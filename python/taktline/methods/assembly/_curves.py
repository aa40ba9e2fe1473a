"""The distribution function of any time, as a table that keeps both tails precise."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..._distributions._base import Distribution
from ..._distributions._general import Empirical, Gamma, LogNormal, Triangular, Uniform, Weibull
from ..._distributions._normal import Normal
from ..._distributions._phase_type import Erlang, Exponential, Fit
from .._shared._statistics import Array

_ODDS = np.linspace(-25, 40, 2601)
KNOTS = len(_ODDS)
_CERTAIN = 600.0
_ATOM = 1e-3  # a measured value is spread over this share of the standard deviation
_STEPS_IN_AN_OCTAVE = 128


@dataclass(frozen=True)
class Curve:
    """The logarithm of the odds that a time is at most each of `times`, linear in between."""

    times: Array
    odds: Array

    def log_cdf(self, times: Array) -> Array:
        odds = np.interp(times, self.times, self.odds, left=-_CERTAIN, right=_CERTAIN)
        return np.asarray(-np.log1p(np.exp(-odds)))

    def exceeded(self, chances: Array | float) -> Array:
        """The times that are exceeded with these probabilities."""
        return np.asarray(np.interp(np.log1p(-chances) - np.log(chances), self.odds, self.times))

    def survival(self, time: float) -> float:
        return -math.expm1(self.log_cdf(np.array(time)))

    @classmethod
    def through(cls, times: Array, below: Array, above: Array) -> Self:
        odds = np.log(np.maximum(below, 1e-18)) - np.log(np.maximum(above, 1e-18))
        return cls(times, np.maximum.accumulate(odds))

    def beyond(self, elapsed: float) -> "Curve":
        """That of what is left of a time that has lasted so long."""
        chances = self.survival(elapsed) / (1 + np.exp(_ODDS))
        return Curve(np.maximum(self.exceeded(chances) - elapsed, 0), _ODDS)


def curve_of(time: Distribution) -> Curve:
    """Only for a time that varies."""
    from scipy import special

    below, above = special.expit(_ODDS), special.expit(-_ODDS)
    match time:
        case Empirical():
            return _measured(time)
        case Uniform():
            return Curve(time.low + (time.high - time.low) * below, _ODDS)
        case Triangular():
            rising = time._below_mode()
            early, late = np.sqrt(below * rising), 1 - np.sqrt(above * (1 - rising))
            shares = np.where(below < rising, early, late)
            return Curve(time.low + (time.high - time.low) * shares, _ODDS)
        case Normal():
            return _positive_normal(time, below, above)
        case LogNormal():
            variance = math.log1p(time.scv)
            normal = np.where(_ODDS < 0, special.ndtri(below), -special.ndtri(above))
            return Curve(time.mean * np.exp(math.sqrt(variance) * normal - variance / 2), _ODDS)
        case Weibull():
            power = time._power()
            scale = time.mean / math.gamma(1 + power)
            return Curve(scale * np.logaddexp(0, _ODDS) ** power, _ODDS)
        case Gamma() | Erlang() | Exponential():
            return Curve(special.gammainccinv(1 / time.scv, above) * time.mean * time.scv, _ODDS)
        case Fit() if time.scv <= 0.5:
            phases, fewer, rate = time._mixture()
            x = special.gammainccinv(phases, above)
            tails = (
                fewer * tail(phases - 1, x) + (1 - fewer) * tail(phases, x)
                for tail in (special.gammainc, special.gammaincc)
            )
            return Curve.through(x / rate, *tails)
    return _phase_type(time)


def _positive_normal(time: Normal, below: Array, above: Array) -> Curve:
    from scipy.special import erfcx, ndtr, ndtri

    mean, sd = time._uncut()
    cut = -mean / sd
    if cut <= 0:
        kept = ndtr(-cut)
        normal = np.where(_ODDS < 0, ndtri(ndtr(cut) + below * kept), -ndtri(above * kept))
        return Curve(np.maximum(mean + sd * normal, 0), _ODDS)
    # So far out the normal's tail underflows. An exponential's quantiles cover this lighter one.
    times = time.mean * np.logaddexp(0, _ODDS)
    excess = times / sd
    ratio = erfcx((cut + excess) / math.sqrt(2)) / erfcx(cut / math.sqrt(2))
    log_above = np.log(ratio) - excess * (cut + excess / 2)
    return Curve.through(times, -np.expm1(log_above), np.exp(log_above))


def _measured(time: Empirical) -> Curve:
    values, counts = np.unique(time.values, return_counts=True)
    width = min(_ATOM * time.mean * math.sqrt(time.scv), np.diff(values).min() / 2)
    below = np.repeat(np.append(0, counts.cumsum() / counts.sum()), 2)[1:-1]
    return Curve.through(np.column_stack([values - width, values]).ravel(), below, 1 - below)


def _phase_type(time: Distribution) -> Curve:
    """Steps the phases on, in strides that double, until the time has all but surely ended."""
    from scipy.linalg import expm

    state, generator = time._phases().matrices()
    stride = 1e-4 / -generator.diagonal().min()
    times, above = [0.0], [1.0]
    while above[-1] > 1e-18:
        step = expm(generator * stride)
        for _ in range(_STEPS_IN_AN_OCTAVE):
            state = state @ step
            times.append(times[-1] + stride)
            above.append(state.sum())
        stride *= 2
    return Curve.through(np.array(times), 1 - np.array(above), np.array(above))
