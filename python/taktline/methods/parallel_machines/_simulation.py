"""The simulation of parallel machines, as a Markov model of their queue lengths."""

from dataclasses import replace

from ..._errors import MethodError
from ..._results._parallel_machines import ParallelMachinesResult
from ...models._expression import Expression, minimum
from ...models._markov_model import LARGEST, Event, MarkovModel, Variable
from ...models._parallel_machines import ParallelMachines
from .._event_table._simulation import simulate_model
from .._shared._context import RunContext
from ._measures import result_of, watched
from ._stability import Choice

SIMULATED_PRECISION = 0.01
_MOST_COMPARISONS = 100_000  # of two queues, at each event


def admit(model: ParallelMachines) -> None:
    if (count := sum(len(choice) ** 2 for choice in model._loads())) > _MOST_COMPARISONS:
        raise MethodError(
            "the simulation takes job types whose numbers of machines, squared, add up to at most "
            f"{_MOST_COMPARISONS:,}, got {count:,}"
        )


def simulate(model: ParallelMachines, context: RunContext) -> ParallelMachinesResult:
    if context.options.precision is None and context.options.parts is None:
        context = replace(context, options=context.options.replace(precision=SIMULATED_PRECISION))
    found = simulate_model(_queues(model), context)
    return result_of(
        model,
        method="simulation",
        shortest={choice: found.measures[f"least {k}"] for k, choice in enumerate(watched(model))},
        busy=[found.measures[f"busy {i}"] for i in range(len(model.machines))],
        details=found.details,
    )


def _queues(model: ParallelMachines) -> MarkovModel:
    """Time is counted in mean process times."""
    queues = [Variable(f"n{i}", high=LARGEST) for i in range(len(model.machines))]

    def least(choice: Choice) -> Expression:
        among = [queues[i] for i in sorted(choice)]
        return minimum(*among) if len(among) > 1 else among[0]

    events = [
        Event(f"finish {i}", rate=1, guard=n > 0, updates={n: n - 1}) for i, n in enumerate(queues)
    ]
    for k, (choice, load) in enumerate(model._loads().items()):
        for i in sorted(choice):
            n = queues[i]
            tied = sum((queues[j] == n for j in sorted(choice - {i})), 1)
            joins = n == least(choice)
            events.append(Event(f"join {k} {i}", rate=load / tied, guard=joins, updates={n: n + 1}))
    measures: dict[str, Expression | float] = {"wip": sum(queues)}
    measures |= {f"least {k}": least(choice) for k, choice in enumerate(watched(model))}
    measures |= {f"busy {i}": n > 0 for i, n in enumerate(queues)}
    return MarkovModel(queues, events, measures=measures)
