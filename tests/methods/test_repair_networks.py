"""A depot and its bases, against the tables of Spanjers, van Ommeren and Zijm and closed forms."""

import itertools
import json
import math

import numpy as np
import pytest
from typer.testing import CliRunner

import taktline as tl
from support.lines import DATA, EXAMPLES, some
from taktline.cli._main import app
from taktline.methods.repair_network._approximation import Approximation
from taktline.methods.repair_network._exact import states

EXAMPLE = EXAMPLES / "repair-depot.toml"
CASES = json.loads((DATA / "repair_networks.json").read_text())["cases"]
PRINTED = 5.1e-5  # half a unit of the fourth decimal
BASE = {"machines": 4, "mttf": 1, "spares": 2, "local_share": 0.4, "mttr": 0.5, "crew": 2}
DEPOT = {"mttr": 0.6, "crew": 2, "spares": 2}


def having(key):
    return pytest.mark.parametrize(
        "case", some(c for c in CASES if key in c), ids=lambda c: c["id"]
    )


def network_of(case):
    return tl.RepairNetwork(case["depot"], case["bases"])


def approximate(network):
    return tl.evaluate(network, method="spanjers")


def estimates(result):
    sites = (result.depot, *result.bases)
    found = [value for site in sites for key, value in vars(site).items() if key != "name"]
    return [result.availability, result.running, *found]


def values(result):
    return [each.value for each in estimates(result)]


def stocks_of(plan):
    return [plan.choice["depot_spares"], *plan.choice["base_spares"]]


@having("availability_exact")
def test_the_chain_gives_the_published_values(case):
    result = tl.evaluate(network_of(case))
    assert result.method == "exact"
    assert result.availability.value == pytest.approx(case["availability_exact"], abs=PRINTED)
    assert result.running.value == pytest.approx(case["operating_exact"], abs=PRINTED)


@having("availability_approx")
def test_the_approximation_gives_the_published_values(case):
    bases = approximate(network_of(case)).bases
    for field, key in (("availability", "availability_approx"), ("running", "operating_approx")):
        found = [getattr(base, field).value for base in bases]
        assert found == pytest.approx(np.atleast_1d(case[key]), abs=PRINTED)


@having("availability_sim_ci95")
def test_the_simulation_agrees_with_the_published_intervals(case):
    result = tl.evaluate(network_of(case), parts=200_000, threads=1)
    for base, (low, high) in zip(result.bases, case["availability_sim_ci95"], strict=True):
        allowed = 1.1 * (high - low) / 2 + 2 * base.availability.error
        assert base.availability.value == pytest.approx((low + high) / 2, abs=allowed)
        assert base.availability.error < 0.03


@having("budget")
@pytest.mark.parametrize(("search", "key"), [("exact", "brute_force"), ("greedy", "greedy")])
def test_the_searches_find_the_published_stocks(case, search, key):
    plan = tl.design.spares(
        network_of(case), budget=case["budget"], search=search, method="spanjers"
    )
    assert stocks_of(plan) == case[f"spares_{key}"]
    published = case[f"total_availability_{key}"]
    assert plan.result.availability.value == pytest.approx(published, abs=PRINTED)
    assert plan.proven == (search == "exact")


@pytest.mark.parametrize(
    "base",
    [
        {**BASE, "transport_time": 0.3},
        {**BASE, "local_share": 1, "transport_time": 0.3},
        {"machines": 3, "mttf": 2, "transport_time": 1},
        {"machines": 3, "mttf": 2},
    ],
)
def test_the_three_methods_agree_on_one_base(base):
    network = tl.RepairNetwork(DEPOT, [base])
    exact = tl.evaluate(network, method="exact")
    assert exact.details["states"] == states(network)
    simulated = tl.evaluate(network, method="simulation", precision=0.003, threads=1)
    for found, true in zip(estimates(simulated), values(exact), strict=True):
        assert found.value == pytest.approx(true, abs=2 * found.error + 1e-9)
        assert found.error < 0.02 * max(1, true)
    # Without spares at the depot the network has a product form.
    bare = network.replace(depot={**DEPOT, "spares": 0})
    assert values(approximate(bare)) == pytest.approx(values(tl.evaluate(bare)), abs=1e-8)


@pytest.mark.parametrize("crew", [30, 45])
def test_twenty_large_bases_without_spares_are_one_machine_repair_queue(crew):
    network = tl.RepairNetwork({"mttr": 1, "crew": crew}, [{"machines": 200, "mttf": 100}] * 20)
    down = np.arange(4001)
    logs = np.append(0, np.log((4000 - down[:-1]) / 100 / np.minimum(down[1:], crew)).cumsum())
    chances = np.exp(logs - logs.max()) / np.exp(logs - logs.max()).sum()
    # The machines that are down are any of the 4,000, and must all be among the other 3,800.
    spared = np.append(1, (np.maximum(3800 - down[:-1], 0) / (4000 - down[:-1])).cumprod())
    result = approximate(network)
    assert result.running.value == pytest.approx(4000 - chances @ down, rel=1e-10)
    assert result.availability.value == pytest.approx(chances @ spared, rel=1e-8, abs=0)


def test_twenty_large_bases_with_spares_agree_with_the_simulation():
    base = {"machines": 200, "mttf": 100, "local_share": 0.5, "mttr": 2, "crew": 4}
    bases = [{**base, "spares": 5 + i % 5, "transport_time": 1 + i % 3} for i in range(20)]
    network = tl.RepairNetwork({"mttr": 1, "crew": 24, "spares": 18}, bases)
    result, simulated = approximate(network), tl.evaluate(network, precision=0.003, threads=1)
    assert result.availability.value == pytest.approx(simulated.availability.value, abs=0.005)
    for base, found in zip(network.bases, result.bases, strict=True):
        places = (found.running, found.stock, found.in_repair, found.in_transit)
        assert sum(map(float, (*places, found.backlog))) == pytest.approx(200 + base.spares)
    assert 24 * result.depot.utilization.value == pytest.approx(
        result.throughput.value / 2, rel=1e-9
    )


def test_many_spares_bring_the_availability_up_to_one_and_no_further():
    base = {"machines": 10, "mttf": 1, "mttr": 0.2, "crew": 4, "local_share": 0.5}
    depot = {"mttr": 0.2, "crew": 4, "spares": 3}
    found = [
        approximate(tl.RepairNetwork(depot, [{**base, "transport_time": 0.1, "spares": n}] * 2))
        for n in (10, 20, 30)
    ]
    low, middle, high = (result.availability.value for result in found)
    assert 0.99 < low < middle < high < 1


@pytest.mark.parametrize("method", ["exact", "spanjers", "simulation"])
@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_time_changes_nothing(method, unit):
    def evaluated(k):
        base = {**BASE, "mttf": k, "mttr": 0.5 * k, "transport_time": 0.3 * k}
        network = tl.RepairNetwork({**DEPOT, "mttr": 0.6 * k}, [base])
        return values(tl.evaluate(network, method=method, precision=0.01, threads=1))

    assert evaluated(unit) == pytest.approx(evaluated(1), rel=1e-7)


def test_one_sweep_gives_the_effect_of_a_spare_at_every_site():
    network, stocks = tl.load(EXAMPLE), np.array([2, 1, 0, 3])
    _, raised = Approximation(network, lambda: None).steps(stocks.tolist())
    each = [network._with_spares((stocks + more).tolist()) for more in np.eye(4, dtype=int)]
    assert raised == pytest.approx([approximate(n).availability.value for n in each], rel=1e-12)


def test_the_exact_search_leaves_money_unspent_where_a_spare_does_harm():
    # The cheap spares of the second base only lengthen the queue at an overloaded depot.
    bases = [{"machines": 1, "mttf": 1, "spare_cost": 5}, {"machines": 8, "mttf": 4}]
    network = tl.RepairNetwork({"mttr": 2, "spare_cost": 5}, bases)
    plan = tl.design.spares(network, budget=7, method="spanjers")
    allowed = [
        s for s in itertools.product(range(2), range(2), range(8)) if np.dot(s, (5, 5, 1)) <= 7
    ]
    best = max(allowed, key=lambda s: approximate(network._with_spares(s)).availability.value)
    assert tuple(stocks_of(plan)) == best
    assert plan.choice["cost"] < 7


def test_exchanges_beat_greedy_where_there_are_too_many_stocks_to_try():
    base = {"machines": 40, "mttf": 10, "transport_time": 2}
    network = tl.RepairNetwork({"mttr": 0.5, "crew": 20}, [base] * 4)
    auto, greedy = (
        tl.design.spares(network, budget=44, search=search, method="spanjers")
        for search in ("auto", "greedy")
    )
    assert auto.result.availability.value > greedy.result.availability.value
    assert auto.choice["cost"] <= 44
    assert not auto.proven
    with pytest.raises(tl.MethodError, match="too many stocks at 9 sites"):
        tl.design.spares(network.replace(bases=[base] * 8), budget=44, search="exact")


def test_an_interrupted_search_gives_the_best_so_far():
    calls = itertools.count()

    def interrupt(_):
        if next(calls) == 60:
            raise KeyboardInterrupt

    with pytest.warns(tl.TaktlineWarning, match="an interrupt ended the search"):
        plan = tl.design.spares(tl.load(EXAMPLE), method="spanjers", progress=interrupt)
    assert plan.stopped
    assert not plan.proven


def test_the_command_moves_todays_spares_and_saves_the_plan(tmp_path):
    saved = tmp_path / "better.toml"
    flags = ["--json", "--precision", "0.01", "--threads", "1", "--output", str(saved)]
    done = CliRunner().invoke(app, ["design", "spares", str(EXAMPLE), *flags])
    plan = json.loads(done.stdout)
    assert plan["cost"] == 12
    assert plan["gain"]["value"] > plan["gain"]["error"]
    assert [base.spares for base in tl.load(saved).bases] == plan["base_spares"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"machines": 0}, 'base "b": machines must be a whole number from 1'),
        ({"mttf": math.nan}, "mttf must be a number"),
        ({"local_share": 1.5}, "local_share must be from 0 to 1, got 1.5"),
        ({"mttr": None}, "mttr is missing"),
        ({"local_share": 0}, "needs a local_share above 0"),
        ({"spare": 1}, 'did you mean "spares"'),
    ],
)
def test_a_bad_base_is_named(change, message):
    with pytest.raises(tl.InputError, match=message):
        tl.RepairNetwork(DEPOT, [{**BASE, "name": "b", **change}])


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"budget": -1}, "budget must be zero or more, got -1"),
        ({"budget": 1e9}, "budget must buy at most 20,000 spares"),
        ({"search": "gredy"}, 'did you mean "greedy"'),
        ({"method": "exact"}, "the exact chain takes one base"),
    ],
)
def test_a_bad_question_is_named(question, message):
    with pytest.raises(tl.InputError, match=message):
        tl.design.spares(tl.load(EXAMPLE), **question)


def test_auto_leaves_a_chain_that_the_time_limit_has_no_room_for():
    base = tl.RepairBase(machines=70, spares=5, mttf=50, local_share=0.5, mttr=1, transport_time=1)
    network = tl.RepairNetwork(tl.RepairDepot(mttr=1, spares=3), [base])
    assert 75_000 < states(network) < 100_000
    assert tl.evaluate(network, precision=0.05, time_limit=3).method == "simulation"
