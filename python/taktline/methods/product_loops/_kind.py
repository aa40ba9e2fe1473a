"""The methods that evaluate product loops: their event table, as a Markov model."""

import math
from functools import partial
from statistics import fmean

from ..._results._estimate import Estimate, quotient
from ..._results._markov import MarkovResult
from ..._results._product_loops import CardLoopResult, ProductLoopsResult
from ...models._markov_model import Event, MarkovModel, Variable
from ...models._product_loops import ProductLoop, ProductLoops
from .._event_table._methods import METHODS
from .._shared._context import RunContext
from .._shared._features import features
from .._shared._method import Kind, Method
from ._network import Network, network_of

_FEATURES = features(ProductLoops, "cards") | features(ProductLoop, "cards")


def markov_model(network: Network) -> MarkovModel:
    """A variable for each place, and one for the phase of each machine with an Erlang time."""
    variables = [
        Variable(f"x{place}", high=capacity, start=network.start[place])
        for place, capacity in enumerate(network.capacities)
    ]
    events = []
    for place, mean, phases, _ in network.machines:
        if phases > 1:
            phase = f"phase{place}"
            variables.append(Variable(phase, high=phases - 1))
            guard, updates = f"x{place} > 0 and {phase} < {phases - 1}", {phase: f"{phase} + 1"}
            events.append(Event(phase, rate=phases / mean, guard=guard, updates=updates))
    for number, ((own, mean, phases, _), held, change) in enumerate(network.table()):
        conditions = [f"x{place} {'>' if full else '=='} 0" for place, full in held.items()]
        updates = {f"x{place}": f"x{place} {by:+}" for place, by in change.items()}
        if phases > 1:
            conditions.append(f"phase{own} == {phases - 1}")
            updates[f"phase{own}"] = "0"
        guard = " and ".join(conditions)
        events.append(Event(f"finish{number}", rate=phases / mean, guard=guard, updates=updates))
    return MarkovModel(variables, events, measures=_measures(network))


def _measures(network: Network) -> dict[str, str]:
    """Loop 0 is the common one. The first measure is the one that a simulation watches."""
    common, *products = network.loops
    made = [
        " + ".join(f"(x{m.place} > 0) / {m.mean!r}" for m in loop.operations[-1])
        for loop in products
    ]
    held = [f"({loop.cards} - x{loop.free})" for loop in products]
    return {
        "made0": " + ".join(made),
        "wip": " + ".join([str(common.cards), *held]),
        "stock": f"x{common.stock}",
        **{f"made{number}": each for number, each in enumerate(made, 1)},
        **{f"held{number}": each for number, each in enumerate(held, 1)},
        **{f"busy{m.place}": f"x{m.place} > 0" for m in network.machines},
    }


def _events_a_part(network: Network) -> float:
    """Roughly, since the routes need not be used equally."""
    common, *products = (
        sum(fmean(machine.phases for machine in each) for each in loop.operations)
        for loop in network.loops
    )
    return common + fmean(products)


def _admit(method: str, model: ProductLoops) -> None:
    if method == "exact":
        METHODS[method].admit(markov_model(network_of(model)), method)
    else:
        network_of(model).table()


def _evaluate(method: str, model: ProductLoops, context: RunContext) -> ProductLoopsResult:
    network = network_of(model)
    if parts := context.options.parts:  # the engine counts events
        events = min(math.ceil(parts * _events_a_part(network)), 10**15)
        context.options = context.options.replace(parts=events)
    found = METHODS[method].run(markov_model(network), context)
    assert isinstance(found, MarkovResult)
    measures = {"held0": Estimate(float(model.cards), 0.0), **found.measures}

    def loop_result(number: int, name: str) -> CardLoopResult:
        loop = network.loops[number]
        made, held = measures[f"made{number}"], measures[f"held{number}"]
        return CardLoopResult(
            name=name,
            cards=loop.cards,
            throughput=made,
            wip=held,
            lead_time=quotient(held, made) if made.value > 0 else None,
            utilizations=tuple(measures[f"busy{m.place}"] for op in loop.operations for m in op),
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
    {
        name: Method(partial(_evaluate, name), partial(_admit, name), knows=_FEATURES)
        for name in ("auto", "exact", "simulation")
    },
)
