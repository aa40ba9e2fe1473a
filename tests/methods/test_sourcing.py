import itertools
import json
import math
import shutil

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

import taktline as tl
from support.lines import DATA, EXAMPLES, some
from taktline.cli._main import app
from taktline.methods.sourcing._demand import Demand
from taktline.planning import Source, SourcedProduct, Sourcing

EXAMPLE = EXAMPLES / "make-or-buy.toml"
ROWS = json.loads((DATA / "sourcing.json").read_text())["rows"]


def part(name="part", **fields):
    return SourcedProduct(name, **{"demand": 10, "holding_cost": 1} | fields)


def two_sources(capacity, cost=6, policy=None, periods=None, **product):
    sources = [Source("plant", cost=4, capacity=capacity), Source("shop", cost=cost)]
    return Sourcing([part(**product)], sources, policy=policy, periods=periods)


def published(case):
    rows = some(row for row in ROWS if row["case"] == case)
    return pytest.mark.parametrize("row", rows, ids=lambda row: str(scenario(row)))


def scenario(row):
    return row["subcontract_cost"], row["holding_cost"], row["capacity"]


def solved(row, **fields):
    cost, holding, capacity = scenario(row)
    return tl.evaluate(two_sources(capacity, cost, holding_cost=holding, **fields))


def figures(result):
    supply = result.products[0].supply
    costs = (result.cost, result.production_cost, result.holding_cost)
    return [cost.value for cost in costs], 100 * supply["plant"] / sum(supply.values())


def check_figures(result, row):
    costs, share = figures(result)
    printed = [row["total_cost"], row["production_cost"], row["mean_holding_cost"]]
    assert costs == pytest.approx(printed, abs=0.02)
    assert share == pytest.approx(row["inhouse_pct"], abs=0.1)


@published("best")
def test_the_best_thresholds_are_those_of_table_2(row):
    # The paper accepts a service level within its sampling error.
    product = solved(row, service_level=0.9449).products[0]
    assert (product.base_stock, product.threshold) == (row["base_stock"], row["threshold"])


def test_a_strict_service_level_raises_one_threshold():
    product = tl.evaluate(two_sources(12)).products[0]
    assert (product.base_stock, product.threshold) == (16, 1)
    with pytest.warns(tl.TaktlineWarning, match="misses its service level of 0.95.*0.9463"):
        tl.evaluate(two_sources(12, base_stock=16, threshold=0))


@published("threshold")
def test_threshold_policies_cost_what_tables_3_to_6_say(row):
    levels = {key: row[key] for key in ("base_stock", "threshold")}
    check_figures(solved(row, service_level=0.9449, **levels), row)


@published("rolling")
def test_rolling_plans_cost_what_tables_3_to_6_say(row):
    result = solved(row, policy="rolling")
    if scenario(row) != (6, 1, 8):
        check_figures(result, row)
        return
    # Levels 20 to 23 tie in the program. The least stock is 20, and the printed row lies between.
    low, high = (solved(row, base_stock=level, threshold=7) for level in (20, 23))
    assert result.cost.value == pytest.approx(low.cost.value)
    assert low.cost.value < row["total_cost"] < high.cost.value


@pytest.mark.parametrize(("lead_time", "level"), [(0, 15), (1, 28), (2, 39), (3, 51)])
def test_rolling_with_one_source_is_a_base_stock_policy(lead_time, level):
    model = Sourcing([part()], [Source("plant", cost=4, lead_time=lead_time)])
    stock = stats.poisson(10 * (lead_time + 1)).expect(lambda d: level - d, ub=level)
    assert tl.evaluate(model.replace(policy="base-stock")).products[0].base_stock == level
    for policy in ("base-stock", "rolling"):
        assert tl.evaluate(model.replace(policy=policy)).cost.value == pytest.approx(40 + stock)


def test_a_replayed_rolling_plan_keeps_the_base_stock_through_a_lead_time():
    sources = [Source("plant", cost=4, lead_time=1)]
    model = Sourcing([part(stock=28)], sources, periods=6, policy="rolling", window=3)
    product = tl.evaluate(model).products[0]
    assert product.orders["plant"][0] == 0
    assert product.orders["plant"][1:5] == pytest.approx([10] * 4, abs=0.6)
    assert product.service_levels[1:] == pytest.approx([stats.poisson.cdf(28, 20)] * 5, abs=0.02)


def test_the_search_finds_the_cheapest_of_all_pairs():
    model = two_sources(4, 9, demand=3.7, holding_cost=0.3, service_level=1e-9)
    pairs = [(s, z) for s in range(5, 15) for z in range(-6, s - 2, 1)]
    results = [
        tl.evaluate(model.replace(products=[model.products[0].replace(base_stock=s, threshold=z)]))
        for s, z in pairs
    ]
    least = min(r.cost.value for r in results if r.products[0].service_level.value >= 0.9)
    best = tl.evaluate(two_sources(4, 9, demand=3.7, holding_cost=0.3, service_level=0.9))
    assert best.cost.value == pytest.approx(least)


def test_poisson_quantiles_agree_with_scipy():
    means, levels = np.meshgrid([1e-9, 0.3, 10, 777.7, 1e6], [1e-9, 0.2, 0.5, 0.95, 1 - 1e-9])
    found = Demand(means, means, np.ones((5, 1), bool)).quantile(levels)
    assert (stats.poisson.cdf(found, means) >= levels).all()
    assert (stats.poisson.cdf(found - 1, means) < levels).all()


def test_a_fixed_plan_is_the_cheapest_of_all_whole_plans():
    demand = {"a": [0.5, 0.5, 2], "b": [0.2, 1, 1.5]}
    holding, premium = {"a": 1, "b": 0.4}, {"a": 1.5, "b": 3}
    products = [
        part(n, demand=d, holding_cost=holding[n], service_level=0.7) for n, d in demand.items()
    ]
    sources = [Source("plant", cost=0, capacity=2), Source("shop", cost=premium, lead_time=1)]

    def objective(name, made, bought):
        supply = np.cumsum(made) + np.cumsum([0, *bought[:2]])
        if (supply < stats.poisson.ppf(0.7, np.cumsum(demand[name]))).any():
            return math.inf
        return premium[name] * sum(bought) + holding[name] * supply.sum()

    made = list(itertools.product(range(3), repeat=3))
    bought = list(itertools.product(range(4), repeat=2))
    best = {(n, m): min(objective(n, m, b) for b in bought) for n in demand for m in made}
    least = min(best["a", a] + best["b", b] for a in made for b in made if max(np.add(a, b)) <= 2)
    plan = tl.evaluate(Sourcing(products, sources), precision=0.01)
    found = sum(objective(p.name, p.orders["plant"], p.orders["shop"]) for p in plan.products)
    assert found == pytest.approx(least)


def test_ties_go_to_the_least_stock_and_then_to_the_first_source():
    model = two_sources(12, 4, periods=3, holding_cost=0)
    assert tl.evaluate(model).products[0].orders == {"plant": (12, 12, 11), "shop": (3, 1, 0)}
    swapped = tl.evaluate(model.replace(sources=model.sources[::-1]))
    assert swapped.products[0].orders == {"plant": (0, 0, 0), "shop": (15, 13, 11)}


@pytest.mark.parametrize(
    "demand", [{"demand": [0.4, 3, 0]}, {"demand": [10, 45, 1e6]}, {"demand_sd": [3, 0, 8]}]
)
def test_the_simulation_agrees_with_the_closed_forms(demand):
    plan = tl.evaluate(two_sources(12, **demand), parts=64_000)
    product = plan.products[0]
    assert min(product.service_levels) >= 0.95 - 1e-9
    for exact, seen in (
        (plan.cost, plan.simulated_cost),
        (product.service_level, product.simulated_service_level),
    ):
        assert abs(seen.value - exact.value) < 2 * seen.error < 0.01 * exact.value


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_quantity_changes_no_plan(unit):
    def cost(unit):
        demand = [5 * unit, 10 * unit, 30 * unit]
        return tl.evaluate(two_sources(14 * unit, demand=demand, demand_sd=2 * unit)).cost.value

    assert cost(unit) / unit == pytest.approx(cost(1))


def test_given_orders_are_only_evaluated():
    with pytest.warns(tl.TaktlineWarning, match="in period 2, with 0.8878"):
        plan = tl.evaluate(two_sources(12, orders={"plant": [12, 10], "shop": [3, 0]}))
    assert plan.production_cost.value == 22 * 4 + 3 * 6
    with pytest.raises(tl.InputError, match=r'source "plant", period 2: .* 12, got 13'):
        tl.evaluate(two_sources(12, orders={"plant": [12, 13]}))


def test_a_service_level_out_of_reach_is_named_with_its_period():
    plant = [Source("plant", cost=1, capacity=16)]
    model = Sourcing([part(demand=[10, 10, 10, 30, 10, 60])], plant)
    short = stats.poisson.ppf(0.95, 60) - 64
    with pytest.raises(
        tl.InputError, match=rf'period 4: capacity .* "part": .* is {short:g} short'
    ):
        tl.evaluate(model)
    with pytest.warns(tl.TaktlineWarning, match='"part" misses .* in period 4'):
        tl.evaluate(model.replace(policy="rolling", window=1))
    with pytest.warns(tl.TaktlineWarning, match="in period 1, .* no order can arrive"):
        tl.evaluate(Sourcing([part()], [Source("far", cost=1, lead_time=2)], periods=2))
    with pytest.raises(tl.UnstableError, match="mean demand of 10 must be below the 10 units"):
        tl.evaluate(two_sources(10, policy="base-stock"))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"demand": [1, -2]}, "demand of period 2 must be from 0"),
        ({"demand_sd": -1}, "demand_sd must be from 0"),
        ({"demand": []}, "must list 1 to 1,000 periods"),
        ({"demand": [1, 2], "periods": 3}, "demand must list 3 periods, got 2"),
        ({"service_level": 1}, "service_level must be above 0 and below 1"),
        ({"threshold": 3}, "threshold needs a base_stock"),
        ({"periods": 3, "policy": "threshold"}, "is for the long run"),
        ({"orders": {"plnt": [1]}}, "orders must name its sources"),
        ({"demand": 1e9}, "larger lots"),
        ({"demand": 0}, "demand that varies"),
    ],
)
def test_bad_models_are_refused(fields, message):
    with pytest.raises(tl.InputError, match=message):
        tl.evaluate(two_sources(12, **fields))


def test_the_example_is_read_from_sheets_saved_and_planned(tmp_path):
    model = tl.load(EXAMPLE)
    jacket = model.products[0]
    assert (jacket.demand[5], jacket.service_level, jacket.load) == (110, 0.95, 2)
    plan = tl.evaluate(model)
    products = [
        p.replace(orders=r.orders) for p, r in zip(model.products, plan.products, strict=True)
    ]
    tl.save(fixed := model.replace(products=products), tmp_path / "fixed.toml")
    assert tl.load(tmp_path / "fixed.toml") == fixed
    done = CliRunner().invoke(app, ["plan", "sourcing", str(tmp_path / "fixed.toml"), "--json"])
    assert json.loads(done.stdout)["cost"]["value"] == pytest.approx(plan.cost.value)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("vest,2,", "vets,2,", 'row 11.*unknown product "vets"'),
        ("vest,2,", "vest,1,", "repeats the period of row 10"),
        ("vest,2,30\n", "", "no row for period 2"),
        ("vest,2,30", "vest,2,-3", "row 11.*must be zero or more"),
    ],
)
def test_a_fault_in_the_demand_sheet_is_placed(tmp_path, old, new, message):
    sheet = shutil.copytree(EXAMPLE.with_suffix(""), tmp_path / "make-or-buy") / "demand.csv"
    sheet.write_text(sheet.read_text().replace(old, new))
    with pytest.raises(tl.InputError, match=message):
        tl.load(shutil.copy(EXAMPLE, tmp_path))


@pytest.mark.parametrize("option", [{"parts": 10**14}, {"precision": 1e-8}])
def test_a_replay_of_many_hours_is_refused(option):
    coat = SourcedProduct("coat", demand=[5, 10], holding_cost=1)
    with pytest.raises(tl.InputError, match=f"{next(iter(option))}=.* many hours"):
        tl.evaluate(Sourcing([coat], [Source("plant", cost=4)], policy="rolling"), **option)


def test_tables_by_name_cannot_change_and_survive_a_file(tmp_path):
    coat = SourcedProduct("coat", demand=[5], holding_cost=1, orders={"plant": [10]})
    model = Sourcing([coat], [Source("plant", cost={"coat": 4})])
    with pytest.raises(TypeError, match="does not support item assignment"):
        model.sources[0].cost["coat"] = -1
    tl.save(model, path := tmp_path / "model.toml")
    assert len({model, tl.load(path)}) == 1
    assert len({tl.evaluate(model, parts=1024) for _ in range(2)}) == 1


@pytest.mark.parametrize(("demand", "lead_time"), [(0.01, 1000), (7, 40), (20_000, 1000)])
def test_a_base_stock_covers_the_demand_of_a_long_lead_time(demand, lead_time):
    coat = SourcedProduct("coat", demand=demand, holding_cost=1)
    result = tl.evaluate(Sourcing([coat], [Source("plant", cost=4, lead_time=lead_time)]))
    assert result.products[0].base_stock == stats.poisson.ppf(0.95, demand * (lead_time + 1))
