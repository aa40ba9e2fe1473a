"""The simulation that confirms a service target, and the miss that it vouches for."""

import math
from typing import Any

from ...methods._shared._context import RunContext
from .._search._evaluators import Evaluation, evaluate_candidate, fresh_seed
from .._search._margins import CLEARING_HALF_WIDTHS, ROUNDING
from ._service import Service

_LEAST_PARTS = 10**5  # of a confirming run, however small the effort
# A trial that is this many times shorter comes first, unless it would have fewer parts than those.
_TRIAL_SHORTENING = 10
# Misses come in bursts, so a run that saw none may have escaped as many as this by luck.
_BURST_MISSES = 30
# The trial decides if its miss is more than so many half-widths from the goal, and if it would have
# seen more than so many bursts at the goal.
_DECISIVE_HALF_WIDTHS = 4
_DECISIVE_BURSTS = 10
# The full run is left out if the trial took this share of the time, for it might then not finish.
_MOST_TRIAL_TIME_SHARE = 1 / 12


def confirm_by_simulation(
    model: Any, service: Service, goal: float, parts: int, context: RunContext
) -> Evaluation:
    """Simulates so many parts on fresh random numbers, unless a shorter trial decides."""
    parts = max(_LEAST_PARTS, parts)
    trial = parts // _TRIAL_SHORTENING
    for length in (trial, parts) if trial >= _LEAST_PARTS else (parts,):
        evaluation = evaluate_candidate(
            model, "simulation", context, seed=fresh_seed(context), parts=length
        )
        distance = abs(service.miss(evaluation.result) - goal)
        error = service.reached(evaluation.result).error or math.inf
        far_from_goal = distance > _DECISIVE_HALF_WIDTHS * error
        long_enough = length * goal > _DECISIVE_BURSTS * _BURST_MISSES
        if (far_from_goal and long_enough) or context.has_used(_MOST_TRIAL_TIME_SHARE):
            break
    return evaluation


def assured_miss(service: Service, result: Any) -> float:
    """A miss that a fresh long run of the same setting would hardly exceed."""
    miss = service.miss(result)
    if result.method != "simulation":
        return miss * (1 - ROUNDING)
    error = service.reached(result).error or 0.0
    length = result.details.get("parts") or result.details["periods"]
    return float(max(miss + CLEARING_HALF_WIDTHS * error, _BURST_MISSES / length))
