"""Period lines for the tests, and the equations of Geraghty and Heavey (2006) as they stand."""

import math

import numpy as np

import taktline as tl
from taktline import _core
from taktline.methods._shared._context import Options, RunContext
from taktline.methods._shared._replications import seeding
from taktline.methods.period_line._simulator import Simulator, Total, advance

CAPACITY = {3: 0.2, 4: 0.6, 5: 0.2}


def context(seed=0):
    return RunContext(Options(seed=seed, threads=1), lambda _: None)


def five_stages(policy, demand=None, **settings):
    """The paper's line."""
    stages = [tl.PeriodStage(capacity=CAPACITY, feeds="stage 3")]
    stages += [tl.PeriodStage(capacity=CAPACITY)] * 4
    control = tl.PeriodControl(policy, **settings)
    return tl.PeriodLine(stages, demand=demand or {3: 0.5, 4: 0.5}, control=control)


def random_tree(rng, count):
    """Its stages, which have all sorts of capacities."""

    def capacity():
        values = rng.choice(9, rng.integers(1, 8), replace=False) + rng.integers(2)
        return (
            dict(zip(values, rng.dirichlet(np.ones(len(values))), strict=True))
            if any(values)
            else 4
        )

    feeds = [f"stage {rng.integers(j + 2, min(j + 4, count) + 1)}" for j in range(count - 1)]
    return [tl.PeriodStage(capacity=capacity(), feeds=name) for name in (*feeds, None)]


def path(line, periods):
    """totals[period, replication, column]"""
    return advance(Simulator(line).start(line._limits(), 0, bins=20), [1] * periods, context())


def draws(line, periods):
    """The demands and capacities that `path` meets, from a run in which nothing else binds."""
    simulator, count, next_ = Simulator(line), len(line.stages), line._successors()
    start, free = [10**5 * (count - j) for j in range(count)], [_core.NO_LIMIT] * count
    rules = _core.PeriodRules(free, free, start, _core.Signal.demand, False, False)
    run = _core.simulate_periods(simulator._spec, rules, 0, -1, seeding(0), context().poll)
    totals = advance(run, [1] * periods, context())
    made = {count - 1: totals[..., Total.MADE]}
    for j in reversed(range(count - 1)):
        stock = totals[..., len(Total) + j]
        made[j] = made[next_[j]] + np.diff(stock, axis=0, prepend=start[j] - start[next_[j]])
    return totals[..., Total.DEMANDED], np.stack([made[j] for j in range(count)], axis=-1)


def by_the_paper(line, stock, demands, capacities):
    """Yields the columns of `path` from "made" to the stocks, period by period."""
    control, next_, last = line.control, line._successors(), len(line.stages) - 1
    stages, policy = range(last + 1), control.policy
    feeders = [[i for i in stages if next_[i] == j] for j in stages]
    onward = {last + 1: []}
    for j in reversed(stages):
        onward[j] = [j, *onward[next_[j]]]
    orders, earlier = [0] * len(stages), 0

    for demand, capacity in zip(demands, capacities, strict=True):
        left = max(0, stock[last] - demand)
        held = [*stock[:last], max(0, stock[last]) if control.late_cards else left]
        made = []
        for j in stages:
            orders[j] += earlier if control.late_orders else demand  # (39)
            bounds = [capacity[j], *(stock[i] for i in feeders[j])]
            if policy in ("kanban", "extended-kanban") or (policy == "hybrid" and j < last):
                bounds.append(control.cards[j] - held[j])  # (6), (34), (35), (41), (42)
            if policy in ("base-stock", "extended-kanban"):
                bounds.append(orders[j])  # (40)
            if policy in ("conwip", "hybrid") and not feeders[j]:  # (36), (38); no backlog counts
                bounds.append((control.total or control.cards) - sum(held[i] for i in onward[j]))
            if policy == "push-pull" and f"stage {j + 1}" not in control.pushing:
                bounds.append(control.buffers[j] - held[j])
            elif policy.startswith("push"):  # (1), (3), (15), (17)
                plan = control.safety_stock + len(onward[j]) * control.forecast
                known = 0 if control.late_orders else demand
                bounds.append(max(0, plan - sum(stock[i] for i in onward[j]) + known))
                room = control.buffers[j] if control.buffers else math.inf
                bounds.append(room - max(0, stock[j]) + control.forecast * (j == last))
            made.append(min(bounds))
        served, backlog = min(demand, max(0, stock[last])), max(0, demand - stock[last])
        taken = [*made, demand]
        stock = [stock[j] + made[j] - taken[next_[j]] for j in stages]  # (7), (8)
        orders, earlier = [orders[j] - made[j] for j in stages], demand
        yield made[last], demand - served, backlog, *stock[:last], left
