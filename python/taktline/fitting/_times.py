"""The choice of a distribution for measured times, and the test of its fit."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._distributions import Constant, Distribution, Exponential, fit
from .._distributions._base import LEAST_SCV, MOST_SCV
from ._families import FAMILIES, Family, Times

CHOICES = ("best", "moments", *FAMILIES)
LEAST_TESTED, MOST_TESTED = 10, 1000
LEVEL = 0.01
_RESAMPLES = 399
_NO_VARIATION = 1e-10
_DIGITS = 6


@dataclass(frozen=True, kw_only=True)
class TimeFit:
    """A distribution that was fitted to measured times, and the test of that fit.

    Attributes:
        distribution: The fitted distribution, which goes into a model.
        count: The number of observations behind its mean.
        interval: The range that holds the true mean with 95% confidence. None if a single time is
            all there is and it is not taken as exponential.
        tested: The family that was tested. None if the times are too few or all the same.
        distance: The Kolmogorov-Smirnov distance from the times to that family's likeliest member.
            None without a test.
        p_value: How often times that do come from the family lie as far from their own fit. None
            without a test.
    """

    distribution: Distribution
    count: int
    interval: tuple[float, float] | None = None
    tested: str | None = None
    distance: float | None = None
    p_value: float | None = None

    @property
    def family(self) -> str:
        """The `dist` of a model file, or "moments" for the law of `fit`."""
        noun = self.distribution._noun
        return noun if noun in (*FAMILIES, "constant") else "moments"

    @property
    def rejected(self) -> bool:
        """Whether the test speaks against the tested family, at the 1% level."""
        return self.p_value is not None and self.p_value <= LEVEL

    def to_dict(self) -> dict[str, Any]:
        """The fit as plain data for JSON."""
        law = {"dist": self.family, "mean": self.distribution.mean, "scv": self.distribution.scv}
        return law | {key: value for key, value in vars(self).items() if key != "distribution"}


def fit_times(
    seconds: Times, choice: str, unit: float, *, mean: float, count: int, memoryless: bool
) -> TimeFit:
    """A law with the shape of `seconds`, and a `mean` that comes from `count` observations.

    The answer is in units of `unit` seconds. `memoryless` says what to assume of few times.
    """
    mean = _tidy(mean / unit)
    size = len(seconds)
    scv = float(np.var(seconds / seconds.mean(), ddof=1)) if size > 1 and seconds.any() else 0.0
    test: dict[str, Any] = {}
    law: Distribution
    if size >= LEAST_TESTED and scv > _NO_VARIATION:
        times, step = _with_resolution(seconds)
        name = choice if choice in FAMILIES else min(FAMILIES, key=lambda n: _bic(n, times))
        distance, p_value = _test(FAMILIES[name], times, step)
        test = {"tested": name, "distance": distance, "p_value": p_value}
        if choice == name or (choice == "best" and p_value > LEVEL):
            likeliest = FAMILIES[name].fitted(times)
            with np.errstate(all="ignore"):
                own = (likeliest.var() / likeliest.mean() ** 2).item()
            scv = own if LEAST_SCV < own < MOST_SCV else scv
            law = FAMILIES[name].by_moments(mean=mean, scv=_tidy(scv))
        else:
            law = fit(mean, _tidy(scv))
    elif choice == "exponential" or (memoryless and size < LEAST_TESTED):
        law = Exponential(mean=mean)
    else:
        law = fit(mean, _tidy(scv)) if scv > _NO_VARIATION else Constant(mean)
    return TimeFit(distribution=law, count=count, interval=_interval(law, count), **test)


def _tidy(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")


def _with_resolution(seconds: Times) -> tuple[Times, float]:
    """The times and the step to which they were rounded, both over the mean. None is zero."""
    scale = float(seconds.mean())
    thousandths = np.round(seconds * 1000)
    step = 0.0
    if thousandths.max() < 2**53 and np.allclose(seconds * 1000, thousandths, rtol=0, atol=0.01):
        step = float(np.gcd.reduce(thousandths.astype(np.int64))) / 1000
    least = step / 4 or seconds[seconds > 0].min() / 2
    return np.maximum(seconds, least) / scale, step / scale


def _bic(name: str, times: Times) -> float:
    """Schwarz's criterion: a second parameter has to earn its place."""
    family = FAMILIES[name]
    with np.errstate(all="ignore"):
        likelihood = float(family.fitted(times).logpdf(times).sum())
    return family.parameters * math.log(len(times)) - 2 * likelihood


def _test(family: Family, times: Times, step: float) -> tuple[float, float]:
    """The Kolmogorov-Smirnov distance and its p-value.

    The usual tables hold only for a law that was named beforehand and for times without ties. So
    samples are drawn from the fit, rounded like the data, and each measured against its own fit.
    """
    from scipy import stats

    random = np.random.default_rng(0)
    times = np.sort(times)
    if len(times) > MOST_TESTED:
        times = random.choice(times, MOST_TESTED, replace=False)
    law = family.fitted(times)

    def draw(size: tuple[int, ...]) -> Times:
        drawn = law.rvs(size=size, random_state=random)
        rounded = np.round(drawn / step) * step if step else drawn
        return np.asarray(np.maximum(rounded, step / 4 or 1e-100))

    def distance(samples: Times, axis: int) -> Times:
        ordered = np.sort(np.moveaxis(samples, axis, -1))
        own = family.fitted(ordered)
        shares = np.linspace(0, 1, ordered.shape[-1] + 1)
        centres = np.round(ordered / step) * step if step else ordered
        with np.errstate(over="ignore"):
            above = shares[1:] - own.cdf(centres + step / 2)
            below = own.cdf(centres - step / 2) - shares[:-1]
        return np.asarray(np.maximum(above, below).max(axis=-1))

    monte_carlo: Any = stats.monte_carlo_test
    outcome = monte_carlo(
        times, draw, distance, vectorized=True, n_resamples=_RESAMPLES, alternative="greater"
    )
    return float(outcome.statistic), float(outcome.pvalue)


def _interval(law: Distribution, count: int) -> tuple[float, float] | None:
    """Exact for exponential times, and otherwise Student's for the logarithm of the mean."""
    from scipy.special import gammaincinv, stdtrit

    if isinstance(law, Exponential):
        low, high = (law.mean * count / float(gammaincinv(count, q)) for q in (0.975, 0.025))
        return low, high
    if count < 2:
        return None
    factor = math.exp(float(stdtrit(count - 1, 0.975)) * math.sqrt(law.scv / count))
    return law.mean / factor, law.mean * factor
