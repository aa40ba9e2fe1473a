"""Searches for buffers, servers, work, pallets and order, against enumeration and known optima."""

import json
import math
from itertools import permutations, product

import numpy as np
import pytest
from typer.testing import CliRunner

import taktline as tl
from support.clocks import count_steps_as_seconds
from support.lines import EXAMPLES, assert_covers, balanced, exponential
from taktline.cli._main import app
from taktline.design._search import _allocation


def uneven(seed, count=4):
    means = np.random.default_rng(seed).uniform(0.6, 1.4, count)
    return tl.Line(map(exponential, means), [1] * (count - 1))


def made(line, **changes):
    return tl.evaluate(line.replace(**changes), method="exact").throughput.value


def splits(total, count=3):
    return [sizes for sizes in product(range(total + 1), repeat=count) if sum(sizes) == total]


@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_the_best_split_is_that_of_enumeration(seed, listed, monkeypatch):
    if not listed:
        monkeypatch.setattr(_allocation, "_LISTABLE", 1)
    line = uneven(seed)
    plan = tl.design.buffers(line, total=8)
    assert plan.choice["buffers"] == max(splits(8), key=lambda sizes: made(line, buffers=sizes))
    assert plan.proven == listed
    assert plan.gain.value == pytest.approx(made(plan.model) - made(line))


def test_limits_and_costs_are_kept():
    line, costs = uneven(5), np.array([1, 2.5, 0.7])
    plan = tl.design.buffers(line, total=9, costs=costs, least=[2, 0, 0], most=[9, 9, 3])
    allowed = (s for s in product(range(2, 10), range(4), range(4)) if costs @ s <= 9)
    assert plan.choice["buffers"] == max(allowed, key=lambda sizes: made(line, buffers=sizes))


def test_a_dear_place_may_be_traded_for_a_million_cheap_ones():
    least, most, costs = np.zeros(2), np.full(2, 1e7), np.array([1e-6, 1])
    space = _allocation.Allocation(None, None, least, most, costs, total=2)
    assert space._moved((0, 2), 1, 0, np.ones(2)) == (10**6, 1)


def test_two_stations_need_the_buffer_of_the_finite_queue():
    """They make (b + 2) / (b + 3)."""
    plan = tl.design.buffers(balanced(2, 0), target=0.951)
    assert (plan.choice["buffers"], plan.met, plan.proven) == ((18,), True, True)


def test_no_smaller_total_reaches_the_target():
    line = uneven(1)
    plan = tl.design.buffers(line, target=0.66)
    total = sum(plan.model.buffers)
    assert made(plan.model) >= 0.66 > max(made(line, buffers=s) for s in splits(total - 1))


def test_a_simulated_plan_meets_its_target_in_a_fresh_run():
    line = tl.Line([tl.Station(time=tl.LogNormal(mean=1, scv=0.8))] * 6, [0] * 5)
    plan = tl.design.buffers(line, target=0.75, precision=0.004)
    fresh = tl.evaluate(plan.model, seed=77).throughput.value
    assert 0.75 <= fresh < 0.775


@pytest.mark.parametrize(
    ("limits", "message"),
    [({"target": 0.6}, '"slow" limits it to 0.5'), ({"target": 0.499, "most": 2}, '"slow" limits')],
)
def test_a_target_out_of_reach_gets_the_best_there_is_and_the_station(limits, message):
    line = tl.Line([exponential(), exponential(2, "slow")], [0])
    with pytest.warns(tl.TaktlineWarning, match=message):
        plan = tl.design.buffers(line, **limits)
    assert plan.met is False
    assert plan.result.throughput.value >= made(line, buffers=[2])


def test_servers_follow_the_load():
    line = tl.Line([exponential(1), exponential(3), exponential(2)], [1, 1])
    assert tl.design.servers(line, total=6).choice["servers"] == (1, 3, 2)
    plan = tl.design.servers(line, target=0.6)
    assert plan.choice["servers"] == (1, 3, 2)


def test_the_workload_is_a_bowl():
    """Hillier and Boling (1966): three stations without buffers gain 0.5% from 1.09, 0.82, 1.09."""
    plan = tl.design.workload(balanced(3, 0))
    assert plan.choice["times"] == pytest.approx([1.085, 0.83, 1.085], abs=0.012)
    assert plan.result.throughput.value == pytest.approx(0.5671, abs=1e-4)


def test_the_best_order_is_that_of_enumeration():
    line = uneven(2)
    best = max(made(line, stations=stations) for stations in permutations(line.stations))
    plan = tl.design.order(line)
    assert plan.proven
    assert plan.result.throughput.value == pytest.approx(best)
    assert sorted(plan.choice["order"]) == [f"station {n}" for n in range(1, 5)]


def test_pallets_peak_and_reach_a_target():
    loop = balanced(3, 2).replace(pallets=tl.Pallets(1, buffer=2))
    best = max(range(1, 9), key=lambda n: made(loop, pallets=tl.Pallets(n, buffer=2)))
    assert tl.design.pallets(loop).choice == {"pallets": best}
    free = balanced(3, math.inf).replace(pallets=tl.Pallets(1))
    assert tl.design.pallets(free, target=0.81).choice == {"pallets": 9}  # n / (n + 2)


@pytest.mark.parametrize("method", ["exact", "simulation"])
def test_sensitivity_matches_the_exact_differences(method):
    failing = exponential(1.2, "press", failures=[tl.Failure(mttf=20, mttr=4)])
    line = tl.Line([exponential(name="saw"), failing], [2])
    found = tl.design.sensitivity(line, method=method, precision=0.003)
    quicker = failing.replace(failures=[tl.Failure(mttf=20, mttr=3.6)])
    truths = {
        ("speed", 0): made(line, stations=[exponential(0.9), failing]),
        ("speed", 1): made(line, stations=[exponential(), failing.replace(time=tl.fit(1.08, 1))]),
        ("repair", 1): made(line, stations=[exponential(), quicker]),
        ("buffer", 0): made(line, buffers=[3]),
    }
    assert [(c.lever, c.index) for c in found.changes] == sorted(truths, key=truths.get)[::-1]
    for change in found.changes:
        assert_covers(change.gain, truths[change.lever, change.index] - made(line), widest=0.1)
        assert change.gain.error < found.result.throughput.error * 3


def test_a_cyclic_line_takes_the_same_searches():
    kinds = [
        tl.JobType(n, times=[tl.fit(m, 1) for m in t])
        for n, t in (("A", (1, 2, 1)), ("B", (2, 1, 1)))
    ]
    line = tl.CyclicLine(kinds, [0, 3])
    plan = tl.design.buffers(line)
    assert plan.choice["buffers"] == max(splits(3, 2), key=lambda sizes: made(line, buffers=sizes))
    assert len(tl.design.sensitivity(line).changes) == 5


def test_the_time_limit_returns_the_best_so_far(monkeypatch):
    count_steps_as_seconds(monkeypatch)
    with pytest.warns(tl.TaktlineWarning) as caught:
        plan = tl.design.buffers(uneven(3, 30), total=200, time_limit=40)
    assert any("best so far" in str(warning.message) for warning in caught)
    assert plan.stopped
    assert sum(plan.model.buffers) == 200


def test_an_interrupt_returns_the_best_so_far():
    calls = iter(range(10**9))

    def interrupt(_):
        if next(calls) == 40:
            raise KeyboardInterrupt

    with pytest.warns(tl.TaktlineWarning, match="an interrupt ended the search"):
        plan = tl.design.buffers(uneven(0), total=12, progress=interrupt)
    assert (plan.stopped, plan.proven, sum(plan.model.buffers)) == (True, False, 12)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"total": -1}, "total must be zero or more, got -1"),
        ({"total": 2.5}, "whole number, got 2.5"),
        ({"total": 3, "target": 1}, "not both"),
        ({"total": 3, "least": 2}, "total must be from 6"),
        ({"total": 30, "most": 2}, "from 0 to 6"),
        ({"costs": [1, 2]}, "costs must be one number or 3"),
        ({"least": 3, "most": 1}, "buffer 1: most must be at least 3, got 1"),
        ({"metod": "exact"}, 'did you mean "method"'),
    ],
)
def test_bad_questions_are_named(arguments, message):
    with pytest.raises(tl.InputError, match=message):
        tl.design.buffers(uneven(0), **arguments)


def test_the_command_prints_the_buffers_and_saves_the_model(tmp_path):
    tl.save(uneven(0), given := tmp_path / "line.toml")
    new = tmp_path / "new.toml"
    arguments = ["design", "buffers", str(given), "--total", "4", "--most", "9,1,9", "--json"]
    printed = json.loads(CliRunner().invoke(app, [*arguments, "-o", str(new)]).stdout)
    assert printed["buffers"] == list(tl.load(new).buffers)
    assert printed["result"]["throughput"]["value"] == pytest.approx(made(tl.load(new)))
    refused = CliRunner().invoke(app, [*arguments, "-o", str(given)])
    assert refused.exit_code == 2
    assert "is the input file" in refused.stderr


def test_a_kind_without_the_lever_is_refused():
    with pytest.raises(tl.InputError, match="model must be a Line, "):
        tl.design.buffers(tl.evaluate(uneven(0)))
    with pytest.raises(tl.InputError, match='"cyclic-line" has no servers'):
        tl.design.servers(tl.load(EXAMPLES / "mixed-models.toml"))


_FAILS = [tl.Failure(mttf=20, mttr=3)]


@pytest.mark.parametrize(
    "line",
    [
        tl.BernoulliLine([0.9, 0.8, 0.95], [0, 4]),
        tl.SlottedLine(
            [tl.SlottedStation(failure=p, repair=0.2) for p in (0.03, 0.05, 0.01)], [1, 7]
        ),
        tl.FluidLine([tl.FluidStation(speed=s, failures=_FAILS) for s in (1, 1, 3)], [0, 8]),
    ],
    ids=["bernoulli", "slotted", "fluid"],
)
def test_automated_lines_get_their_places_where_the_slow_machines_are(line):
    plan = tl.design.buffers(line, precision=0.005)
    assert sum(plan.model.buffers) == sum(line.buffers)
    assert plan.model.buffers[0] > plan.model.buffers[1]
    assert plan.gain.value > plan.gain.error
    changes = tl.design.sensitivity(line, precision=0.01).changes
    assert {change.lever for change in changes} >= {"repair", "buffer"}
    assert all(change.gain.value > -change.gain.error for change in changes)
