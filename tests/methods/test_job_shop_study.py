"""The study of Van Nyen, Bertrand, Van Ooijen and Vandaele (2006), on fresh instances.

A heuristic to control integrated multi-product multi-machine production-inventory systems with
job shop routings and stochastic arrival, set-up and processing times. In: Stochastic Modeling of
Manufacturing Systems, Springer. The tolerances allow for the sampling of instances.
"""

from collections import Counter
from functools import cache
from itertools import product

import numpy as np
import pytest

import taktline as tl
from taktline.planning import random_job_shop, with_eoq

pytestmark = pytest.mark.filterwarnings("ignore::taktline.TaktlineWarning")

FACTORS = {
    "net_utilization": (0.65, 0.75, 0.85),
    "setup_time": ((30, 60), (90, 180)),
    "setup_cost": ((0, 0), (6.67, 13.33), (20, 40), (60, 120)),
    "fill_rate": (0.9, 0.98),
}
SHAPE = [len(levels) for levels in FACTORS.values()]


def simulated(shop):
    return tl.evaluate(shop, parts=10_000, threads=1)


@cache
def shops():
    """Six draws, each under every range of set-ups, and all at the middle holding rate."""
    cells = [dict(zip(FACTORS, cell, strict=True)) for cell in product(*FACTORS.values())]
    return [
        random_job_shop(2 * load + fill, **cell).replace(holding_rate=0.2)
        for (load, _, _, fill), cell in zip(np.ndindex(*SHAPE), cells, strict=True)
    ]


@cache
def results():
    return [simulated(shop) for shop in shops()]


def table(measure):
    return np.reshape([measure(result) for result in results()], SHAPE)


@pytest.mark.parametrize(
    ("factor", "rises", "tolerances"),
    [(0, [17, 19], 6), (1, [12], 5), (2, [156, 64, 70], [25, 9, 9]), (3, [11], 5)],
)
def test_costs_rise_with_each_factor_as_in_section_5_1(factor, rises, tolerances):
    means = np.moveaxis(table(lambda r: r.cost.value), factor, 0).reshape(SHAPE[factor], -1).mean(1)
    assert (abs(100 * (means[1:] / means[:-1] - 1) - rises) <= tolerances).all()


def test_nine_in_ten_approximate_costs_are_within_a_tenth():
    assert np.mean(abs(table(lambda r: r.approximate_cost / r.cost.value - 1)) <= 0.1) >= 0.9


def test_costs_are_a_fifth_above_the_bound_and_half_are_for_set_ups():
    gaps = table(lambda r: r.cost.value / r.lower_bound - 1)[:, :, 1:]
    shares = table(lambda r: r.setup_cost.value / r.cost.value)[:, :, 1:]
    assert (gaps.mean(), shares.mean()) == pytest.approx((0.2, 0.5), abs=0.03)


def test_set_ups_use_the_free_capacity_as_in_section_5_2():
    net = np.reshape(FACTORS["net_utilization"], (3, 1, 1, 1))
    used = (table(lambda r: np.mean([c.utilization.value for c in r.stations])) - net) / (1 - net)
    assert used[:, :, 0].mean() == pytest.approx(0.65, abs=0.05)
    # With set-up costs the paper's 180 shops span 3% to 69%, and these 36 most of that range.
    assert 0.025 <= used[:, :, 1:].min() < 0.06
    assert 0.55 < used[:, :, 1:].max() <= 0.69


def test_tripled_set_up_times_triple_the_periods_if_set_ups_cost_nothing():
    periods = table(lambda r: np.mean([p.review_period for p in r.products]))[:, :, 0]
    assert periods[:, 1] / periods[:, 0] == pytest.approx(np.full((3, 2), 2.95), abs=0.25)


@pytest.mark.parametrize(
    ("load", "most", "excess", "spread"),
    [
        (0, 0.95, 9.0, 2.9),
        (1, 0.9, 19.2, 1.7),
        (1, 0.95, 3.1, 1.1),
    ],
)
def test_capacitated_economic_lots_cost_more_as_in_table_5(load, most, excess, spread):
    """`spread` is the standard deviation of such a mean over sets of instances."""
    cells = np.arange(len(shops())).reshape(SHAPE)[load, :, 0].ravel()
    ratios = [
        simulated(with_eoq(shops()[i], max_utilization=most)).cost.value / results()[i].cost.value
        for i in cells
    ]
    assert 100 * (np.mean(ratios) - 1) == pytest.approx(excess, abs=3 * spread)
    assert np.mean(ratios) > 1


def test_the_tuned_levels_meet_their_targets_in_a_fresh_run():
    result = tl.evaluate(random_job_shop(1, fill_rate=0.9), threads=1)
    assert [p.fill_rate.value for p in result.products] == pytest.approx([0.9] * 10, abs=0.005)


@pytest.mark.parametrize(("products", "stations"), [(10, 5), (200, 30)])
def test_generated_shops_keep_the_rules_of_appendix_1(products, stations):
    loads, visits = Counter(), Counter()
    for each in random_job_shop(3, products=products, stations=stations).products:
        assert 2 <= len({step.station for step in each.route}) == len(each.route) <= 4
        for step in each.route:
            loads[step.station] += each.demand * step.time.mean
            visits[step.station] += 1
            assert products > 10 or 1 <= step.time.mean <= 5
    assert list(loads.values()) == pytest.approx([0.85] * stations)
    assert visits.total() == 3 * products
    assert products > 10 or set(visits.values()) <= {4, 5, 6, 7, 8}
