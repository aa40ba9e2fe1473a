"""The product form of a Bernoulli line under CONWIP whose buffers never block.

A machine of efficiency p with n parts at and before it has the weight 1 if n is 0, and otherwise
r^(n - 1) / p with r = (1 - p) / p. Their generating function is (1 + z) / (1 - r z). Let H be the
product of those over all machines, less one factor 1 + z. With K cards the weights of all states
add up to H[K] + H[K - 1], and the throughput is the share of H[K - 1] in that.
"""

import math

import numpy as np

from ..._results._line import LineResult
from ...models._bernoulli_line import BernoulliLine
from .._shared._context import RunContext
from .._shared._statistics import Array
from ._measures import from_means


def solve_loop(line: BernoulliLine, cards: int, context: RunContext) -> LineResult:
    context.report("Summing the product form")
    efficiencies, count = line.efficiencies, len(line.efficiencies)
    if min(efficiencies) == 1:
        rate, error = min(cards / count, 1.0), 1e-15
        waiting = [float(max(cards - count, 0))] + [0.0] * (count - 1)
    else:
        rate, waiting, error = _convolve(efficiencies, cards, context)
    details = {"summary": "A product form. Errors are numerical."}
    holding = [rate / p for p in efficiencies]
    return from_means(line, rate, holding, waiting, error, "exact", details)


def _convolve(
    efficiencies: tuple[float, ...], cards: int, context: RunContext
) -> tuple[float, list[float], float]:
    """In logarithms, with z scaled so that the largest r is 1. No step subtracts."""
    ratios = [math.log((1 - p) / p) if p < 1 else -math.inf for p in efficiencies]
    scale = max(ratios)
    steps = np.arange(cards + 1.0)
    series = np.where(steps == 0, 0.0, -np.inf)
    for index, ratio in enumerate(ratios):
        context.poll()
        if index:
            series[1:] = np.logaddexp(series[1:], series[:-1] - scale)
        if ratio > -math.inf:
            series = _geometric_sums(series, ratio - scale)

    earlier = series[-2::-1] - scale - np.logaddexp(series[-1], series[-2] - scale)
    waiting = []
    for p, ratio in zip(efficiencies, ratios, strict=True):
        context.poll()
        waiting.append(float(np.exp(earlier[1:] + steps[1:-1] * (ratio - scale)).sum()) / p)
    size = 1 + abs(scale) + float(np.abs(series).max())
    return math.exp(earlier[0]), waiting, 1e-15 * size * len(ratios) * cards.bit_length()


def _geometric_sums(logs: Array, slope: float) -> Array:
    """Divides a series by 1 - w, with w = exp(slope) z, as (1 + w)(1 + w^2)(1 + w^4) and so on."""
    shift = 1
    while shift < len(logs):
        logs[shift:] = np.logaddexp(logs[shift:], logs[:-shift] + shift * slope)
        shift *= 2
    return logs
