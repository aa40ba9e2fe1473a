"""Poisson or normal demand: what a supply must be for a service level, and what it achieves."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._shared._statistics import Array

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Demand:
    """Independent demands, by [product, period]."""

    mean: Array
    variance: Array
    poisson: Any  # by [product, 1]

    def during(self, start: int, stop: int) -> Self:
        return type(self)(self.mean[:, start:stop], self.variance[:, start:stop], self.poisson)

    def cumulative(self) -> Self:
        return type(self)(self.mean.cumsum(axis=1), self.variance.cumsum(axis=1), self.poisson)

    def quantile(self, level: Array) -> Array:
        """The least supply that covers the demand with this probability."""
        from scipy.special import ndtri

        z = ndtri(level)
        normal = self.mean + z * np.sqrt(self.variance)
        # Bisection between bounds that hold for any Poisson mean.
        low, high = np.floor(normal - 2 - z * z), np.ceil(normal + 2 + z * z)
        while (self.poisson & (high - low > 1)).any():
            middle = np.floor((low + high) / 2)
            enough = self._at_most(middle) >= level
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return np.where(self.poisson, high, normal)

    def outcome(self, supply: Array) -> tuple[Array, Array]:
        """The probability that a supply covers the demand, and the mean of what is left."""
        from scipy.special import ndtr

        slack = np.minimum(_ROUNDING * self.mean, 1e-3)
        whole = np.floor(supply + np.maximum(slack, 1e-7))
        covered = self._at_most(whole)
        left = supply * covered - self.mean * self._at_most(whole - 1)

        sd, excess = np.sqrt(self.variance), supply - self.mean
        certain = np.where(excess >= -_ROUNDING * self.mean, 40.0, -40.0)
        z = np.divide(excess, sd, out=certain, where=sd > 0).clip(-40, 40)
        normal_left = excess * ndtr(z) + sd * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
        return (
            np.where(self.poisson, covered, ndtr(z)),
            np.where(self.poisson, left, normal_left).clip(0),
        )

    def draw(self, random: np.random.Generator, count: int) -> Array:
        shape = (count, *self.mean.shape)
        normal = random.normal(self.mean, np.sqrt(self.variance), shape)
        return np.where(self.poisson, random.poisson(self.mean, shape), normal)

    def _at_most(self, count: Array) -> Array:
        from scipy.special import pdtr

        return np.where(count < 0, 0.0, pdtr(count.clip(0), self.mean))
