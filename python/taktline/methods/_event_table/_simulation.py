"""The simulation of a Markov model."""

import numpy as np

from ... import _core
from ..._errors import UnstableError
from ..._host import require_memory
from ..._record import labelled
from ..._results._estimate import Estimate
from ..._results._markov import MarkovResult
from ...models._markov_model import MarkovModel
from .._shared._context import REPLICATIONS, RunContext
from .._shared._replications import Experiment, seeding, simulate
from .._shared._statistics import Array, ratio, ratios
from ._compiled import compiled, rules_checked

_EVENTS_TO_WARM_UP, _LEAST_EVENTS = 2048, 8192
_DRIFT_SEEN_AFTER = 200_000  # events in each replication


def simulate_model(model: MarkovModel, context: RunContext) -> MarkovResult:
    count, names = len(model.variables), [name for name, _ in model._measures()]
    columns = 1 + count + len(names) + len(model.events)
    require_memory(1e3 * REPLICATIONS * columns, "the simulation")
    looks = 0

    def first_measure(totals: Array) -> Estimate:
        """Where it is zero or changes sign, the rate of all events stands in for it."""
        values = totals[:, 1 + count]
        if (values > 0).all() or (values < 0).all():
            return ratio(np.abs(values), totals[:, 0])
        return ratio(totals[:, 1 + count + len(names) :].sum(axis=1), totals[:, 0])

    def signals(history: Array) -> tuple[Array, Array]:
        nonlocal looks
        levels = history[..., 1 : 1 + count] / history[..., :1]
        looks += 1
        if _EVENTS_TO_WARM_UP << looks > _DRIFT_SEEN_AFTER:
            _require_no_growth(model, levels)
        return history[..., :1], levels

    table = compiled(model)
    experiment = Experiment(
        replications=_core.simulate_table(table, seeding(context.options.seed), context.poll),
        unit="events",
        work=5 + 1.5 * columns,
        least_warm_up=_EVENTS_TO_WARM_UP,
        least_run=_LEAST_EVENTS,
        throughput=first_measure,
        signals=signals,
    )
    with rules_checked():
        outcome = simulate(experiment, context)
    sums = outcome.totals[:, 1 + count :]
    means = ratios(sums, np.broadcast_to(outcome.totals[:, :1], sums.shape))
    unseen = Estimate(0.0, 3 / float(outcome.totals[:, 0].sum()))  # the rule of three
    rates = [rate if rate.value else unseen for rate in means[len(names) :]]
    return MarkovResult(
        method="simulation",
        measures=dict(zip(names, means, strict=False)),
        rates=dict(zip((event.name for event in model.events), rates, strict=True)),
        details=outcome.details,
    )


def _require_no_growth(model: MarkovModel, levels: Array) -> None:
    """`levels` is [segment, replication, variable]. Growth lifts all replications, and evenly."""
    early, middle, late = (
        levels[at] - levels[0] for at in (len(levels) // 4, len(levels) // 2, -1)
    )
    for j, variable in enumerate(model.variables):
        rises = late[:, j].min() > max(100, 1.5 * middle[:, j].max())
        if variable.high is None and rises and early[:, j].min() > 0:
            raise UnstableError(
                f"it grows without limit, and has reached {levels[-1, :, j].mean():,.0f}",
                (labelled("variable", variable.name),),
            )
