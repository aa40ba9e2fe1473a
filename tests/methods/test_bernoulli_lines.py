import math
from dataclasses import replace

import numpy as np
import pytest

import taktline as tl
from support.bernoulli_lines import LINES, PAPER
from taktline import BernoulliLine, _core

INF = math.inf


def measures(result):
    shares = [x for s in result.stations for x in (s.working, s.blocked, s.starved, s.down)]
    levels = [buffer.level for buffer in result.buffers]
    queue = [result.supply.queue] if result.supply else []
    return [result.throughput, result.wip, result.lead_time, *shares, *levels, *queue]


def values(result):
    return [each.value for each in measures(result)]


def simulated(line, **options):
    return tl.evaluate(line, method="simulation", **options)


def test_table_3_1():
    for p, release, printed in PAPER["identical"]:
        result = tl.evaluate(BernoulliLine([p] * 10, release=release))
        assert result.method == "exact"
        assert result.lead_time.value / 10 == pytest.approx(printed, abs=0.005)


def test_table_4_1():
    for name, release, formula, simulation in PAPER["lead_times"]:
        lead_time = tl.evaluate(BernoulliLine(LINES[name], release=release)).lead_time.value
        assert lead_time == pytest.approx(formula, abs=0.005)
        assert lead_time == pytest.approx(simulation, rel=0.01)


@pytest.mark.parametrize("method", ["exact", "meerkov"])
@pytest.mark.parametrize("case", PAPER["finite"])
def test_finite_buffers_agree_with_a_separate_program(case, method):
    line = BernoulliLine(case["efficiencies"], [n - 1 for n in case["capacities"]])
    result = tl.evaluate(line, method=method)
    occupancies = [
        buffer.level.value + 1 - after.starved.value / (1 - after.down.value)
        for buffer, after in zip(result.buffers, result.stations[1:], strict=True)
    ]
    assert [result.throughput.value, *occupancies] == pytest.approx(case[method], abs=1e-6)
    assert result.wip.value == pytest.approx(1 + sum(occupancies))
    assert (result.throughput.error is None) == (method == "meerkov" and len(line.buffers) > 1)


@pytest.mark.parametrize(
    "line",
    [
        BernoulliLine([0.7], release=0.5),
        BernoulliLine([0.7], cards=3),
        BernoulliLine([0.8, 0.8], [20]),
        BernoulliLine([0.9, 0.7], [100]),
        BernoulliLine([0.7, 0.9, 0.9, 0.7], [4, 0, 7]),
        BernoulliLine([0.004, 0.003, 0.005], [1, 2]),
        BernoulliLine([0.999, 0.998, 0.999], [1, 2]),
        BernoulliLine([1, 1, 0.8, 1, 0.9], [2, 0, 3, 1]),
        BernoulliLine([0.6, 0.9, 0.8]),
        BernoulliLine([0.8, 0.7, 0.9, 0.85], [1, INF, 0]),
        BernoulliLine([0.5, 0.6, 0.5], release=0.47),
        BernoulliLine([0.9, 0.8, 0.85], [1, 2], release=0.68),
        BernoulliLine([0.9, 0.6, 1, 0.7], cards=9),
        BernoulliLine([0.9, 0.9, 0.9], cards=70),
        BernoulliLine([0.9, 0.8, 0.7, 0.8], [0, INF, 1], cards=6),
        BernoulliLine([1, 1, 0.7], [0, 1], cards=5),
    ],
    ids=repr,
)
def test_simulation_and_exact_solution_agree(line):
    exact, found = tl.evaluate(line, method="exact"), simulated(line, precision=0.0015)
    for truth, estimate in zip(measures(exact), measures(found), strict=True):
        assert truth.error < 1e-4 * max(1, truth.value)
        assert abs(truth.value - estimate.value) <= 2 * estimate.error + truth.error
        assert estimate.error < 0.05 * max(1, truth.value)
    for result in (exact, found):
        for s in result.stations:
            assert sum(map(float, (s.working, s.blocked, s.starved, s.down))) == pytest.approx(1)


def test_the_intervals_cover_the_truth():
    line = BernoulliLine([0.83, 0.71, 0.9], [2, 5])
    truth = tl.evaluate(line)
    runs = [simulated(line, parts=200_000, seed=seed) for seed in range(100)]
    for name in ("throughput", "lead_time"):
        found, exact = [getattr(run, name) for run in runs], getattr(truth, name).value
        assert 88 <= sum(abs(each.value - exact) <= each.error for each in found) < 100


@pytest.mark.parametrize("p", [0.5, 0.7, 127.5 / 128, 1 / 300])
def test_draws_have_the_mean_and_the_variance_of_independent_ones(p):
    slots = 10**8
    found = simulated(BernoulliLine([p]), parts=slots).throughput
    deviation = math.sqrt(p * (1 - p) / slots)
    assert found.value == pytest.approx(p, abs=4 * deviation)
    assert found.error == pytest.approx(2 * deviation, rel=0.4)


@pytest.mark.parametrize(
    "line",
    [
        BernoulliLine([0.8, 0.7, 0.9], [1, 40]),
        BernoulliLine([0.8, 0.7], batch=40, interval=60),
        BernoulliLine([0.8, 0.7], cards=5),
    ],
)
def test_a_seed_gives_the_same_on_every_instruction_set(line, monkeypatch):
    results = []
    for isa in _core.supported_isas():
        monkeypatch.setenv("TAKTLINE_ISA", isa)
        results.append(simulated(line, parts=100_001, seed=4))
    assert all(result == results[0] for result in results)
    assert simulated(line, parts=100_001, seed=5) != results[0]


def test_the_closed_forms_are_those_of_the_chain():
    for rule, places in (({"release": 0.4}, 40), ({"cards": 40}, 37)):
        formula = tl.evaluate(BernoulliLine([0.6, 0.9, 0.8], **rule))
        chain = tl.evaluate(BernoulliLine([0.6, 0.9, 0.8], [places, INF], **rule), method="exact")
        assert "states" in chain.details
        assert "states" not in formula.details
        assert values(chain) == pytest.approx(values(formula), abs=1e-6)


def test_batches_on_machines_that_never_fail():
    for batch, interval in ((5, 8), (8, 8), (700, 1000)):
        result = simulated(BernoulliLine([1, 1, 1], batch=batch, interval=interval))
        assert result.lead_time.value == pytest.approx(3 + (batch - 1) / 2, rel=1e-3)
        assert result.throughput.value == pytest.approx(batch / interval, rel=1e-3)


@pytest.mark.parametrize("method", ["exact", "simulation"])
@pytest.mark.parametrize("buffers", [[0, 0, 0], [3, 0, INF], [INF] * 3])
@pytest.mark.parametrize(
    ("rule", "rate", "wip"),
    [({}, 1, 4), ({"release": 1}, 1, 4), ({"cards": 3}, 0.75, 3), ({"cards": 6}, 1, 6)],
)
def test_a_line_that_never_fails(method, buffers, rule, rate, wip):
    result = tl.evaluate(BernoulliLine([1] * 4, buffers, **rule), method=method)
    assert (result.throughput.value, result.wip.value) == pytest.approx((rate, wip), rel=2e-3)


def test_two_nearly_equal_machines_keep_their_digits():
    for places in (0, 9, 10**9):
        for gap in (0, 1e-16, -2e-16):
            result = tl.evaluate(BernoulliLine([0.7, 0.7 + gap], [places]))
            assert result.throughput.value == pytest.approx(
                0.7 * (1 - 0.3 / (places + 1.3)), rel=1e-12
            )
            assert result.buffers[0].level.value == pytest.approx(
                (places + 1) / (places + 1.3) * places / 2, rel=1e-6
            )


def test_a_long_loop_neither_overflows_nor_loses_a_card():
    for efficiencies in ([1e-6, 0.5, 1e-5], [0.999999] * 30, [0.5] * 30):
        result = tl.evaluate(BernoulliLine(efficiencies, cards=5000))
        queues = result.supply.queue.value + sum(b.level.value for b in result.buffers)
        held = sum(result.throughput.value / p for p in efficiencies)
        assert queues + held == pytest.approx(5000, rel=1e-9)


def test_reversal_keeps_the_throughput_and_a_place_raises_it():
    line = BernoulliLine([0.9, 0.6, 0.8, 0.7], [0, 3, 1])
    back = BernoulliLine(line.efficiencies[::-1], line.buffers[::-1])
    for method in ("exact", "meerkov"):
        rate, reversed_rate, more = (
            tl.evaluate(each, method=method).throughput.value
            for each in (line, back, line.replace(buffers=[1, 3, 1]))
        )
        assert rate == pytest.approx(reversed_rate, rel=1e-8)
        assert more > rate


def test_the_aggregation_converges_and_is_near_the_simulation():
    random = np.random.default_rng(1)
    for count in (5, 10, 20, 40):
        line = BernoulliLine(random.uniform(0.7, 0.95, count), random.integers(1, 8, count - 1))
        found, truth = tl.evaluate(line, method="meerkov"), simulated(line)
        assert found.details["converged"]
        assert found.throughput.value == pytest.approx(truth.throughput.value, rel=0.03)


def test_the_aggregation_tells_nearly_equal_bottlenecks_apart():
    line = BernoulliLine([0.7, 0.9, 0.9, 0.7 - 1e-7], [200] * 3)
    assert tl.evaluate(line, method="meerkov").buffers[1].level.value > 195
    with pytest.warns(tl.TaktlineWarning, match="two equal bottlenecks"):
        tl.evaluate(line.replace(efficiencies=[0.7, 0.9, 0.9, 0.7]), method="meerkov")


def test_the_aggregation_under_a_release_is_near_the_simulation():
    line = BernoulliLine([0.9, 0.8, 0.85, 0.9], [2, INF, 2], release=0.6)
    found, truth = (tl.evaluate(line, method=method) for method in ("meerkov", "simulation"))
    assert found.throughput.value == pytest.approx(0.6)
    assert found.lead_time.value == pytest.approx(truth.lead_time.value, rel=0.05)


def test_the_cycle_time_scales_rates_and_times_alone():
    line = BernoulliLine([0.9, 0.8, 0.85], [1, 2], release=0.6, stations=["a", "b", "c"])
    slots, slow = tl.evaluate(line), tl.evaluate(line.replace(cycle_time=1e9))
    assert slow.throughput.value == pytest.approx(0.6e-9, rel=1e-12, abs=0)
    assert slow.lead_time.value == pytest.approx(1e9 * slots.lead_time.value)
    assert replace(slow, throughput=slots.throughput, lead_time=slots.lead_time) == slots
    assert slots.bottleneck == "b"


def test_the_search_for_buffers_takes_it():
    line = BernoulliLine([0.95, 0.7, 0.8], [4, 0])
    splits = [line.replace(buffers=[first, 4 - first]) for first in range(5)]
    best = max(splits, key=lambda each: tl.evaluate(each).throughput.value)
    assert tl.design.buffers(line).model == best


def test_auto_simulates_what_the_chain_cannot_take():
    line = BernoulliLine([0.9] * 30, [4] * 29)
    assert tl.evaluate(line).method == "simulation"
    with pytest.raises(tl.MethodError, match=r'too large.*use method "simulation" or "meerkov"'):
        tl.evaluate(line, method="exact")
    for method in ("exact", "meerkov"):
        with pytest.raises(tl.MethodError, match=r'got batch; use method "simulation"$'):
            tl.evaluate(BernoulliLine([0.9], batch=1, interval=2), method=method)


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_files_keep_the_model(suffix, tmp_path):
    line = BernoulliLine(np.array([1, 0.5, 0.7]), [0, INF], batch=2, interval=9, cycle_time=3)
    tl.save(line, tmp_path / f"line.{suffix}")
    assert tl.load(tmp_path / f"line.{suffix}") == line


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"efficiencies": [0.9, 1.2]}, "station 2: efficiency must be a probability above 0 and"),
        ({"efficiencies": [0, 1], "stations": ["saw", "b"]}, 'station "saw": .* at most 1, got 0'),
        ({"efficiencies": [0.9, "high"]}, 'station 2: efficiency must be a number, got "high"'),
        ({"efficiencies": [math.nan]}, "must be a number, got nan"),
        ({"efficiencies": [1e-12]}, "at least 1e-09, got 1e-12"),
        ({"efficiencies": []}, "efficiencies must have 1 to"),
        ({"release": -0.1}, "release must be a probability above 0 and at most 1, got -0.1"),
        ({"buffers": [1, 1]}, "buffers must have 1 size for 2 stations"),
        ({"stations": ["saw"]}, "stations must have 2 names"),
        ({"release": 0.5, "cards": 3}, "got release and cards"),
        ({"batch": 3}, "interval is missing"),
        ({"cards": 0}, "cards must be a whole number from 1"),
    ],
)
def test_bad_models_are_named(fields, message):
    with pytest.raises(tl.InputError, match=message):
        BernoulliLine(**{"efficiencies": [0.9, 0.8]} | fields)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (
            {"release": 0.8},
            "above 0 and below 0.8 parts a slot, the capacity of station 2, got 0.8",
        ),
        ({"release": 0.75, "buffers": [0]}, "below 0.734694 .* station 1 to station 2, got 0.75"),
        ({"batch": 48, "interval": 60}, "batch must be at most 47 .* got 48"),
        ({"batch": 1, "interval": 1}, "no batch is small enough"),
        ({}, "fed 0.9 parts a slot by station 1, which is not below 0.8"),
        ({"efficiencies": [0.9, 0.8, 0.8, 0.9], "buffers": [2, INF, 2]}, "an unlimited buffer"),
        ({"efficiencies": [0.9] * 20, "buffers": [1] * 19, "release": 0.85}, r"below 0.7\d+ ±"),
    ],
)
def test_an_unstable_line_is_refused_with_its_limit(fields, message):
    with pytest.raises(tl.UnstableError, match=message):
        tl.evaluate(BernoulliLine(**{"efficiencies": [0.9, 0.8]} | fields))
