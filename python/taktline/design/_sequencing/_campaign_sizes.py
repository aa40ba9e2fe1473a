"""Campaigns of any length that keep a plant's mix of products."""

import math
from collections.abc import Sequence
from itertools import accumulate, groupby, pairwise
from statistics import fmean

from ..._errors import InputError
from ..._wording import roughly
from ...methods.plant._from_plant import spec_of_plant
from ...methods.plant._traffic import traffic
from ...models._station import Station
from ...models.plant._plant import Plant
from ...models.plant._product import LONGEST_CAMPAIGN, RUN_PER_CHANGEOVER, Campaign
from .._search._integer_search import Point
from ._changeovers import MOST_ORDERED, Changeovers

_MOST_ROUNDING = 0.05  # the share by which whole numbers may change a campaign's part in the mix
_MOST_GROWTH = 32  # of the campaigns, over today's or over that rule


class Mix:
    """Each campaign's product and its size, as a multiple of the smallest campaign.

    The size of that one sets them all. It may be from `least` to `most`, and is `usual` today, or
    by a rule of thumb if the products come in random order.
    """

    def __init__(self, plant: Plant) -> None:
        pairs = _campaigns(plant)
        self.products = [product for product, _ in pairs]
        if len(set(self.products)) < 2:
            raise InputError(
                "campaigns take two or more products that the sources start, got "
                f"{len(set(self.products))}"
            )
        if len(pairs) > MOST_ORDERED:
            raise InputError(
                f"this search takes at most {MOST_ORDERED} campaigns a cycle, got {len(pairs):,}"
            )
        smallest = min(count for _, count in pairs)
        self._multiples = [count / smallest for _, count in pairs]
        self.changeovers, self.today = Changeovers(plant, self.products), tuple(range(len(pairs)))
        rough = (n for n in range(1, round(0.5 / _MOST_ROUNDING)) if self._distorts(n))
        self.least = max(rough, default=0) + 1
        thumb = self._by_rule_of_thumb(plant)
        self.usual = int(smallest) if plant.sequence else max(self.least, thumb)
        self.least = min(self.least, self.usual)
        longest = math.floor(LONGEST_CAMPAIGN / max(self._multiples))
        if self.usual > longest:
            raise InputError(
                f"a campaign may have {LONGEST_CAMPAIGN:,} parts, and this mix of products needs "
                f"{roughly(self.usual * max(self._multiples))}"
            )
        self.most = min(_MOST_GROWTH * max(self.usual, thumb), longest)

    def sequence(self, size: int, order: Point) -> list[Campaign]:
        return [
            Campaign(product=self.products[j], count=round(size * self._multiples[j]))
            for j in order
        ]

    def _distorts(self, size: int) -> bool:
        counts = (size * multiple for multiple in self._multiples)
        return any(abs(round(count) - count) > _MOST_ROUNDING * count for count in counts)

    def _by_rule_of_thumb(self, plant: Plant) -> int:
        spec = spec_of_plant(plant.replace(stations=map(_without_changeovers, plant.stations)))
        longest = float(self.changeovers.in_a_cycle(self.today).max(initial=0))
        share = spec.schedule.share if spec.schedule else 1.0
        parts = RUN_PER_CHANGEOVER * longest * traffic(spec).rate / share
        return math.ceil(parts / math.fsum(self._multiples))


def _without_changeovers(station: Station) -> Station:
    return station.replace(setup_time=None, setup_times=None)


def _campaigns(plant: Plant) -> list[tuple[str, float]]:
    """Those of one product that follow each other are one."""
    if not plant.sequence:
        started = (each for each in plant.products if not each.route and each.share != 0)
        return [(each.name, each.share or 1.0) for each in started]
    runs = groupby(plant.sequence, lambda campaign: campaign.product)
    pairs = [(product, float(sum(each.count for each in run))) for product, run in runs]
    if len(pairs) > 1 and pairs[0][0] == pairs[-1][0]:
        pairs[0] = pairs[0][0], pairs[0][1] + pairs.pop()[1]
    return pairs


def cycle_stock(sequence: Sequence[Campaign]) -> float:
    """The mean stock of finished parts that lets customers take every product at a level rate.

    The plant is taken to finish its parts at an even pace.
    """
    total, stock = sum(campaign.count for campaign in sequence), 0.0
    for product in dict.fromkeys(campaign.product for campaign in sequence):
        share = sum(each.count for each in sequence if each.product == product) / total
        rises = (each.count * ((1 if each.product == product else 0) - share) for each in sequence)
        levels = [*accumulate(rises, initial=0.0)]
        stretches = zip(sequence, pairwise(levels), strict=True)
        stock += math.fsum(each.count * fmean(ends) for each, ends in stretches) / total
        stock -= min(levels)
    return stock
