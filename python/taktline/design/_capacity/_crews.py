"""The number of people in each crew of a plant."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Unpack, cast

import numpy as np

from ..._errors import InputError
from ..._results._estimate import Estimate
from ..._results._plant import PlantResult
from ..._wording import shown
from ...methods._shared._context import RunContext
from ...methods._shared._statistics import Array
from ...models.plant._crew import MOST_PEOPLE
from ...models.plant._plant import Plant
from .. import _levers as levers
from .._search._allocation import Allocation
from .._search._alternative import Alternative
from .._search._evaluators import evaluate_candidate
from .._search._integer_search import Point
from .._search._options import SIMULATING_METHODS, SearchOptions, answer, require_kind
from .._search._plan import Plan
from .._search._weighing import PRECISION, Alternatives
from ._resources import Question, allocate

# Without a target the aim is this share of today's output. At a coarse precision it is so many
# half-widths below that output, so that today's crews can be confirmed, down to the least share.
_OUTPUT_KEPT, _UNSURE_HALF_WIDTHS, _LEAST_KEPT = 0.99, 4, 0.5
_MOST_ROWS = 20  # for one crew; beyond that, only some head counts are shown
_LEAST_STEP = 0.001  # a person who adds less than this share of the output ends a crew's rows
_LOAD_POWER = 4  # a crew's claim to one more person is its load to this power


def crews(
    model: Plant,
    *,
    target: float | None = None,
    least: int | Iterable[int] = 1,
    most: float | Iterable[float] = math.inf,
    costs: float | Iterable[float] = 1.0,
    **options: Unpack[SearchOptions],
) -> Plan[Plant, PlantResult]:
    """The output for each head count, and the fewest people who reach a `target`.

    The plan's choice has the size of each crew by its name, under "crews". Its `alternatives` have
    the head counts of one crew after the other, with the other crews as they are today. They end
    where one more person adds nothing. Their figures are the crew's "load" and the "wait" for it.

    Args:
        model: A `Plant` whose stations name crews.
        target: The throughput to reach with the fewest people or at the least cost, in parts per
            time unit over all hours. If it is out of reach, the plan is not `met` and a warning
            names what limits the plant. None, the default, stands for 99% of today's output.
        least, most: The limits on a crew's size, each as one number for all crews or one for each.
            By default a crew may have from 1 person to as many as the machines that it serves.
        costs: The cost of a person, as one number or one for each crew; 1 by default.
        **options: `method`, `precision`, `seed`, `threads`, `time_limit` and `progress`, which
            `help(taktline.design)` explains. The methods are "auto" and "simulation".

    Example:
        Each person makes a part in 3 minutes, so 0.6 parts a minute take two.

        >>> import taktline as tl
        >>> bench = tl.Station("bench", time=3, servers=4, crew="team")
        >>> plan = tl.design.crews(tl.Plant([bench], crews=[tl.Crew("team")]), target=0.6)
        >>> plan.choice, [round(each.result.throughput.value, 2) for each in plan.alternatives]
        ({'crews': {'team': 2}}, [0.33, 0.67, 1.0, 1.33])
    """
    require_kind(model, Plant, "crews")
    heads = levers.crews_of(model)
    if not any(crew.most for crew in heads):
        raise InputError(
            "the plant has no crews to size; give a station a crew, a setup_crew or a repair_crew"
        )
    question = Question(
        total=None, target=target, **cast(Any, {"least": least, "most": most, "costs": costs})
    )
    fewest, allowed, prices = question.limits("crew", len(heads), 1, MOST_PEOPLE)
    useful = np.array([crew.most or crew.size for crew in heads]).clip(fewest, allowed)
    space: Allocation[Plant] = Allocation(
        partial(levers.with_crews, model),
        partial(_choice, model),
        np.where([crew.most for crew in heads], fewest, useful),  # one without a task stays
        useful,
        prices,
        total=0,
        clues=_crew_clues,
        offset=0.0,
    )
    return answer(partial(_search, model, space, question), options, SIMULATING_METHODS)


def _choice(plant: Plant, sizes: Sequence[int]) -> dict[str, Any]:
    return {"crews": {crew.name: size for crew, size in zip(plant.crews, sizes, strict=True)}}


def _crew_clues(result: PlantResult, sizes: Point) -> Array:
    return np.array([crew.load.value**_LOAD_POWER for crew in result.crews])


def _search(
    plant: Plant, space: Allocation[Plant], question: Question, method: str, context: RunContext
) -> Plan[Plant, PlantResult]:
    # An unlimited queue settles the more slowly, the fewer people there are.
    in_step = all(map(math.isfinite, levers.buffers_of(plant)))
    alternatives = Alternatives(plant, method, context, in_step=in_step)
    ample, aim = space.model(tuple(map(int, space.most))), ""
    if question.target is None:
        # A plant that is short of people for what arrives has no output of its own to keep.
        own = alternatives.evaluation(plant)
        found = own or evaluate_candidate(
            ample, method, context.quiet(), precision=context.options.precision or PRECISION
        )
        made = found.result.throughput
        kept = min(_OUTPUT_KEPT * made.value, made.value - _UNSURE_HALF_WIDTHS * made.error)
        question = question.replace(target=max(kept, _LEAST_KEPT * made.value))
        output = "today's output" if own else "the output with ample crews"
        aim = f" The aim was {question.target / made.value:.0%} of {output}."
    today = tuple(crew.size for crew in plant.crews)
    plan = allocate(plant, space, today, question, levers.ceiling(ample), method, context)
    if aim:
        summary = plan.details["summary"] + aim
        plan = replace(plan, met=None, details=plan.details | {"summary": summary})

    rows = (
        row
        for number, crew in enumerate(levers.crews_of(plant))
        if crew.most
        for row in _head_counts(plan, space, today, number, alternatives)
    )
    return alternatives.added_to(plan, rows)


def _head_counts(
    plan: Plan[Plant, PlantResult],
    space: Allocation[Plant],
    today: Point,
    number: int,
    alternatives: Alternatives,
) -> Iterator[Alternative]:
    """Those of one crew, from the least up."""

    def figures(result: PlantResult) -> dict[str, Estimate]:
        return {"load": result.crews[number].load, "wait": result.crews[number].wait}

    crew, least, most = plan.model.crews[number], int(space.least[number]), int(space.most[number])
    near = {size + step for size in (today[number], crew.size) for step in (-1, 0, 1)}
    spread = range(least, most + 1, math.ceil((most + 1 - least) / _MOST_ROWS))
    before = 0.0
    for size in sorted({*spread, today[number], *(n for n in near if least <= n <= most)}):
        sizes = (*today[:number], size, *today[number + 1 :])
        description = f"{size:,} in {shown(crew.name)}" + (" (today)" if sizes == today else "")
        row = alternatives.describe(description, space.choice(sizes), space.model(sizes), figures)
        yield row
        made = row.result.throughput.value if row.result else 0.0
        if size >= max(near) and 0 < made < before * (1 + _LEAST_STEP):
            return
        before = made
