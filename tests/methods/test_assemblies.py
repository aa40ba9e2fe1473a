import json
import math

import numpy as np
import pytest
from typer.testing import CliRunner

import taktline as tl
from support.assemblies import published, ternary
from support.lines import DATA, EXAMPLES
from taktline import _core
from taktline.cli._main import app
from taktline.methods._shared._context import Options, RunContext
from taktline.methods.assembly._decomposition import decompose
from taktline.methods.assembly._tree import Tree
from taktline.planning import Assembly
from taktline.planning import AssemblyOperation as Step

ROWS = json.loads((DATA / "assembly_release.json").read_text())["rows"]
EXAMPLE = EXAMPLES / "pump-skid.toml"
UNIT = tl.Exponential(mean=1)


def plan(model, method="auto", precision=0.02):
    return tl.evaluate(model, method=method, precision=precision, threads=1)


def agrees(estimate, value, slack=0.0):
    """Within an error that is small enough to mean something."""
    return abs(estimate.value - value) <= 2 * estimate.error + slack <= 0.05 * value


def side_by_side(*times, delay_cost=9):
    steps = [Step(str(i), time, holding_cost=1) for i, time in enumerate(times)]
    return Assembly(steps, delay_cost=delay_cost)


@pytest.mark.parametrize("row", ROWS)
def test_the_published_starts(row):
    starts = plan(published(**row), "axsater", 0.2).starts
    columns = {"ts_approx": "345", "ts1_approx": "46", "ts2_approx": "57", "tm_approx": "23"}
    wanted = {name: row[key] for key in columns.keys() & row.keys() for name in columns[key]}
    assert wanted.keys() == set("345" if row["table"] == 1 else "234567")
    assert {name: starts[name] for name in wanted} == pytest.approx(wanted, abs=0.011)


@pytest.mark.parametrize("row", [row for row in ROWS if row["table"] == 1][::4])
def test_the_published_optimum_with_foresight_is_a_close_lower_bound(row):
    cost = plan(published(**row), precision=0.005).cost
    assert row["cost_optimal"] - 2 * cost.error < cost.value < 1.07 * row["cost_optimal"]
    assert cost.error <= 0.005 * cost.value


# The expected values of the next two tests come from a separate quadrature.
@pytest.mark.parametrize(
    ("delay_cost", "long", "short"), [(5, -5.88, -4.50), (25, -8.36, -6.46), (50, -9.70, -7.51)]
)
def test_a_third_stage_falls_back_on_the_last(delay_cost, long, short):
    starts = plan(published(2, 1, delay_cost), "decomposition", 0.2).starts
    assert (starts["4"], starts["5"]) == pytest.approx((long, short), abs=0.011)


def test_the_cost_of_a_given_plan():
    dates = [-2.4849, -3.3109, -3.3109, -4.9768, -3.9873, -4.9768, -3.9873]
    result = plan(
        published(2, 1, 5).with_starts(dict(zip("1234567", dates, strict=True))), precision=0.003
    )
    assert result.method == "simulation"
    assert agrees(result.cost, 19.44, 0.01)


def test_one_operation_is_a_newsvendor():
    result = plan(side_by_side(UNIT))
    assert result.starts["0"] == pytest.approx(-math.log(10), rel=1e-4)
    assert result.exact_cost == pytest.approx(math.log(10), rel=1e-4)


@pytest.mark.parametrize(
    "time",
    [
        tl.Erlang(mean=2, k=3),
        tl.Weibull(mean=2, scv=0.4),
        tl.LogNormal(mean=2, scv=1.5),
        tl.Uniform(1, 4),
        tl.Triangular(1, 2, 5),
        *(tl.Normal(mean=2, sd=sd) for sd in (0.2, 1.2, 1.8, 1.999999)),
        tl.Gamma(mean=1, scv=4),
        tl.fit(2, 0.3),
        tl.fit(2, 3),
        tl.Hyperexponential(rates=[0.5, 500], probabilities=[0.5, 0.5]),
        tl.Empirical([1, 2, 2, 3, 7]),
        2.0,
    ],
)
def test_a_single_stage_integrates_to_its_simulated_cost_and_has_the_critical_ratio(time):
    result = plan(side_by_side(time, UNIT, tl.Uniform(0, 2)), precision=0.003)
    assert agrees(result.cost, result.exact_cost)
    if not isinstance(time, float | tl.Empirical):
        assert agrees(result.on_time, 9 / 12)


@pytest.mark.parametrize("other", [UNIT, 1.0])
def test_a_bound_on_one_start_puts_off_the_other_to_its_best_time(other):
    free = side_by_side(UNIT, other)
    bound = free.replace(operations=[free.operations[0].replace(earliest=3), free.operations[1]])
    best = plan(bound)
    assert best.starts["0"] == 3
    assert best.starts["1"] > plan(free).starts["1"] + 1
    for step in (-0.02, 0.02):
        moved = bound.with_starts({"1": best.starts["1"] + step})
        assert plan(moved, "exact").exact_cost > best.exact_cost


@pytest.mark.parametrize("method", ["decomposition", "sample-average"])
def test_constant_times_cost_nothing(method):
    steps = [Step("a", 0.1, holding_cost=1, feeds="b"), Step("b", 0.7, holding_cost=2)]
    result = plan(Assembly(steps, delay_cost=5, due=10), method)
    assert result.starts == pytest.approx({"a": 9.2, "b": 9.3})
    assert (result.cost.value, result.on_time.value) == (0, 1)


def test_the_gradient_is_that_of_the_sampled_cost():
    tree, random = Tree(ternary(12)), np.random.default_rng(0)
    times, dates = random.exponential(size=(12, 300)), -3 * random.random(12)
    total = lambda dates: _core.assembly_costs(tree.compiled, times, dates, 0.2)[0].sum()  # noqa: E731
    slopes = [(total(dates + step) - total(dates - step)) / 2e-6 for step in 1e-6 * np.eye(12)]
    assert _core.assembly_costs(tree.compiled, times, dates, 0.2)[1] == pytest.approx(
        slopes, abs=1e-2
    )


def test_a_large_tree_beats_the_decomposition_and_has_the_critical_ratio():
    model = ternary(200)
    result = plan(model)
    assert "less than the decomposition's" in result.details["summary"]
    assert agrees(result.on_time, 1600 / (1600 + 399), 0.01)


def test_the_sample_average_beats_the_decomposition_in_a_fresh_run():
    staged = plan(published(2, 1, 5), "decomposition", 0.003).cost
    model = published(2, 1, 5)
    best = tl.evaluate(model.with_starts(plan(model).starts), precision=0.003, seed=1).cost
    assert best.value + best.error < staged.value - staged.error


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_time_unit_does_not_matter(unit):
    usual, other = (plan(ternary(6, unit=u), "decomposition") for u in (1, unit))
    assert {n: t / unit for n, t in other.starts.items()} == pytest.approx(usual.starts, rel=1e-3)
    assert other.cost.value == pytest.approx(usual.cost.value, rel=1e-3)


def test_late_parts_put_off_the_rest():
    model = published(1, 1, 5)
    result = plan(model.at(-1, finished={"3": -2, "4": -1.5, "5": -1}))
    assert result.method == "exact"
    assert result.starts.keys() == {"1", "2"}
    assert result.starts["1"] == -1
    assert result.starts["2"] > plan(model, "decomposition").starts["2"]
    assert agrees(result.cost, result.exact_cost)


@pytest.mark.parametrize("method", ["decomposition", "sample-average"])
def test_a_new_plan_does_not_start_in_the_past(method):
    result = plan(published(2, 1, 25).at(-5, started={"4": -8}, finished={"5": -5.5}), method)
    assert result.starts.keys() == set("12367")
    assert min(result.starts.values()) == -5


def test_a_running_exponential_operation_has_no_memory():
    result = plan(side_by_side(UNIT).at(-1, started={"0": -6}), precision=0.005)
    assert agrees(result.on_time, 1 - math.exp(-1))
    assert agrees(result.delay, math.exp(-1))


def test_delays_too_rare_to_sample_are_admitted():
    with pytest.warns(tl.TaktlineWarning) as caught:
        tl.evaluate(published(1, 1, 1e9), parts=10_000)
    assert any("cannot judge a plan" in str(each.message) for each in caught)


def linked(**feeds):
    steps = [Step(name, 1, holding_cost=1, feeds=fed) for name, fed in feeds.items()]
    return Assembly(steps, delay_cost=1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: linked(a="b", b="c", c="b", d=None), 'cycle: "b" feeds "c" feeds "b"'),
        (lambda: linked(a="a"), 'cycle: "a" feeds "a"'),
        (lambda: linked(a="wled", weld=None), 'operation "a": .*did you mean "weld"'),
        (lambda: linked(), "operations must have 1 to"),
        (lambda: linked(a="b", b=None).at(0, started={"b": -1}), '"a": must have finished by -1'),
        (lambda: linked(a=None).at(0, finished={"a": 1}), "must not be after now"),
        (lambda: linked(a=None).with_starts({"x": 1}), 'unknown operation "x"'),
        (lambda: plan(linked(a=None).at(5, started={"a": 0})), '"a": has run for 5'),
        (lambda: plan(linked(a="b", b=None), "exact"), '"a" feeds another'),
        (lambda: plan(linked(a=None), "simulation"), '"a" has no start'),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(tl.InputError, match=message):
        make()


def test_a_sheet_is_read_in_the_unit_of_the_model(tmp_path):
    file, sheet = tmp_path / "order.toml", tmp_path / "steps.csv"
    file.write_text('kind = "assembly"\ntime_unit = "h"\ndelay_cost = 5\noperations = "steps.csv"')
    sheet.write_text(
        "Task;Successor;Duration (min);SD (min);Holding cost\na;b;90;45;1,5\nb;;2 h;;2\n"
    )
    assert tl.load(file).operations == (
        Step("a", tl.Gamma(mean=1.5, scv=0.25), holding_cost=1.5, feeds="b"),
        Step("b", 2, holding_cost=2),
    )
    sheet.write_text("Task,Duration,Holding cost\na,1,-1\n")
    with pytest.raises(tl.InputError, match=r"row 2.*positive"):
        tl.load(file)


def test_the_command_saves_a_new_plan_that_evaluates_alike(tmp_path):
    saved = tmp_path / "plan.toml"
    news = ["--now", "20", "--started", "cast housing=15", "--method", "decomposition"]
    words = ["plan", "release-dates", str(EXAMPLE), *news, "--json", "-o", str(saved)]
    answer = json.loads(CliRunner().invoke(app, words).stdout)
    again = tl.evaluate(tl.load(saved))
    assert (again.method, again.operations[0].status) == ("simulation", "running")
    assert again.cost.value == pytest.approx(answer["cost"]["value"])


def test_a_long_chain_of_constant_times_acts_as_one():
    def first_start(count):
        steps = [
            Step(str(i), 6 / count, holding_cost=3 / count, feeds=str(i - 1) if i else None)
            for i in range(count)
        ]
        first = Step("first", UNIT, holding_cost=1, feeds=str(count - 1))
        tree = Tree(Assembly([first, *steps], delay_cost=9))
        return decompose(tree, RunContext(Options(), lambda _: None))[0]

    assert first_start(1200) == pytest.approx(first_start(1), rel=1e-3)
