"""The flow that each stage must carry, and the most that it can."""

from collections.abc import Sequence

import numpy as np

from ..._shared._statistics import Array
from ...plant._flows import capacity, passing_share
from .._stages import Stage


def passing(stages: Sequence[Stage]) -> Array:
    """The share of the parts started that leaves each stage as good ones."""
    return np.array([passing_share(stage.station) for stage in stages]).cumprod()


def flow_shares(stages: Sequence[Stage]) -> Array:
    """The share of the parts started that reaches each stage."""
    return np.append(1.0, passing(stages)[:-1])


def start_limits(stages: Sequence[Stage]) -> Array:
    limits: Array = np.array([capacity(stage.station) for stage in stages]) / flow_shares(stages)
    return limits
