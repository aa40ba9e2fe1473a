import json
import math
import re
from functools import cache

import numpy as np
import pytest

import taktline as tl
from support.clocks import count_steps_as_seconds
from support.lines import EXAMPLES, ROOT
from support.period_lines import CAPACITY, context, five_stages
from taktline import _core
from taktline.methods.period_line._stability import require_stable

PAPER = json.loads((ROOT / "tests/data/period_lines.json").read_text())
PLAN = {"forecast": 4, "safety_stock": 5}


@cache
def long_run(line):
    return tl.evaluate(line, parts=8_000_000, threads=1)


def alone(capacity, demand, policy, **settings):
    control = tl.PeriodControl(policy, **settings)
    return tl.PeriodLine([tl.PeriodStage(capacity=capacity)], demand=demand, control=control)


@pytest.mark.parametrize(
    "case", PAPER["stocks"], ids=lambda c: f"{c['table']} {c['control']['policy']}"
)
def test_the_stocks_of_tables_5_and_6(case):
    result = long_run(five_stages(**case["control"]))
    stocks = [stage.stock.value for stage in result.stages]
    assert stocks == pytest.approx(case["stocks"], abs=0.05)
    assert sum(stocks[:4]) == pytest.approx(case["internal"], abs=0.1)
    assert result.wip.value == pytest.approx(case["total"], abs=0.1)
    assert 100 * result.demand.fill_rate.value == pytest.approx(case["fill_rate"], abs=0.02)


@pytest.mark.parametrize(
    "case", PAPER["savings"], ids=lambda c: f"{c['target']} {c['control']['policy']}"
)
def test_the_savings_of_table_4(case):
    result = long_run(five_stages(**case["control"]))
    kanban = long_run(five_stages("kanban", cards=case["kanban"]))
    assert 100 * (1 - result.wip.value / kanban.wip.value) == pytest.approx(case["saving"], abs=0.5)
    if case["target"] < 100:
        fill = result.demand.fill_rate
        assert fill.error < 0.001
        assert 100 * (fill.value + fill.error) > case["target"] or not case["meets_target"]
        assert 100 * (fill.value - fill.error) < case["target"] or case["meets_target"]


def test_one_stage_is_a_random_walk_and_the_intervals_cover_it():
    """Its shortfall rises with probability 0.2 and falls with 0.3, so it is geometric."""
    line, q = alone({0: 0.4, 1: 0.6}, {0: 0.5, 1: 0.5}, "base-stock", stocks=[3]), 2 / 3
    above = [(q ** (4 + n) + q ** (3 + n)) / 2 for n in range(3)]
    backlog = above[0] / (1 - q)
    expected = [1 - q**3, backlog, 3 - q / (1 - q) - 0.5 + backlog, above[2], backlog / 0.5]
    hits = []
    for seed in range(60):
        result = tl.evaluate(line, seed=seed, precision=0.003, threads=1)
        served = result.demand
        found = [served.fill_rate, served.backlog, result.wip, served.backlog_tail[2], served.wait]
        hits.append([abs(e.value - x) <= e.error for e, x in zip(found, expected, strict=True)])
        assert served.fill_rate.error <= 0.003
        assert result.wip.error <= 0.003 * result.wip.value
        assert all(e.error < 0.1 * x for e, x in zip(found, expected, strict=True))
    assert np.mean(hits, axis=0).min() >= 0.86


def test_without_randomness_each_stage_holds_one_period_of_demand():
    stages = [tl.PeriodStage(capacity=4, holding_cost=cost) for cost in (1, 2, 5)]
    line = tl.PeriodLine(stages, demand=4, control=tl.PeriodControl("conwip", cards=14))
    result = tl.evaluate(line)
    assert [stage.stock.value for stage in result.stages] == [4, 4, 2]
    assert (result.holding_cost.value, result.demand.fill_rate.value) == (22, 1)


def test_made_to_order_every_demand_waits_a_period_for_each_stage():
    stages = [tl.PeriodStage(capacity=9)] * 3
    control = tl.PeriodControl("base-stock", stocks=[0] * 3)
    served = tl.evaluate(tl.PeriodLine(stages, demand={2: 0.5, 9: 0.5}, control=control)).demand
    assert served.fill_rate.value == 0
    assert served.wait.value == pytest.approx(3, abs=2 * served.wait.error)
    assert served.wait.error < 0.01


def test_counting_in_smaller_parts_scales_the_answer():
    def line(k):
        stage = tl.PeriodStage(capacity={k * n: p for n, p in CAPACITY.items()})
        control = tl.PeriodControl("kanban", cards=[9 * k] * 3)
        return tl.PeriodLine([stage] * 3, demand={3 * k: 0.5, 4 * k: 0.5}, control=control)

    small, large = (tl.evaluate(line(k), parts=200_000) for k in (1, 20_000))
    assert large.wip.value == pytest.approx(20_000 * small.wip.value, rel=1e-12)
    assert large.demand.fill_rate.value == pytest.approx(small.demand.fill_rate.value, rel=1e-12)


def test_a_fractional_forecast_is_covered_in_whole_parts():
    push = five_stages("push", forecast=3.5, safety_stock=5)
    pull = five_stages("base-stock", stocks=[3, 3, 4, 3, 9])
    assert tl.evaluate(push) == tl.evaluate(pull)


def test_a_seed_fixes_the_result(monkeypatch):
    line = five_stages("kanban", cards=[8] * 5)
    first = tl.evaluate(line, parts=300_000, threads=2)
    assert tl.evaluate(line, parts=300_000, seed=1) != first
    for isa in _core.supported_isas():
        monkeypatch.setenv("TAKTLINE_ISA", isa)
        assert tl.evaluate(line, parts=300_000, threads=1) == first


def test_the_time_limit_ends_a_long_run(monkeypatch):
    count_steps_as_seconds(monkeypatch)
    with pytest.warns(tl.TaktlineWarning, match=r"ended the simulation after [\d,]+ periods"):
        tl.evaluate(five_stages("conwip", cards=21), precision=1e-7, time_limit=12, threads=1)


@pytest.mark.parametrize(
    ("line", "capacity", "tolerance"),
    [
        # The first is from a separate simulation, and the next two from exact chains.
        (five_stages("kanban", cards=[7, 7, 16, 20, 20]), 3.37, 0.01),
        (five_stages("conwip", cards=14), 3.36122, 0.004),
        (five_stages("conwip", {3: 0.499, 4: 0.501}, cards=15), 3.50041, 0.0003),
        (five_stages("kanban", cards=[1] * 5), 0.5, 0),
        (five_stages("conwip", cards=1), 0.25, 0),
        (five_stages("base-stock", 4, stocks=[9] * 5), 4, 0),
        (five_stages("push", 5, **PLAN), 4, 0),
        (five_stages("push", buffers=[math.inf, 6, math.inf, math.inf, 9], **PLAN), 3, 0),
        (five_stages("extended-kanban", cards=[20, 20, 20, 20, 3], stocks=[3] * 5), 3, 0),
        (alone(CAPACITY, {3: 0.1, 4: 0.9}, "conwip", cards=4), 3.8, 0),
        (alone(4, {3: 0.5, 5: 0.5}, "kanban", cards=[50]), 4, 0),
    ],
)
def test_an_unstable_design_is_named_with_its_capacity(line, capacity, tolerance):
    with pytest.raises(tl.UnstableError) as caught:
        tl.evaluate(line, threads=1)
    named = re.search(r"capacity of ([\d.]+)", str(caught.value))[1]
    assert float(named) == pytest.approx(capacity, abs=tolerance)


def test_a_design_that_only_just_keeps_up_is_let_through():
    line = five_stages("conwip", cards=15)  # it carries 3.50041
    require_stable(line, context())
    with pytest.raises(tl.UnstableError, match=r"3.5004 a period cannot be told from"):
        require_stable(line.replace(demand={3: 0.4996, 4: 0.5004}), context())


def test_large_buffers_that_fill_slowly_are_not_taken_for_a_lack_of_capacity():
    line = five_stages("kanban", {3: 0.03, 4: 0.97}, cards=[5000] * 5)
    assert tl.evaluate(line, precision=0.01, threads=1).demand.fill_rate.value == 1


@pytest.mark.parametrize(
    ("policy", "settings", "message"),
    [
        ("kanban", {"cards": [8, 0, 8, 8, 8]}, "control: cards of stage 2 must be a whole number"),
        ("kanban", {"cards": [8] * 4}, "control: cards must have 5 numbers, one for each stage"),
        ("hybrid", {"cards": [8] * 5, "total": 9}, "4 numbers, one for each stage but the last"),
        ("conwip", {"cards": [8]}, "^control: cards must be one number"),
        ("conwip", {}, "cards is missing"),
        ("conwip", {"cards": 20, "late_orders": True}, '"conwip" does not take late_orders'),
        ("kanban", {"cards": [8] * 5, "forecast": 3}, '"kanban" does not take forecast'),
        ("kanbann", {}, 'did you mean "kanban"'),
        ("extended-kanban", {"cards": [8] * 5, "stocks": [9] * 5}, "must not exceed its cards"),
        ("push", {"forecast": 4}, "safety_stock is missing"),
        ("push", {**PLAN, "pushing": []}, '"push" does not take pushing'),
        ("push", {**PLAN, "buffers": [9]}, "buffers must have 5 numbers"),
        ("push", {**PLAN, "buffers": [9, 9, 0, 9, 9]}, '"stage 3" must have 1 to 1,000,000 places'),
        ("push-pull", {**PLAN, "buffers": [math.inf] * 5, "pushing": []}, "since that stage pulls"),
        ("push-pull", {**PLAN, "buffers": [9] * 5, "pushing": ["stage 6"]}, "must name stages"),
        (
            "conwip",
            {"cards": 9, "demand": {3: 0.5, 4: 0.4}},
            "demand must have .* up to 1, got 0.9",
        ),
        ("conwip", {"cards": 9, "demand": 3.5}, "demand must be a whole number .* got 3.5"),
        ("conwip", {"cards": 9, "demand": {"-1": 1}}, "keys, and each must be .* got -1"),
        ("conwip", {"cards": 9, "demand": {3: 0.5, "3": 0.5}}, "probability of 3 twice"),
        ("conwip", {"cards": 9, "demand": {3: math.nan}}, "probability for 3 that must be"),
        ("conwip", {"cards": 9, "demand": {0: 1}}, "demand must be above 0"),
        ("conwip", {"cards": 9, "demand": tl.Exponential(mean=1)}, "a number of parts, or a table"),
    ],
)
def test_bad_settings_are_named(policy, settings, message):
    with pytest.raises(tl.InputError, match=message):
        five_stages(policy, **settings)


@pytest.mark.parametrize(
    ("feeds", "message"),
    [
        (["weld", "saw", None], 'stage "weld": .* list each stage before the one that it feeds'),
        (["saw", None, None], 'stage "saw": feeds must name a later stage'),
        (["pakc", None, None], 'did you mean "pack"'),
        ([None, None, "saw"], "the last stage serves the demand"),
        ([], "stages must have 1 to 1,000 entries"),
    ],
)
def test_stages_must_form_a_tree(feeds, message):
    pairs = zip(("saw", "weld", "pack"), feeds, strict=False)
    stages = [tl.PeriodStage(name, capacity=4, feeds=to) for name, to in pairs]
    with pytest.raises(tl.InputError, match=message):
        tl.PeriodLine(stages, demand=3, control=tl.PeriodControl("conwip", cards=20))


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_files_keep_the_model(suffix, tmp_path):
    mixed = five_stages(
        "push-pull",
        3,
        buffers=[math.inf, 9, 9, 9, 9],
        pushing=["stage 1"],
        late_orders=True,
        **PLAN,
    )
    for line in (tl.load(EXAMPLES / "assembly-periods.toml"), mixed):
        tl.save(line, tmp_path / f"line.{suffix}")
        assert tl.load(tmp_path / f"line.{suffix}") == line
        result = tl.evaluate(line)
        assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["kind"] == "period-line"
        assert "Fill rate" in str(result)
