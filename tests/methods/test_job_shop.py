"""Lot sizes in a job shop: laws, closed forms, a reference shop, files and the command."""

import json
import math
import shutil

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

import taktline as tl
from support.lines import EXAMPLES
from taktline.cli._main import app
from taktline.planning import (
    JobFlow,
    JobShop,
    RoutingStep,
    ShopProduct,
    evaluate_network,
    random_job_shop,
    with_eoq,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def evaluate(shop, **options):
    return tl.evaluate(shop, threads=1, **options)


def values(items, field):
    return [float(getattr(item, field)) for item in items]


def agrees(estimate, expected):
    return abs(estimate.value - expected) <= 2 * estimate.error <= 0.02 * expected


def reference(periods=(4100, 4700, 3700, 5300), unit=1.0):
    """The figures for this shop come from a separate program for the same model."""
    routes = ["123", "21", "312", "23"]
    times = [[5, 4, 4], [3, 4], [4, 3.5, 2.5], [2.5, 3]]
    setups = [[40, 50, 30], [60, 45], [35, 55, 40], [30, 50]]
    products = [
        ShopProduct(
            "abcd"[i],
            demand=(0.05 + 0.01 * i) / unit,
            value=[10, 12, 14, 15][i],
            material_share=0.4,
            setup_cost=[8, 10, 12, 9][i],
            fill_rate=0.98,
            review_period=periods and periods[i],
            route=[
                RoutingStep(station, time=time * unit, setup_time=setup * unit)
                for station, time, setup in zip(routes[i], times[i], setups[i], strict=True)
            ],
        )
        for i in range(4)
    ]
    return JobShop(products, holding_rate=0.2, cost_period=525_600 * unit)


def single(step, **fields):
    product = ShopProduct("a", **{"demand": 1, "value": 1, "route": [step], **fields})
    return JobShop([product], holding_rate=1)


def test_the_queueing_model_of_the_reference_shop():
    result = evaluate(reference(), method="van-nyen")
    assert values(result.stations, "wait") == pytest.approx([402.0, 501.1, 443.0], abs=0.1)
    sds = [1119.6, 905.4, 1117.5, 950.2]
    assert values(result.products, "lead_time_sd") == pytest.approx(sds, abs=0.1)
    assert values(result.products, "order_up_to") == [477, 515, 637, 763]
    assert result.cost.value == pytest.approx(8413.0, abs=0.1)


def test_the_simulation_of_the_reference_shop():
    result = evaluate(reference())
    leads, sds = [3797.3, 2888.7, 3886.2, 2934.8], [836.3, 643.5, 861.1, 548.5]
    assert values(result.products, "lead_time") == pytest.approx(leads, rel=0.01)
    assert values(result.products, "lead_time_sd") == pytest.approx(sds, rel=0.03)
    assert values(result.products, "order_up_to") == pytest.approx([450, 497, 614, 698], abs=4)
    assert values(result.products, "fill_rate") == pytest.approx([0.98] * 4, abs=0.005)
    assert result.cost.value == pytest.approx(8146.8, rel=0.004)


@pytest.mark.parametrize("unit", [1e-9, 1.0, 1e9])
def test_the_search_beats_a_coordinate_search_in_any_time_unit(unit):
    assert 8140 < evaluate(reference(None, unit), method="van-nyen").cost.value <= 8159.7


@pytest.mark.parametrize(("period", "level"), [(8, 10), (40, 42), (900, 850)])
def test_without_a_lead_time_the_stock_follows_the_poisson_law(period, level):
    shop = single(RoutingStep("m", time=1e-9), review_period=period, order_up_to=level)
    (product,) = evaluate(shop, parts=100_000).products
    beyond = stats.poisson.sf(np.arange(level), period)
    assert agrees(product.fill_rate, beyond.sum() / period)
    assert agrees(product.stock, (level - np.arange(level)) @ beyond / period)


@pytest.mark.parametrize(
    "time", [0.5, tl.Constant(0.5), tl.Gamma(mean=0.5, scv=3), tl.Uniform(low=0.2, high=0.8)]
)
@pytest.mark.parametrize("demand_scv", [0, 1])
def test_a_lot_that_never_waits_takes_the_sum_of_its_units(time, demand_scv):
    step = RoutingStep("m", time=time)
    shop = single(step, demand_scv=demand_scv, review_period=400, order_up_to=600)
    (product,) = evaluate(shop, parts=5000).products
    assert product.lead_time.value == pytest.approx(200, abs=1.5)
    spread = 10 * math.sqrt(step.time.scv + demand_scv)
    assert product.lead_time_sd == pytest.approx(spread, rel=0.05, abs=0.4)


def test_steady_demand_draws_a_sawtooth():
    step = RoutingStep("m", time=tl.Constant(0.5))
    result = evaluate(single(step, demand_scv=0, review_period=1000, fill_rate=0.9), parts=5000)
    (product,) = result.products
    assert product.order_up_to == pytest.approx(1400, abs=2)
    assert product.stock.value == pytest.approx(900**2 / 2000, rel=0.01)
    assert result.wip_cost.value == pytest.approx(500, rel=0.001)


def test_equal_periods_do_not_lock_into_their_first_phases():
    result = evaluate(reference([4000] * 4), precision=0.003)
    assert result.details["orders"] < 2e6


def test_threads_change_nothing():
    shop = reference()
    assert evaluate(shop, parts=20_000) == tl.evaluate(shop, parts=20_000, threads=2)


def test_a_tandem_of_exponential_servers_is_exact():
    route = [RoutingStep("a", time=0.5), RoutingStep("b", time=0.8)]
    result = evaluate_network([JobFlow("f", interarrival=1, route=route)])
    assert result.wip.value == pytest.approx(1 + 4)
    assert result.flows[0].lead_time_sd == pytest.approx(math.hypot(1, 4))


def test_poisson_flows_into_one_station_wait_as_pollaczek_and_khinchine_say():
    flows = [
        JobFlow("a", interarrival=4, route=[RoutingStep("m", time=tl.Constant(1))]),
        JobFlow("b", interarrival=10, route=[RoutingStep("m", time=3, setup_time=tl.Constant(1))]),
    ]
    wait = (1 / 4 + (9 + 16) / 10) / (2 * (1 - 0.65))
    assert evaluate_network(flows).stations[0].wait.value == pytest.approx(wait)


def test_a_network_without_chance_has_no_queue():
    route = [RoutingStep("m", time=tl.Constant(1))]
    (flow,) = evaluate_network([JobFlow("a", interarrival=tl.Constant(2), route=route)]).flows
    assert (flow.lead_time.value, flow.lead_time_sd) == (1, 0)


def test_economic_lots():
    shop = single(RoutingStep("m", time=0.5, setup_time=4), setup_cost=50)
    for most, period in ((None, 10), (0.95, 10), (0.7, 20)):
        (product,) = with_eoq(shop, max_utilization=most).products
        assert product.review_period == pytest.approx(period, rel=1e-4)


def test_products_share_scarce_time_by_the_roots_of_their_set_ups():
    products = [
        ShopProduct(str(s), demand=1, value=1, route=[RoutingStep("m", time=0.25, setup_time=s)])
        for s in (1, 9)
    ]
    shop = with_eoq(JobShop(products, holding_rate=1), max_utilization=0.9)
    assert values(shop.products, "review_period") == pytest.approx([10, 30], rel=1e-4)


def test_a_given_period_stays_while_the_others_are_planned():
    result = evaluate(reference([2000, None, None, None]), method="van-nyen")
    assert result.products[0].review_period == 2000
    assert (
        result.cost.value
        < evaluate(reference([2000, 5800, 4900, 4600]), method="van-nyen").cost.value
    )


_SAW = RoutingStep("saw", time=0.5, setup_time=6)


@pytest.mark.parametrize(
    ("work", "words"),
    [
        (lambda: evaluate(single(_SAW, demand=3)), '"saw": is overloaded: even without.*150.0%'),
        (lambda: evaluate(single(_SAW, review_period=10)), '"saw": is overloaded.*110.0%'),
        (lambda: with_eoq(single(_SAW, setup_cost=50)), '"saw": is overloaded: economic'),
        (lambda: with_eoq(single(_SAW), max_utilization=0.4), '"saw": is loaded to 50.0%'),
        (lambda: evaluate_network([JobFlow("a", interarrival=6, route=[_SAW])]), '"saw": is over'),
        (lambda: with_eoq(single(_SAW)), 'product "a": has no setup_cost'),
        (lambda: single(_SAW, order_up_to=5), "needs a review_period"),
        (lambda: single(_SAW, fill_rate=95), "fill_rate must be above 0 and below 1, got 95"),
        (lambda: single(_SAW, route=[]), "at least one step"),
        (lambda: evaluate(single(_SAW, review_period=12.000001)), "nearly full"),
        (lambda: random_job_shop(setup_time=(60, 30)), "a lowest and a highest"),
    ],
)
def test_faults_are_named(work, words):
    with pytest.raises(tl.InputError, match=words):
        work()


def test_sheets_give_the_same_shop_as_one_file():
    assert tl.load(EXAMPLES / "job-shop/shop.toml") == tl.load(EXAMPLES / "valve-shop.toml")


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("routings.csv", "stem,20", "stam,20", 'row 6.*unknown product "stam"'),
        ("routings.csv", "stem,20", "stem,10", "step 10 twice"),
        ("routings.csv", "60,3.6", "60,-1", "row 8.*must be positive"),
        ("demand.csv", "stem,6", "body,6", "already has a demand"),
        ("demand.csv", "stem,6\n", "", 'product "stem": demand is missing'),
        ("shop.toml", 'time_unit = "h"', "", "time_unit must be"),
        ("shop.toml", "demand.csv", "none.csv", "none.csv: cannot be read"),
    ],
)
def test_faults_in_sheets_are_placed(tmp_path, name, old, new, words):
    folder = shutil.copytree(EXAMPLES / "job-shop", tmp_path / "shop")
    (folder / name).write_text((folder / name).read_text().replace(old, new))
    with pytest.raises(tl.InputError, match=words):
        tl.load(folder / "shop.toml")


def test_the_command_saves_a_plan_that_evaluates_to_the_same(tmp_path):
    def command(*words):
        outcome = CliRunner().invoke(app, [*map(str, words), "--json", "--precision", "0.005"])
        assert outcome.exit_code == 0, outcome.output
        return json.loads(outcome.stdout)

    plan = tmp_path / "plan.toml"
    planned = command("plan", "lot-sizes", EXAMPLES / "valve-shop.toml", "-o", plan)
    assert command("evaluate", plan)["products"] == planned["products"]
    baseline = command("plan", "lot-sizes", EXAMPLES / "valve-shop.toml", "--eoq")
    assert baseline["cost"]["value"] > planned["cost"]["value"] > planned["lower_bound"]


@pytest.mark.parametrize("option", [{"parts": 10**14}, {"precision": 1e-7}])
def test_a_tuning_of_many_hours_is_refused(option):
    with pytest.raises(tl.InputError, match=f"{next(iter(option))}=.* many hours"):
        tl.evaluate(tl.planning.random_job_shop(), **option)


def test_flows_need_different_names():
    flow = tl.planning.JobFlow("a", interarrival=1, route=[RoutingStep("saw", time=0.2)])
    with pytest.raises(tl.InputError, match="flows 1 and 2 must have different names"):
        tl.planning.evaluate_network([flow, flow])
