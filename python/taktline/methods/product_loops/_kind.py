"""The methods that evaluate product loops: their event table, as a Markov model."""

import operator
from dataclasses import replace
from functools import partial, reduce
from typing import Any

from ..._results._estimate import Estimate, quotient, scaled
from ..._results._product_loops import CardLoopResult, ProductLoopsResult
from ..._values import whole
from ...models._product_loops import ProductLoops
from .._job import Job
from .._method import Kind, Method
from ._network import Network, network_of


def markov_model(network: Network) -> Any:
    """A variable for each place, and one for the phase of each machine with an Erlang time."""
    from ... import markov

    tokens = [
        markov.Variable(f"place_{place}", high=capacity, start=network.start[place])
        for place, capacity in enumerate(network.capacities)
    ]
    phases, events = {}, []
    for place, mean, count, _ in network.machines:
        if count > 1:
            phase = phases[place] = markov.Variable(f"phase_{place}", high=count - 1)
            guard = (tokens[place] > 0) & (phase < count - 1)
            updates: dict[Any, Any] = {phase: phase + 1}
            events.append(
                markov.Event(f"advance_{place}", rate=count / mean, guard=guard, updates=updates)
            )
    for number, ((own, mean, count, _), held, change) in enumerate(network.table()):
        conditions = [
            tokens[place] > 0 if full else tokens[place] == 0 for place, full in held.items()
        ]
        updates = {tokens[place]: tokens[place] + by for place, by in change.items()}
        if count > 1:
            conditions.append(phases[own] == count - 1)
            updates[phases[own]] = 0
        guard = reduce(operator.and_, conditions)
        events.append(
            markov.Event(f"finish_{number}", rate=count / mean, guard=guard, updates=updates)
        )
    measures = _measures(network, tokens)
    return markov.MarkovModel([*tokens, *phases.values()], events, measures=measures)


def _measures(network: Network, tokens: list[Any]) -> dict[str, Any]:
    """The first is the one whose precision a simulation watches."""
    total = partial(reduce, operator.add)
    made = [
        total((tokens[m.place] > 0) * (1 / m.mean) for m in loop.operations[-1])
        for loop in network.loops[1:]
    ]
    common, *products = network.loops
    held = [loop.cards - tokens[loop.places[0]] for loop in products]
    assert common.stock is not None
    return {
        "made_0": total(made),
        "wip": total(held) + common.cards,
        "stock": tokens[common.stock],
        **{f"made_{number}": each for number, each in enumerate(made, 1)},
        **{f"held_{number}": each for number, each in enumerate(held, 1)},
        **{f"busy_{m.place}": tokens[m.place] > 0 for m in network.machines},
    }


def _evaluate(method: str, model: ProductLoops, job: Job) -> ProductLoopsResult:
    from .._evaluate import run

    network = network_of(model)
    found = run(markov_model(network), method, job)
    measures = {"held_0": Estimate(float(model.cards), 0.0), **found.measures}

    def loop_result(number: int, name: str) -> CardLoopResult:
        loop = network.loops[number]
        made, held = measures[f"made_{number}"], measures[f"held_{number}"]
        return CardLoopResult(
            name=name,
            cards=loop.cards,
            throughput=made,
            wip=held,
            lead_time=quotient(held, made) if made.value > 0 else None,
            utilizations=tuple(measures[f"busy_{m.place}"] for op in loop.operations for m in op),
        )

    common, *products = (loop_result(*each) for each in enumerate(["common", *model._names()]))
    return ProductLoopsResult(
        method=found.method,
        throughput=common.throughput,
        wip=measures["wip"],
        stock=measures["stock"],
        common=common,
        products=tuple(products),
        details=found.details,
    )


PRODUCT_LOOPS = Kind(
    "product-loops",
    ProductLoops,
    {name: Method(partial(_evaluate, name)) for name in ("auto", "exact", "simulation")},
)
