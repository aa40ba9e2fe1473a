"""The best limits on the parts in a plant."""

import math
from functools import partial
from typing import Any

import numpy as np

from ..._errors import InputError, UnstableError
from ...methods._shared._context import RunContext
from ...methods._shared._statistics import Array
from ...methods.plant._deadlock import risks
from ...methods.plant._from_plant import spec_of_plant
from ...methods.plant._graph import most_in
from ...models._control import MOST_CARDS
from ...models.plant._places import Limit
from ...models.plant._plant import Plant
from .. import _levers as levers
from .._search._allocation import Allocation
from .._search._evaluators import evaluate_candidate
from .._search._integer_search import Point, Search
from .._search._plan import Plan
from .._search._planner import CONFIRMING_PRECISION, Planner
from .._search._safety import farthest_safe, safe_floors
from .._search._target import TargetSearch

_OUTPUT_KEPT = 0.99  # by a limit whose only purpose is to keep the WIP down


def set_limits(
    given: Plant, total: int | None, target: float | None, method: str, context: RunContext
) -> Plan[Any, Any]:
    plant = _guarded(given)
    if not plant.limits:
        plant = plant.replace(limits=[_over_main_flow(plant)])
        if total is None and target is None:
            target = _OUTPUT_KEPT * _output_today(given, method, context)
    build = partial(_with_parts, plant)
    today = np.array([limit.parts for limit in plant.limits], dtype=float)
    room = _room(plant)
    least, safe = safe_floors(build, np.ones(len(today)), room, today)
    most = np.array([farthest_safe(build, safe, j, end) for j, end in enumerate(room)])
    space = Allocation(
        build, lambda parts: {"limits": parts}, least, most, np.ones(len(today)), 0, safe=safe
    )
    if target is not None:
        space = space.around(None, safe.sum())
        planner = Planner(given, Search(space, method, context))
        return TargetSearch(planner, space, target, levers.ceiling(given)).plan()

    shape = np.where(most < room, most, today.clip(least, most))  # guards are as loose as is safe
    if total is not None and not least.sum() <= total <= most.sum():
        space.most = most = np.where(most < room, most, MOST_CARDS)
        if not least.sum() <= total <= most.sum():
            raise InputError(
                f"total must be from {least.sum():,.0f} to {most.sum():,.0f}, or the plant can "
                f"deadlock, got {total:,}"
            )
    space = space.around(tuple(shape), shape.sum() if total is None else total)
    qualifies = plant is given and space.holds(start := tuple(map(int, today)))
    if qualifies:
        space.start = start
    return Planner(given, Search(space, method, context)).plan(given_qualifies=qualifies)


def _with_parts(plant: Plant, parts: Point) -> Plant:
    pairs = zip(plant.limits, parts, strict=True)
    return plant.replace(limits=[limit.replace(parts=count) for limit, count in pairs])


def _guarded(plant: Plant) -> Plant:
    """With a limit over each loop that can jam. One that it has there already is tightened."""
    spec, limits = spec_of_plant(plant), list(plant.limits)
    for guard in filter(None, (risk.limit for risk in risks(spec))):
        same = [n for n, each in enumerate(spec.limits) if each.places == guard.places]
        if same:
            limits[same[0]] = limits[same[0]].replace(parts=guard.parts)
        else:
            over = [spec.places[place].name for place in sorted(guard.places)]
            limits.append(Limit(over=over, parts=guard.parts))
    return plant if tuple(limits) == plant.limits else _guarded(plant.replace(limits=limits))


def _over_main_flow(plant: Plant) -> Limit:
    """CONWIP that leaves out the feeders, any of which could otherwise take all the cards."""
    spec = spec_of_plant(plant)
    held = [each for place, each in enumerate(spec.places) if place not in spec.entries]
    main = [each.name for each in held if each.timed]
    return Limit(over=main if len(main) < len(held) else None, parts=MOST_CARDS)


def _room(plant: Plant) -> Array:
    """For each limit, the parts beyond which it holds nothing back."""
    spec = spec_of_plant(plant)
    room = [math.fsum(most_in(spec, place) for place in each.places) for each in spec.limits]
    return np.minimum(room, MOST_CARDS)


def _output_today(plant: Plant, method: str, context: RunContext) -> float:
    """A plant whose queues grow makes what its stations can."""
    precision = context.options.precision or CONFIRMING_PRECISION
    try:
        found = evaluate_candidate(plant, method, context.quiet(), precision=precision)
    except UnstableError:
        return levers.ceiling(plant)[0]
    return float(found.result.throughput.value)
