import json
from itertools import product

import pytest
from typer.testing import CliRunner

import taktline as tl
from support.lines import cases, some
from support.period_lines import five_stages
from taktline.cli._main import app
from taktline.design._pull._settings import Settings

SOME_ROWS = ("table9-h=1,2,4,11,12", "table10-h=1,3,9,27,81")
QUICK = {"precision": 0.01, "threads": 1}


def pulled(costs, policy="kanban", *, gap=2, backlog=float("inf"), **keys):
    return tl.Line(
        [tl.Station(time=tl.Exponential(mean=1), holding_cost=cost) for cost in costs],
        control=tl.Control(policy, **(keys or {"cards": [3] * len(costs)})),
        demand=tl.Demand(time=tl.Exponential(mean=gap), backlog=backlog),
    )


def exactly(line, **keys):
    changed = line.replace(control=line.control.replace(**keys))
    return tl.evaluate(changed, method="exact", threads=1)


@pytest.mark.parametrize(
    "case",
    cases("cheapest_cards", lambda case: case["id"].startswith(SOME_ROWS) and case["backlog"] != 2),
)
def test_at_least_as_cheap_as_the_paper_by_its_own_method(case):
    start = 3 if case["policy"] == "conwip" else [3] * 5
    line, n = pulled(case["costs"], case["policy"], cards=start), case["backlog"]
    target = {"fill_rate": 0.98} if n is None else {"backlog_tail": (n, 0.02)}
    plan = tl.design.cards(line, method="koukoumialos", threads=1, **target)
    result = tl.evaluate(plan.model, method="koukoumialos")
    assert plan.met
    assert plan.result == result
    assert result.holding_cost.value <= case["cost"] * 1.0005
    service = result.demand
    assert (1 - service.fill_rate.value if n is None else service.backlog_tail[n].value) <= 0.02


def test_one_machine_needs_the_stock_of_the_mm1_formula():
    """A demand waits with probability 2^-cards, and more than n wait with 2^-(cards + n + 1)."""
    line = pulled([1], "conwip", cards=2)
    plan = tl.design.cards(line, fill_rate=0.99, **QUICK)
    assert (plan.choice, plan.proven, plan.met) == ({"cards": 7}, True, True)
    assert plan.gain.value == pytest.approx(-5)
    assert tl.design.cards(line, backlog_tail=(2, 0.01), **QUICK).choice == {"cards": 4}


@pytest.mark.parametrize("backlog", [0, 5])
def test_the_cheapest_cards_are_those_of_full_enumeration(backlog):
    line = pulled([1, 4], gap=1.6, backlog=backlog)
    results = [exactly(line, cards=each) for each in product(range(1, 8), repeat=2)]
    least = min(r.holding_cost.value for r in results if r.demand.fill_rate.value >= 0.9)
    plan = tl.design.cards(line, fill_rate=0.9, precision=0.005, threads=1)
    assert plan.result.holding_cost.value == pytest.approx(least)


def test_dominance_spares_allocations_and_loses_nothing():
    stations = [tl.Station(time=tl.Exponential(mean=mean)) for mean in (1, 0.7, 1.2, 0.8)]
    line = tl.Line(stations, control=tl.Control("kanban", cards=[2] * 4))
    every = [each for each in product(range(1, 6), repeat=4) if sum(each) == 8]
    most = max(exactly(line, cards=each).throughput.value for each in every)
    plan = tl.design.cards(line, threads=1)
    assert plan.result.throughput.value == pytest.approx(most)
    assert (plan.proven, plan.details["tried"]) == (True, 5)


def test_with_a_demand_the_cards_go_where_they_shorten_the_wait():
    line = pulled([1, 1], gap=3)
    best = min(
        ((k, 6 - k) for k in range(1, 6)), key=lambda c: exactly(line, cards=c).demand.wait.value
    )
    assert tl.design.cards(line, threads=1).choice == {"cards": best}


def test_a_target_out_of_reach_names_what_limits_it():
    line = pulled([1], "conwip", gap=0.5, backlog=0, cards=2)
    with pytest.warns(tl.TaktlineWarning, match='"station 1" can make only 50.00% of the demand'):
        plan = tl.design.cards(line, fill_rate=0.9, **QUICK)
    assert plan.met is False
    assert 0.47 < plan.result.demand.fill_rate.value < 0.5
    with pytest.raises(tl.UnstableError, match='"station 1" limits the line to 1'):
        tl.design.cards(pulled([1], gap=0.5), fill_rate=0.9)


def test_every_policy_meets_the_target_and_none_loses_to_its_special_case():
    line = pulled([1, 5], gap=3)
    comparison = tl.design.policies(line, fill_rate=0.85, **QUICK)
    cost = {name: plan.result.holding_cost.value for name, plan in comparison.plans.items()}
    assert len(cost) == 8
    assert comparison.best.result.holding_cost.value == pytest.approx(min(cost.values()))
    for name, plan in comparison.plans.items():
        assert plan.model.control.policy == name
        assert exactly(plan.model).demand.fill_rate.value >= 0.85
    for general, special in [
        ("echelon", "conwip"),
        ("hybrid", "conwip"),
        ("extended-kanban", "kanban"),
        ("generalized-kanban", "kanban"),
    ]:
        assert cost[general] <= cost[special] * (1 + 1e-6)


def test_a_period_line_keeps_its_target_in_a_fresh_run():
    """Geraghty and Heavey (2006), Table 6, have 21 CONWIP cards for this fill rate."""
    line = five_stages("push", forecast=3.5, safety_stock=4)
    among = ["conwip", "base-stock", "extended-kanban"]
    plans = tl.design.policies(line, fill_rate=0.999, among=among, **QUICK).plans
    assert plans["conwip"].choice == {"cards": 21}
    for plan in [*plans.values(), tl.design.cards(line, fill_rate=0.999, **QUICK)]:
        fresh = tl.evaluate(plan.model, parts=2 * 10**7, seed=99, threads=1)
        assert plan.met
        assert fresh.demand.fill_rate.value >= 0.999


@pytest.mark.parametrize(
    "line",
    [
        pulled([1, 1], "echelon", cards=[5, 2]),
        pulled([1, 1], "hybrid", cards=[2], total=4),
        pulled([1], "hybrid", cards=[], total=4),
        pulled([1, 1], "extended-kanban", cards=[3, 4], stocks=[0, 4], backlog=0),
        pulled([1, 1], "loops", loops=[tl.Loop(1, 2, cards=5), tl.Loop(1, 1, cards=2)]),
        five_stages("push", forecast=3.5, safety_stock=4, buffers=[9, float("inf"), 9, 9, 9]),
    ],
)
def test_a_control_survives_being_a_point_and_every_move_is_a_control(line):
    settings = Settings(line)
    assert settings.model(settings.point(line.control)) == line
    for point in some(settings.moves(settings.even(0), 0.5)):
        assert settings.model(point).control.policy == line.control.policy


@pytest.mark.parametrize("search", [tl.design.cards, tl.design.policies])
def test_an_interrupt_gives_the_best_so_far(search):
    seen = []

    def interrupt(progress):
        seen.append(progress.task.startswith("Comparing"))
        if seen[-1] and sum(seen) == 5:
            raise KeyboardInterrupt

    with pytest.warns(tl.TaktlineWarning) as caught:
        found = search(pulled([1, 2]), fill_rate=0.9, progress=interrupt, **QUICK)
    assert found.stopped
    assert any("an interrupt ended the search" in str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("search", "keys", "message"),
    [
        ("cards", {"fill_rate": 1}, "fill_rate must be above 0 and below 1, got 1"),
        ("cards", {"fill_rate": 0.9, "total": 5}, "not both"),
        ("cards", {"fill_rate": 0.9, "backlog_tail": (1, 0.1)}, "got both"),
        ("cards", {"backlog_tail": (100, 0.1)}, "from 0 to 99"),
        ("cards", {"backlog_tail": 0.1}, "backlog_tail must be"),
        ("cards", {"backlog_tail": (1, 2)}, "below 1, got 2"),
        ("cards", {"total": 1}, "total must be at least 2"),
        ("policies", {}, "got neither"),
        ("policies", {"fill_rate": 0.9, "among": ["kanbn"]}, '"kanban"'),
    ],
)
def test_bad_questions_are_refused(search, keys, message):
    with pytest.raises(tl.InputError, match=message):
        getattr(tl.design, search)(pulled([1, 1]), **keys)


def test_the_commands(tmp_path):
    tl.save(pulled([1], "conwip", cards=2), path := tmp_path / "line.toml")

    def run(command, *flags):
        arguments = ["design", command, str(path), "--precision", "0.01", *flags]
        return CliRunner().invoke(app, arguments).stdout

    assert json.loads(run("cards", "--backlog-tail", "2,0.01", "--json"))["cards"] == 4
    flags = ("--fill-rate", "0.99", "--among", "conwip,base-stock")
    assert "stocks 7" in run("policies", *flags)
    assert [plan["met"] for plan in json.loads(run("policies", *flags, "--json"))["plans"]] == [
        True
    ] * 2
