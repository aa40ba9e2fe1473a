"""The exact chain of a Markov model."""

import math
from typing import Any

from ... import _core
from ..._errors import MethodError
from ..._host import free_memory
from ..._record import labelled
from ..._results._estimate import Estimate
from ..._results._markov import MarkovResult
from ..._wording import roughly
from ...models._markov_model import MarkovModel
from .._shared._any_chain import Solution, rates_of, solve_rates, solve_whole
from .._shared._chain_size import KEY_BITS
from .._shared._context import RunContext
from .._shared._statistics import Array
from .._shared._steady_state import bytes_needed
from ._compiled import compiled, rules_checked


def admit(model: MarkovModel) -> None:
    for variable in model.variables:
        if variable.high is None:
            raise MethodError(
                "it is unbounded, and an exact chain needs its high",
                (labelled("variable", variable.name),),
            )
    bits = sum(max(1, (each._high() - each.low).bit_length()) for each in model.variables)
    if bits > KEY_BITS:
        raise MethodError(
            f"a state of an exact chain may have {KEY_BITS} bits, and the ranges of these "
            f"variables need {bits:,}"
        )


def build(
    model: MarkovModel, context: RunContext, most_transitions: float = math.inf
) -> _core.TableChain:
    admit(model)
    context.report("Building the Markov chain")
    moves = max(2, len(model.events) / 2)  # a guess at the events that can happen in a state
    most = min(most_transitions, free_memory() * moves / bytes_needed(1, moves), 4e9)
    try:
        with rules_checked():
            return _core.TableChain(compiled(model), most, context.poll)
    except ValueError as error:
        if str(error) != "the chain has too many transitions":
            raise
        raise MethodError(
            f"the exact chain is too large: it has more than the {roughly(most)} transitions that "
            "fit in memory"
        ) from None


def solve(model: MarkovModel, chain: _core.TableChain, context: RunContext) -> Solution:
    if _core.all_reach(chain.generator, chain.start, context.poll):
        return solve_whole(chain, context)

    def name(state: int) -> str:
        pairs = zip(model.variables, chain.values(state, 1)[0], strict=True)
        return ", ".join(f"{variable.name} = {value}" for variable, value in pairs)

    solution = solve_rates(rates_of(chain.generator), name, context)
    if solution.details["states"] == 1:
        end = name(int(solution.probabilities.argmax()))
        context.warnings.append(f"the model stalls: it ends for good at {end}")
    return solution


def result_of(
    model: MarkovModel,
    chain: _core.TableChain,
    weights: Array,
    error: float,
    context: RunContext,
    **more: Any,
) -> MarkovResult:
    with rules_checked():
        rows = chain.means(weights, context.poll).tolist()
    means = [
        Estimate(mean, error * (high - low) / 2 + 1e-14 * abs(mean)) for mean, low, high in rows
    ]
    names = [name for name, _ in model._measures()]
    return MarkovResult(
        method="exact",
        measures=dict(zip(names, means, strict=False)),
        rates=dict(zip((event.name for event in model.events), means[len(names) :], strict=True)),
        **more,
    )


def exact(
    model: MarkovModel, context: RunContext, most_transitions: float = math.inf
) -> MarkovResult:
    chain = build(model, context, most_transitions)
    solution = solve(model, chain, context)
    return result_of(
        model, chain, solution.probabilities, solution.error, context, details=solution.details
    )
