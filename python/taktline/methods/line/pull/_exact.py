"""The measures of a controlled line from its exact chain."""

import math
from dataclasses import replace

import numpy as np

from ...._results._estimate import Estimate, quotient, scaled
from ...._results._line import LineResult
from ...._results._line_parts import DemandResult
from ....models._control import Demand
from ....models._line import Line
from ..._shared._context import RunContext
from ..._shared._service import service
from ..._shared._steady_state import expectation
from ...plant._flows import visit_ratios
from ...plant._from_line import spec_of
from ...plant._measures import Column, Marginal, measure
from ...plant._stages import added_up, with_stages
from ._chain import SolvedPull, solve_pull


def exact_pull(line: Line, context: RunContext, most_transitions: float = math.inf) -> LineResult:
    solved = solve_pull(line, context, most_transitions)
    chain, weights, error = solved.chain, solved.probabilities, solved.error
    first, count = int(bool(line.supply)), len(line.stations)
    marginals = [
        Marginal(*chain.marginals(j, weights), chain.station_table(j))
        for j in range(first, first + count)
    ]
    plant = spec_of(line)
    result = measure(plant, marginals, error, "exact", solved.details)

    gates = [
        [expectation(column, weights, error) for column in 1.0 * chain.at_gate(j, context.poll).T]
        for j in range(first, first + count + 1)
    ]
    means, errors = np.zeros((2, count, 2))
    for j, marginal in enumerate(marginals):
        queue, stock = gates[j][1], gates[j + 1][0]
        busy = expectation(marginal.table[:, Column.IN_PROCESS], marginal.states, error)
        means[j] = queue.value + busy.value, stock.value
        errors[j] = (queue.error or 0.0) + (busy.error or 0.0), stock.error
    inventory = added_up(means, errors)
    wip = inventory(np.ones((count, 2)))
    result = replace(
        result,
        wip=wip,
        lead_time=quotient(wip, scaled(result.throughput, 1 / visit_ratios(plant).good)),
        supply=result.supply and replace(result.supply, queue=gates[0][0]),
    )
    demand = _service(line.demand, solved, gates[-1][1], context) if line.demand else None
    return with_stages(plant, result, inventory, demand)


def _service(
    demand: Demand, solved: SolvedPull, backlog: Estimate, context: RunContext
) -> DemandResult:
    chain, stage = solved.chain, solved.stages - 1
    stock, waiting = chain.at_gate(stage, context.poll).T
    coming = chain.station_table(stage)[chain.coordinates(stage)[:, 1], Column.FINISH_RATE]
    unmet = coming * demand.time.mean * (stock == 0)
    full = waiting >= solved.most_backlog
    backordered, lost = (
        expectation(unmet * which, solved.probabilities, solved.error) for which in (~full, full)
    )
    tail = [Estimate(float(share), solved.error) for share in solved.tail]
    return service(1 / demand.time.mean, backordered, lost, backlog, tail)
