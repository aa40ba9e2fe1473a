"""Card loops on the exact chain and on both simulators."""

import numpy as np
import pytest

import taktline as tl
from support.lines import assert_agree, assert_covers, balanced, exponential
from support.pull_lines import exact, poisson, pulled, random_control, without_far_tail


@pytest.mark.parametrize("engine", ["events", "lanes"])
@pytest.mark.parametrize("seed", range(36))
def test_the_simulators_agree_with_the_exact_chain(seed, engine):
    line = random_control(seed, for_lanes=engine == "lanes")
    simulated = tl.evaluate(line, method="simulation", engine=engine, parts=200_000)
    assert_agree(without_far_tail(exact(line)), without_far_tail(simulated), slack=5e-4)


@pytest.mark.parametrize("engine", ["events", "lanes"])
@pytest.mark.parametrize("cards", [1, 3, 4, 5, 10])
def test_penny_fab_with_constant_times(cards, engine):
    """Hopp and Spearman, Factory Physics: the best case."""
    line = pulled([tl.Station(time=2)] * 4, "conwip", cards=cards)
    result = tl.evaluate(line, engine=engine, precision=1e-4)
    assert result.throughput.value == pytest.approx(min(cards / 8, 0.5), rel=1e-4)
    assert result.wip.value == pytest.approx(cards, rel=1e-4)
    assert result.lead_time.value == pytest.approx(max(8, 2 * cards), rel=1e-4)


@pytest.mark.parametrize("cards", [1, 2, 6, 20])
def test_penny_fab_with_exponential_times(cards):
    """The practical worst case."""
    result = exact(pulled([exponential(2)] * 4, "conwip", cards=cards))
    assert result.throughput.value == pytest.approx(cards / (2 * (cards + 3)), abs=1e-8)
    assert [stage.wip.value for stage in result.stages] == pytest.approx([cards / 4] * 4)


@pytest.mark.parametrize("load", [0.5, 0.9, 0.9999])
@pytest.mark.parametrize(
    "policy", [{"policy": "kanban", "cards": [3]}, {"policy": "base-stock", "stocks": [3]}]
)
def test_one_stage_is_the_make_to_stock_queue(policy, load):
    result = exact(tl.Line([exponential()], control=policy, demand=poisson(load)))
    served = result.demand
    assert result.details["solver"] == "levels"
    assert served.fill_rate.value == pytest.approx(1 - load**3, rel=1e-6)
    assert_covers(served.backlog, load**4 / (1 - load), widest=1e-4)
    assert served.backorder_wait.value == pytest.approx(1 / (1 - load), rel=1e-6)
    assert served.wait.value == pytest.approx(load**3 / (1 - load), rel=1e-6)
    tail = [share.value for share in served.backlog_tail]
    assert tail == pytest.approx(load ** np.arange(4, 104), rel=1e-6, abs=0)
    assert result.stages[0].stock.value == pytest.approx(3 - load - load**2 - load**3, rel=1e-6)


def test_a_simulation_that_sees_few_backorders_says_so():
    with pytest.warns(tl.TaktlineWarning, match="demands had to wait"):
        tl.evaluate(pulled(1, "conwip", poisson(0.1), cards=4), method="simulation", parts=10**5)


def test_lost_sales_are_a_finite_queue():
    result = exact(pulled(1, "kanban", poisson(0.8, backlog=0), cards=[4]))
    lost = 0.8**4 / sum(0.8**n for n in range(5))
    assert result.demand.lost.value == pytest.approx(lost)
    assert result.throughput.value == pytest.approx(0.8 * (1 - lost))


def test_base_stock_without_inner_stocks_is_a_jackson_network_and_says_where_it_is_cut_off():
    result = exact(
        pulled([exponential(0.5), exponential(0.8)], "base-stock", poisson(0.75), stocks=[0, 2])
    )
    assert [stage.wip.value for stage in result.stages] == pytest.approx([0.6, 1.5], rel=1e-6)
    assert 0 < result.details["cut_off"] < 1e-8
    assert "cut off" in str(result)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({"policy": "conwip", "cards": 4}, {"policy": "echelon", "cards": [4, 4, 4]}),
        ({"policy": "conwip", "cards": 4}, {"policy": "kanban", "cards": [4], "cells": [3]}),
        (
            {"policy": "kanban", "cards": [2, 1, 3]},
            {"policy": "extended-kanban", "cards": [2, 1, 3], "stocks": [2, 1, 3]},
        ),
        (
            {"policy": "kanban", "cards": [2, 1, 3]},
            {"policy": "generalized-kanban", "cards": [2, 1, 3], "stocks": [2, 1, 3]},
        ),
    ],
)
def test_policies_that_are_special_cases_of_each_other(one, other):
    first, second = (
        exact(tl.Line([exponential()] * 3, control=control, demand=poisson(0.5)))
        for control in (one, other)
    )
    assert first.demand.backlog.value == pytest.approx(second.demand.backlog.value, rel=1e-7)
    assert first.demand.fill_rate.value == pytest.approx(second.demand.fill_rate.value, rel=1e-7)


def test_cards_that_never_run_out_leave_a_push_line():
    line = balanced(5, 4).replace(control=tl.Control("conwip", cards=30))
    assert exact(line).throughput.value == pytest.approx(0.7659338559, abs=1e-8)


def test_holding_cost_weighs_each_stage():
    stations = [exponential(holding_cost=cost) for cost in (1, 3, 8)]
    result = exact(pulled(stations, "conwip", cards=6))
    assert result.holding_cost.value == pytest.approx(2 * (1 + 3 + 8))


def test_a_batch_goes_on_while_it_holds_a_good_item():
    stations = [exponential(scrap=0.5), exponential(scrap=0.5)]
    result = exact(pulled(stations, "conwip", cards=1, batch=2))
    starts = 1 / (1 + 0.75)  # one batch at a time, and three in four reach the second station
    assert result.throughput.value == pytest.approx(starts * (1 - 0.75**2))
    assert result.item_throughput.value == pytest.approx(starts * 2 * 0.25)


def test_the_chain_shows_that_no_stage_exceeds_its_cards():
    chain = tl.markov.chain(pulled(2, "kanban", poisson(0.3), cards=[2, 3]))
    column = dict(zip(chain.columns, chain.states.T, strict=True))
    for name, cards in (("station 1", 2), ("station 2", 3)):
        held = sum(column[f"{name}.{part}"] for part in ("released", "working", "stock"))
        assert held.max() == cards
    assert np.abs(chain.probabilities @ chain.generator).max() < 1e-8


@pytest.mark.parametrize("method", ["auto", "exact", "simulation"])
@pytest.mark.parametrize("rate", [0.6, 0.7, 5])
def test_demand_at_or_above_capacity_gives_the_capacity(rate, method):
    with pytest.raises(tl.UnstableError, match=r"demand: .* capacity under this control is 0\.6;"):
        tl.evaluate(pulled(3, "conwip", poisson(rate), cards=3), method=method)


@pytest.mark.parametrize("supply", [0.3, 0.4, 0.5])
def test_independent_supply_and_demand_have_no_steady_state(supply):
    line = pulled(2, "kanban", poisson(0.4), cards=[3, 3])
    with pytest.raises(tl.UnstableError, match="supply: there is no steady state"):
        tl.evaluate(line.replace(supply=tl.Supply(time=tl.Exponential(mean=1 / supply))))


def test_a_supply_faster_than_the_cards_allow_is_unstable():
    line = pulled(3, "conwip", cards=3).replace(supply=tl.Supply(time=tl.Exponential(mean=1.5)))
    with pytest.raises(tl.UnstableError, match=r"no more than 0\.6"):
        tl.evaluate(line)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            {"policy": "kanban", "cards": [2, 0, 2]},
            "cards of stage 2 must be a whole number from 1",
        ),
        (
            {"policy": "kanban", "cards": [2, 2]},
            "cards must have 3 numbers, one for each stage, got 2",
        ),
        ({"policy": "kanban", "cards": 2}, "cards must be a list"),
        ({"policy": "conwip", "cards": [2]}, "cards must be one number"),
        ({"policy": "kanbam", "cards": [2]}, 'did you mean "kanban"'),
        ({"policy": "hybrid", "cards": [2, 2]}, "total is missing"),
        ({"policy": "conwip", "cards": 2, "stocks": [1, 1, 1]}, "takes cards, not stocks"),
        ({"policy": "kanban", "cards": [2], "cells": [2]}, "cells must add up to the 3 stations"),
        ({"policy": "extended-kanban", "cards": [1] * 3, "stocks": [1, 2, 1]}, "stock of stage 2"),
        ({"policy": "base-stock", "stocks": [1, 1, 0]}, "deadlocks: from station 3 on"),
        ({"policy": "loops", "loops": [{"first": 1, "last": 3, "cards": 0}]}, "deadlocks"),
        ({"policy": "loops", "loops": [{"first": 1, "last": 4, "cards": 1}]}, "at most 3, got 4"),
        ({"policy": "loops", "loops": [{"first": 1, "last": 2, "cards": 1}]}, "nothing limits"),
    ],
)
def test_bad_controls_are_named(settings, message):
    with pytest.raises(tl.InputError, match=message):
        tl.Line([exponential()] * 3, control=settings, demand=poisson(0.1, backlog=0))


def test_a_chain_that_is_too_large_is_refused():
    with pytest.raises(tl.MethodError, match=r'too large.*"simulation"'):
        exact(pulled(10, "kanban", cards=[9] * 10))


@pytest.mark.parametrize("suffix", [".toml", ".json"])
@pytest.mark.parametrize("seed", range(9))
def test_controlled_lines_survive_a_file(seed, suffix, tmp_path):
    tl.save(line := random_control(seed), path := tmp_path / f"line{suffix}")
    assert tl.load(path) == line
