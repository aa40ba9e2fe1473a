"""The simulation of a plant under calendars, whose warm-up and batches are whole periods.

A run that ended in the middle of a period would count some hours of the day more often than others.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from .._shared._context import REPLICATIONS, RunContext
from .._shared._effort import require_affordable
from .._shared._replications import Experiment, Outcome, simulate
from . import _totals
from ._graph import most_in
from ._spec import PlantSpec
from ._traffic import traffic

# If so few periods are surely enough, they are the warm-up. The usual test would take 32, each of
# which may be a week. They must bring so many least warm-ups, and fill every place so many times.
_FEW_PERIODS, _LEAST_WARM_UPS, _FILLINGS = 8, 4, 20


def in_periods(plant: PlantSpec, period: float, by_parts: Experiment) -> Experiment:
    """The experiment with its lengths counted in periods."""
    parts = traffic(plant).rate * period
    endless = set(plant.entries) - plant.supplies.keys()
    sizes = [most_in(plant, place) for place in range(len(plant.places)) if place not in endless]
    # A buffer between equal stations wanders over its range in about the square of its size.
    mixing = max(_FILLINGS * sum(sizes), max(sizes) ** 2)
    settling = max(_LEAST_WARM_UPS * by_parts.least_warm_up, mixing) / parts
    return replace(
        by_parts,
        unit="periods",
        period=period,
        cycle=1,
        work=by_parts.work * parts,
        least_warm_up=by_parts.least_warm_up / parts,
        least_run=by_parts.least_run / parts,
        better_run=by_parts.better_run / parts,
        ample_warm_up=math.ceil(settling) if settling <= _FEW_PERIODS else None,
        signals=partial(_totals.signals, plant, by_time=True),
    )


def simulate_periods(
    plant: PlantSpec, period: float, by_parts: Experiment, context: RunContext
) -> Outcome:
    """The options and the outcome count parts, as those of any other simulation do."""
    experiment, options = in_periods(plant, period, by_parts), context.options
    inner = replace(context, fixed_run_length=None)
    if fixed := context.fixed_run_length:
        inner.fixed_run_length = replace(
            fixed,
            warm_up=max(1, round(fixed.warm_up / fixed.parts_a_period)),
            parts=REPLICATIONS * max(1, round(fixed.parts / REPLICATIONS / fixed.parts_a_period)),
        )
    elif options.parts:
        cause = f"parts={options.parts:,}"
        require_affordable(options.parts, "parts", by_parts.work, cause, context)
        require_affordable(REPLICATIONS, "periods", experiment.work, "the shortest run", context)
        periods = math.ceil(options.parts / REPLICATIONS / _parts_a_period(experiment, context))
        inner.options = options.replace(parts=REPLICATIONS * periods)
    outcome = simulate(experiment, inner)

    run = inner.simulation
    assert run
    parts = max(1, int(_totals.departed(outcome.totals).sum()))
    each = fixed.parts_a_period if fixed else parts / outcome.parts
    context.simulation = replace(
        run,
        warm_up=math.ceil(run.warm_up * each),
        parts=math.ceil(run.parts * each),
        work=by_parts.work,
        parts_a_period=each,
    )
    details = outcome.details | {
        "summary": f"{parts:,} parts in {outcome.details['summary']}".replace(
            " periods in ", " periods of the calendar and ", 1
        ),
        "parts": parts,
        "warm_up_parts": REPLICATIONS * context.simulation.warm_up,
    }
    return replace(outcome, parts=parts, details=details)


def _parts_a_period(experiment: Experiment, context: RunContext) -> float:
    """From the start of the warm-up."""
    assert experiment.period
    periods = math.ceil(experiment.least_warm_up)
    times = np.full((2, REPLICATIONS), periods * experiment.period)
    rows = experiment.replications.run_for(times, context.threads, context.poll)[1]
    return max(1.0, float(_totals.departed(rows).mean())) / periods
