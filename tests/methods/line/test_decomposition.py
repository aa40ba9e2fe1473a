"""Overlapping windows against exact chains, closed forms and simulations."""

import math

import numpy as np
import pytest

import taktline as tl
from support.lines import assert_covers, balanced, cases, exponential, measures, random_line
from taktline.methods.line.decomposition import _sweeps


def decompose(line, **options):
    return tl.evaluate(line, method="decomposition", **options)


def from_grid(case):
    stations = [
        tl.Station(
            time=tl.fit(
                count / (case["fast_rate"] if j == case["fast_station"] else 1), case["scv"]
            ),
            servers=count,
        )
        for j, count in enumerate(case["servers"])
    ]
    return tl.Line(stations, [case["buffer"]] * (len(stations) - 1))


def test_a_sample_of_the_grid_is_close_to_its_simulations():
    sample = [each.values[0] for each in cases("multi_server_grid")[::23]]
    results = [decompose(from_grid(case)) for case in sample]
    off = np.array(
        [r.throughput.value - c["throughput"] for r, c in zip(results, sample, strict=True)]
    )
    wip = [r.wip.value / c["wip"] - 1 for r, c in zip(results, sample, strict=True)]
    relative = np.abs(off) / [case["throughput"] for case in sample]
    assert relative.mean() < 0.01
    assert relative.max() < 0.05
    assert np.abs(wip).mean() < 0.025
    stated = [r.throughput.error + c["half_width"] for r, c in zip(results, sample, strict=True)]
    assert np.mean(np.abs(off) <= stated) >= 0.9


def test_wider_windows_come_closer_to_the_exact_chain():
    line, exact = balanced(5, 4), 0.7659338559
    results = [decompose(line, width=width).throughput for width in (2, 3, 4, 5)]
    off = [abs(each.value - exact) for each in results]
    assert off == sorted(off, reverse=True)
    assert off[-1] < 1e-9
    for each in results:
        assert_covers(each, exact, errors=1)


@pytest.mark.parametrize("seed", range(12))
def test_failures_scrap_and_supply_are_near_the_exact_chain(seed):
    short = random_line(seed)
    line = short.replace(stations=[*short.stations, exponential(0.8)], buffers=[*short.buffers, 1])
    exact = tl.evaluate(line, method="exact")
    result = decompose(line, width=3)
    assert result.throughput.value == pytest.approx(exact.throughput.value, rel=0.02)
    assert result.wip.value == pytest.approx(exact.wip.value, rel=0.03)
    assert measures(result).keys() == measures(exact).keys()
    for ours, theirs in zip(result.stations, exact.stations, strict=True):
        for share in ("working", "blocked", "starved", "down"):
            assert getattr(ours, share).value == pytest.approx(
                getattr(theirs, share).value, abs=0.02
            )


@pytest.mark.parametrize("rate", [1, 0.9999, 1.001, 0.5, 2])
def test_two_stations_with_a_buffer_of_ten_thousand_are_a_finite_queue(rate):
    result = decompose(tl.Line([exponential(1 / rate), exponential()], [10_000]))
    parts = np.arange(10_003)
    weights = np.exp((parts - (rate > 1) * 10_002) * math.log(rate))
    weights /= weights.sum()
    assert result.throughput.value == pytest.approx(1 - weights[0], rel=1e-7)
    level = weights @ np.clip(parts - 1, 0, 10_000)
    assert result.buffers[0].level.value == pytest.approx(level, rel=1e-4)


def test_a_balanced_line_with_buffers_of_ten_thousand_is_nearly_symmetric():
    result = decompose(balanced(6, 10_000))
    assert result.details["converged"]
    assert 1 - 3e-4 < result.throughput.value < 1 - 1 / 10_003
    levels = [buffer.level for buffer in result.buffers]
    for one, mirrored in zip(levels, reversed(levels), strict=True):
        assert one.value + mirrored.value == pytest.approx(10_000, abs=one.error + mirrored.error)
        assert one.value + mirrored.value == pytest.approx(10_000, rel=0.01)


def test_unlimited_buffers_give_jacksons_network():
    means = [0.5, 0.8, 0.9, 0.7]
    supply = tl.Supply(time=tl.Exponential(mean=1))
    result = decompose(tl.Line(map(exponential, means), [math.inf] * 3, supply=supply))
    assert result.throughput.value == pytest.approx(1, rel=1e-4)
    queues = [result.supply.queue, *(buffer.level for buffer in result.buffers)]
    assert [queue.value for queue in queues] == pytest.approx(
        [load**2 / (1 - load) for load in means], rel=2e-3
    )


def test_a_long_line_with_twin_bottlenecks_matches_its_simulation():
    means = np.random.default_rng(1).uniform(0.5, 0.9, 120)
    means[[20, 95]] = 1.0
    line = tl.Line(map(exponential, means), [3] * 119)
    result = decompose(line, width=3)
    simulated = tl.evaluate(line, method="simulation", precision=0.002)
    assert result.details["converged"]
    assert result.throughput.value == pytest.approx(simulated.throughput.value, rel=0.015)


@pytest.mark.parametrize(
    "time", [tl.LogNormal(mean=1, scv=0.6), tl.Uniform(low=0.5, high=1.5), tl.Constant(1)]
)
def test_other_times_are_fitted_and_the_result_says_so(time):
    line = tl.Line([exponential(0.8), tl.Station("odd", time=time), exponential(0.9)], [2, 2])
    with pytest.warns(tl.TaktlineWarning, match='station "odd" were fitted by their moments'):
        result = decompose(line)
    assert_covers(result.throughput, tl.evaluate(line).throughput.value, errors=1)


def test_extrapolated_shares_add_up_and_carry_the_flow():
    failure = tl.Failure(mttf=200, mttr=4, clock="time")
    stations = [
        tl.Station(time=tl.fit(3, 0.05), servers=3),
        tl.Station(time=tl.fit(1.8, 0.1), servers=2, failures=[failure], scrap=0.1),
        tl.Station(time=tl.fit(4, 0.1), servers=4),
    ]
    line = tl.Line(stations, [1, 2])
    result, simulated = decompose(line), tl.evaluate(line, method="simulation", precision=0.002)
    assert result.details["extrapolated"]
    assert_covers(result.throughput, simulated.throughput.value, errors=1)
    assert result.stations[2].working.value == pytest.approx(result.throughput.value)
    assert result.stations[1].down.value == pytest.approx(4 / 204)
    for station in result.stations:
        shares = (station.working, station.blocked, station.starved, station.down)
        assert sum(share.value for share in shares) == pytest.approx(1)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_time_unit_changes_nothing(unit):
    def line(scale):
        return tl.Line(
            [tl.Station(time=tl.fit(m * scale, 2)) for m in (1, 0.9, 1.1, 1, 1)], [9] * 4
        )

    plain, scaled = decompose(line(1)), decompose(line(unit))
    assert scaled.throughput.value * unit == pytest.approx(plain.throughput.value, rel=1e-4)
    assert scaled.wip.value == pytest.approx(plain.wip.value, rel=1e-3)


def test_a_result_that_did_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(_sweeps, "_MOST_SWEEPS", 2)
    with pytest.warns(tl.TaktlineWarning, match="did not converge"):
        assert not decompose(balanced(12, 3)).details["converged"]


def test_a_window_that_is_too_large_is_refused_with_a_method_that_works():
    with pytest.raises(tl.MethodError, match=r"station 2 to station 11 has .* smaller width"):
        decompose(balanced(12, 5), width=10)
    crowd = tl.Station(time=tl.fit(100, 2), servers=100)
    with pytest.raises(tl.MethodError, match=r'1,000,000 states.*use method .*"simulation"'):
        decompose(tl.Line([crowd] * 3, [5, 5]))


def test_other_methods_refuse_a_width():
    with pytest.raises(tl.MethodError, match=r'option width; use method "decomposition"'):
        tl.evaluate(balanced(3, 1), method="exact", width=2)


def test_a_single_station_makes_parts_at_its_own_rate():
    line = tl.Line([tl.Station(time=tl.fit(mean=4, scv=2), servers=3)])
    assert tl.evaluate(line, method="decomposition").throughput.value == pytest.approx(0.75)
