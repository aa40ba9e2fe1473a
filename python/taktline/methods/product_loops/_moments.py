"""Bounds on throughputs from the balance of the first and second moments of a network's places.

A pattern says which places are not empty. The unknowns of the linear program are the probability
of each pattern, and for each of its places the mean number of tokens beyond the first, times that
probability. In the steady state no place and no product of two places drifts. The true distribution
satisfies all this, so the extremes of the program enclose the true throughput.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import ComputationError, MethodError
from .._shared._context import OutOfTime, RunContext
from .._shared._statistics import Array
from ._network import Machine, Network

MOST_PATTERNS = 10_000
MOST_PLACES = 50
_SOLVERS: tuple[Any, ...] = ("highs-ds", "highs-ipm")  # the second if the first fails


class MomentProgram:
    """Each Erlang phase after the first gets a place for one part (Kim, 2002, Table 9)."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._capacities = list(network.capacities)
        self._phases: dict[int, list[int]] = {}  # by a machine's place: that, and its later phases
        for machine in network.machines:
            first = len(self._capacities)
            self._phases[machine.place] = [machine.place, *range(first, first + machine.phases - 1)]
            self._capacities += [1] * (machine.phases - 1)
            require_few_places(len(self._capacities))
        sums = [(loop.places, loop.cards) for loop in network.loops]
        self._sums = [
            ([each for place in places for each in self._phases.get(place, [place])], total)
            for places, total in (*sums, *((list(pair), 1) for pair in network.pairs))
        ]
        self._patterns = self._possible_patterns()
        means = [machine.mean for machine in network.machines]
        self._unit = math.sqrt(min(means) * max(means))  # of time, which keeps the rates near 1
        self._matrix = self._constraints()

    def _possible_patterns(self) -> NDArray[np.bool_]:
        """Place by place, dropping at once what breaks a rule."""
        size = len(self._capacities)
        exclusive = [list(join.inputs) for join in self._network.joins]
        exclusive += [places[1:] for places in self._phases.values()]
        patterns, decided = np.zeros((1, size), dtype=bool), set()
        for place in dict.fromkeys(
            [*(p for pair in self._network.pairs for p in pair), *self._order()]
        ):
            patterns = np.concatenate([patterns, patterns | (np.arange(size) == place)])
            decided.add(place)
            keep = np.ones(len(patterns), dtype=bool)
            for places in (each for each in exclusive if place in each):
                keep &= patterns[:, places].sum(axis=1) <= 1
            for places, total in (each for each in self._sums if place in each[0]):
                keep &= patterns[:, places].sum(axis=1) <= total
                if decided.issuperset(places):
                    keep &= patterns[:, places] @ np.take(self._capacities, places) >= total
            patterns = patterns[keep]
            if len(patterns) > 8 * MOST_PATTERNS:
                break
        if len(patterns) > MOST_PATTERNS:
            raise MethodError(
                f"bounds take up to {MOST_PATTERNS:,} patterns of empty queues and phases, and "
                "this model has more; evaluate it instead"
            )
        return patterns

    def _order(self) -> list[int]:
        return [place for places, _ in self._sums for place in places]

    def _events(self) -> list[tuple[float, dict[int, bool], dict[int, int]]]:
        """The rate, the condition and the change of each."""
        events = []
        for machine in self._network.machines:
            places = self._phases[machine.place]
            for phase, following in pairwise(places):
                held = dict.fromkeys(places[1:], False) | {phase: True}
                events.append((self._rate(machine), held, {phase: -1, following: 1}))
        for machine, held, change in self._network.table():
            first, last = machine.place, self._phases[machine.place][-1]
            if last != first:
                held = {place: full for place, full in held.items() if place != first}
                held[last] = True
                change = change | {first: change.get(first, 0) + 1, last: -1}
            events.append((self._rate(machine), held, change))
        return events

    def _rate(self, machine: Machine) -> float:
        return machine.phases * self._unit / machine.mean

    def _constraints(self) -> Any:
        """The first row adds up to 1, the others to 0. Tokens count as shares of their loop's."""
        from scipy import sparse

        patterns = self._patterns
        count, size = patterns.shape
        events = self._events()
        changes, rates = np.zeros((len(events), size)), np.zeros((count, len(events)))
        for index, (rate, held, change) in enumerate(events):
            changes[index, list(change)] = list(change.values())
            rates[:, index] = rate * (patterns[:, list(held)] == list(held.values())).all(axis=1)
        i, j = np.triu_indices(size)
        drift = rates @ changes
        second = rates @ (changes[:, i] * changes[:, j])
        second += drift[:, i] * patterns[:, j] + drift[:, j] * patterns[:, i]
        blocks: list[list[Any]] = [[sparse.csr_array(np.vstack([np.ones(count), drift.T])), None]]

        capacities = np.array(self._capacities)
        pattern, place = np.nonzero(patterns & (capacities > 1))
        columns, pair = np.arange(len(place)), np.zeros((size, size), dtype=int)
        pair[i, j] = pair[j, i] = np.arange(len(i))
        values = drift[pattern] * (1 + np.eye(size)[place]) * capacities[place, None]
        beyond = sparse.csr_array(
            (values.ravel(), (pair[place].ravel(), columns.repeat(size))), (len(i), len(place))
        )
        blocks.append([sparse.csr_array(second.T), beyond])
        for places, total in self._sums:
            own = np.isin(place, places) & (total > 1)
            spare = 1 - patterns[:, places].sum(axis=1) / total
            shares = (np.ones(own.sum()), (pattern[own], columns[own]))
            blocks.append([sparse.diags(-spare), sparse.csr_array(shares, (count, len(place)))])
        matrix = sparse.csr_array(sparse.bmat(blocks))
        matrix.eliminate_zeros()
        return matrix[np.flatnonzero(np.diff(matrix.indptr))]

    def lower(self, machines: Sequence[Machine], context: RunContext) -> float:
        """Of the throughput of these machines together."""
        return max(0.0, self._least(self._output(machines), context)) / self._unit

    def upper(self, machines: Sequence[Machine], context: RunContext) -> float:
        return -self._least(-self._output(machines), context) / self._unit

    def _output(self, machines: Sequence[Machine]) -> Array:
        last = [self._phases[machine.place][-1] for machine in machines]
        return np.asarray(self._patterns[:, last] @ [self._rate(machine) for machine in machines])

    def _least(self, costs: Array, context: RunContext) -> float:
        """Read from the dual solution, so that the solver's tolerances cannot make it invalid."""
        from scipy.optimize import linprog

        context.poll()
        count, (rows, columns) = len(costs), self._matrix.shape
        objective = np.concatenate([costs, np.zeros(columns - count)])
        limit = context.options.time_limit
        for method in _SOLVERS:
            options: Any = {"time_limit": max(limit - context.seconds, 1e-3)} if limit else {}
            found = linprog(
                objective,
                A_eq=self._matrix,
                b_eq=np.eye(1, rows)[0],
                method=method,
                options=options,
            )
            if found.status == 0:
                break
            if context.has_used(1):
                raise OutOfTime(f"no bounds within the time limit of {limit:g} s")
        else:
            means = [machine.mean for machine in self._network.machines]
            raise ComputationError(
                "the linear program of the bounds could not be solved accurately, with mean times "
                f"from {min(means):g} to {max(means):g}"
            )
        duals = found.eqlin.marginals
        rounding = 1e-14 * (abs(objective) + abs(self._matrix).T @ abs(duals))
        reduced = objective - self._matrix.T @ duals - rounding
        # The probabilities add up to 1, and the shares of each loop to at most 1.
        slack = reduced[:count].min() + len(self._network.loops) * reduced[count:].min(initial=0.0)
        return max(float(duals[0] + slack), float(costs.min()))


def require_few_places(count: int) -> None:
    if count > MOST_PLACES:
        raise MethodError(
            f"bounds take up to {MOST_PLACES} queues and phases, and this model has more; "
            "evaluate it instead"
        )
