"""How many samples it takes to see the tail of a distribution."""

from ..._distributions import Distribution, LogNormal


def samples_for_tail(time: Distribution) -> float:
    """About one in so many samples is of the long kind that makes up the variance."""
    return (1 + time.scv) ** (2 if isinstance(time, LogNormal) else 1) / 2
