"""The length and the order of a plant's campaigns."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import numpy as np

from ..._record import Record
from ..._results._estimate import Estimate, quotient
from ..._results._plant import PlantResult
from ..._values import Positive
from ..._wording import some
from ...methods._shared._context import RunContext
from ...methods.plant._from_plant import spec_of_plant
from ...methods.plant._traffic import traffic
from ...models.plant._plant import Plant
from .. import _levers as levers
from .._search._allocation import Allocation
from .._search._alternative import Alternative
from .._search._evaluators import difference
from .._search._integer_search import Point, Search, Space
from .._search._options import SIMULATING_METHODS, SearchOptions, answer, require_kind
from .._search._plan import Plan
from .._search._planner import Planner
from .._search._target import TargetSearch
from .._search._weighing import Alternatives
from ._campaign_sizes import Mix, cycle_stock

_FACTORS = (1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 8)  # on today's sizes, for the alternatives
_MOST_SIZES_NAMED = 6  # in the description of one


class _Question(Record):
    target: Positive | None


def campaigns(
    model: Plant, *, target: float | None = None, **options: Unpack[SearchOptions]
) -> Plan[Plant, PlantResult]:
    """The order of the campaigns that loses least to changeovers, and what their length is worth.

    All campaigns grow and shrink together, so that the mix of products stays. The plan's choice has
    their products in order under "sequence", and their sizes under "counts". Its `alternatives` are
    campaigns from an eighth to eight times as long as today's. Their figures are the "cycle_time"
    after which the sequence repeats, and the "cycle_stock" of finished parts that customers need
    meanwhile if they take each product at a level rate.

    Args:
        model: A `Plant` with two or more products. If it has shares and no `sequence`, each product
            gets one campaign, and a cycle is at first ten times as long as its changeovers.
        target: The throughput to reach with the shortest campaigns, in parts per time unit over all
            hours. If it is out of reach, the plan is not `met` and a warning names what limits the
            plant. With None, the default, the campaigns keep their sizes.
        **options: `method`, `precision`, `seed`, `threads`, `time_limit` and `progress`, which
            `help(taktline.design)` explains. The methods are "auto" and "simulation".

    Example:
        Two campaigns of 20 and two changeovers of 5 make 40 parts in 50 minutes.

        >>> import taktline as tl
        >>> press = tl.Station("press", time=1, setup_time=5)
        >>> plant = tl.Plant([press], products=[tl.Product("left"), tl.Product("right")])
        >>> tl.design.campaigns(plant, target=0.795).choice
        {'sequence': ('left', 'right'), 'counts': (20, 20)}
    """
    require_kind(model, Plant, "campaigns")
    goal = _Question(target=target).target
    return answer(partial(_search, model, Mix(model), goal), options, SIMULATING_METHODS)


class _Orders(Space[Plant]):
    noun = "order"

    def __init__(self, plant: Plant, mix: Mix) -> None:
        products = [product.replace(share=None) for product in plant.products]
        self._replace, self.mix = partial(plant.replace, products=products), mix
        self.start, self.shortlist = mix.today, [mix.today]

    def sized(self, size: int, order: Point) -> Plant:
        return self._replace(sequence=self.mix.sequence(size, order))

    def model(self, point: Point) -> Plant:
        return self.sized(self.mix.usual, point)

    def choice(self, point: Point) -> dict[str, Any]:
        return _choice(self.model(point))

    def neighbours(self, search: Search[Plant]) -> Iterable[Point]:
        return self.shortlist


def _choice(plant: Plant) -> dict[str, Any]:
    return {
        "sequence": tuple(campaign.product for campaign in plant.sequence),
        "counts": tuple(campaign.count for campaign in plant.sequence),
    }


def _search(
    plant: Plant, mix: Mix, target: float | None, method: str, context: RunContext
) -> Plan[Plant, PlantResult]:
    levers.require_no_deadlock(plant)
    orders = _Orders(plant, mix)
    planner = Planner(plant, search := Search(orders, method, context))
    with planner.deadline.cutting_short():
        _put_in_order(search, orders)
    order = search.best
    if target is None or planner.deadline.passed:
        plan = planner.plan(lambda: None)
        plan = replace(plan, met=plan.result.throughput.value >= target if target else None)
    else:
        sizes: Allocation[Plant] = Allocation(
            lambda point: orders.sized(point[0], order),
            lambda point: _choice(orders.sized(point[0], order)),
            np.array([float(mix.least)]),
            np.array([float(mix.most)]),
            np.ones(1),
            total=mix.usual,
            start=(mix.usual,),
            offset=0.0,
            noun="size",
        )
        planner = Planner(plant, Search(sizes, method, context))
        plan = TargetSearch(planner, sizes, target, levers.ceiling(plant)).plan()

    alternatives = Alternatives(plant, method, context, in_step=False)
    return alternatives.added_to(plan, _lengths(plan, orders, order, alternatives))


def _put_in_order(search: Search[Plant], orders: _Orders) -> None:
    """The times of the changeovers give a few orders, and the simulation chooses among those."""
    search.context.report("Adding up the changeovers")
    orders.shortlist = orders.mix.changeovers.shortest(search.context)
    search.best = orders.shortlist[0]
    if orders.shortlist == [today := orders.mix.today]:
        return
    search.run()
    # The products' own times may outweigh the changeovers.
    old, new = search.evaluation(today), search.evaluation(search.best)
    if old and (lead := new and difference(old, new)) and lead.value > (lead.error or 0.0):
        search.best = today


def _lengths(
    plan: Plan[Plant, PlantResult], orders: _Orders, order: Point, alternatives: Alternatives
) -> Iterator[Alternative]:
    mix = orders.mix
    sizes = {min(max(mix.least, round(factor * mix.usual)), mix.most) for factor in _FACTORS}
    for size in sorted({*sizes, min(plan.choice["counts"])}):
        plant = orders.sized(size, order)
        choice = _choice(plant)
        counts = some([f"{count:,}" for count in choice["counts"]], _MOST_SIZES_NAMED)
        description = f"campaigns of {counts}"
        yield alternatives.describe(description, choice, plant, partial(_of_a_cycle, plant))


def _of_a_cycle(plant: Plant, result: PlantResult) -> dict[str, Estimate]:
    good = traffic(spec_of_plant(plant)).good
    parts = good * sum(campaign.count for campaign in plant.sequence)
    made = {campaign.product for campaign in plant.sequence}
    outputs = [each.throughput for each in result.products if each.name in made]
    output = result.throughput
    if len(outputs) < len(result.products):  # others come by routes of their own
        output = Estimate(sum(e.value for e in outputs), sum(e.error or 0.0 for e in outputs))
    return {
        "cycle_time": quotient(Estimate(parts, 0.0), output),
        "cycle_stock": Estimate(good * cycle_stock(plant.sequence), None),
    }
