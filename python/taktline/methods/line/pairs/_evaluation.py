"""From the virtual machines of a method to the measures of a line."""

from collections.abc import Sequence

import numpy as np

from ...._distributions import Distribution, fit
from ...._results._estimate import Estimate
from ...._results._line import LineResult
from ...._wording import counted
from ....models._line import Line
from ..._shared._context import RunContext
from ..._shared._effort import sweep_effort
from ..._shared._statistics import Array
from ...plant._flows import capacity
from ...plant._from_line import spec_of
from ...plant._measures import line_result
from .._fitted import report_fitted
from ._sweeps import Pairs, VirtualMachines


def differs_from_fit(time: Distribution) -> bool:
    """Whether it is lost on a method that knows only `fit(mean, scv)`."""
    fitted = fit(time.mean, round(time.scv, 14))
    if time._phase_count() != fitted._phase_count():
        return True
    own, other = (each._phases().matrices() for each in (time, fitted))
    return not (np.allclose(own[0], other[0]) and np.allclose(own[1], other[1], atol=0))


def evaluate_pairs(
    line: Line,
    method: str,
    virtual_machines: Sequence[VirtualMachines],
    fitted: Sequence[int],
    context: RunContext,
) -> LineResult:
    """`fitted` lists the stations of whose times only two moments are used."""
    system = Pairs(virtual_machines, line.buffers, context)
    iteration = system.settle()
    pairs = list(system.solved.values())

    # Negative rates can push a figure that is nearly at a bound beyond it.
    capacities = np.array([capacity(station) for station in line.stations])
    flow = float(min([*capacities, *(pair.flow for pair in pairs)]))
    levels = np.clip([0.0, *(pair.level for pair in pairs)], 0, [0, *line.buffers])
    working = flow / capacities
    # Where a method lets a server be starved and blocked at once, that counts as starved.
    starved = np.clip([0.0, *(pair.starving.waiting for pair in pairs)], 0, 1 - working)
    starved[-1] = 1 - working[-1]
    shares = np.column_stack([working, 1 - working - starved, starved, 0 * working])
    servers = np.array([station.servers for station in line.stations])

    labels = [line._label(index) for index in fitted]
    report_fitted(labels, context)
    return line_result(
        spec_of(line),
        method,
        Estimate(flow, None),
        [_estimates(row) for row in servers[:, None] * shares],
        _estimates(levels),
        Estimate(float(levels.sum() + servers @ (1 - starved)), None),
        {
            "summary": f"{counted(len(pairs), 'subsystem')} of two stations. Errors are not known.",
            "fitted": labels,
            **iteration.report(context, sweep_effort(len(line.stations))),
        },
    )


def _estimates(values: Array) -> list[Estimate]:
    return [Estimate(value, None) for value in values.tolist()]
