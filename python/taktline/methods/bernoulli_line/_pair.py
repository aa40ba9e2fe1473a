"""Two Bernoulli machines and the buffer between them, in closed form.

The first is never starved and the second never blocked. Against a weight of 1 for the empty buffer,
level n has the weight x / (y (1 - x)) a^(n - 1), where x and y are the efficiencies and
a = x (1 - y) / (y (1 - x)). Sums of that series replace (A.2) of Meerkov and Yan, which loses its
digits where x is nearly y.
"""

import math

_LARGEST_EXPONENT = 600


def _log_ratio(x: float, y: float) -> float:
    rise = (x - y) / (y * (1 - x))
    return math.log1p(rise) if rise > -0.5 else math.log(x * (1 - y) / (y * (1 - x)))


def occupied(x: float, y: float, capacity: float) -> float:
    """The chance that the second machine has a part."""
    if x == 1 or y == 1:
        return x
    slope = _log_ratio(x, y)
    if slope * capacity > _LARGEST_EXPONENT:
        return 1.0
    series = math.expm1(slope * capacity) / math.expm1(slope) if slope else capacity
    return 1 / (1 + y * (1 - x) / (x * series))


def queue(x: float, y: float, capacity: float) -> float:
    """The mean number of parts behind that one. An unlimited buffer needs x below y."""
    if y == 1:
        return 0.0
    if capacity == math.inf:
        return x * x * (1 - y) / (y * (y - x))
    if x == 1:
        return capacity - 1
    slope = _log_ratio(x, y)
    fall = abs(slope)
    if fall * capacity < 0.01:
        mean = (
            (capacity - 1) / 2 - (capacity**2 - 1) * fall / 12 + (capacity**4 - 1) * fall**3 / 720
        )
    else:
        mean = 1 / math.expm1(fall) - capacity / math.expm1(min(fall * capacity, _LARGEST_EXPONENT))
    return occupied(x, y, capacity) * (mean if slope < 0 else capacity - 1 - mean)
