"""The stated errors of a simulation mean what they say, and it says when they may not."""

import itertools

import pytest
from scipy import stats

import taktline as tl
from support.clocks import count_steps_as_seconds
from support.lines import balanced, exponential
from taktline.methods._shared import _replications
from taktline.methods._shared._context import REPLICATIONS, OutOfTime, RunContext
from taktline.methods._shared._statistics import STUDENT

RUNS = 400
RARE = tl.Failure(mttf=2000, mttr=200)


@pytest.mark.parametrize(
    ("line", "options"),
    [
        (balanced(5, 4), {"precision": 0.005}),
        (balanced(5, 4), {"parts": 3200}),
        (tl.Line([exponential(2, servers=2), exponential(scrap=0.1)], [2]), {"precision": 0.01}),
        (balanced(3, 100), {"precision": 0.002}),
        (tl.Line([exponential(failures=[RARE])] * 2, [20]), {"precision": 0.02}),
    ],
    ids=["plain", "short", "events", "buffers of 100", "rare long failures"],
)
def test_intervals_cover_the_exact_value_95_times_in_100(line, options):
    truth = tl.evaluate(line, method="exact")
    runs = [
        tl.evaluate(line, method="simulation", seed=seed, threads=1, **options)
        for seed in range(RUNS)
    ]
    for measure in ("throughput", "wip", "lead_time"):
        exact = getattr(truth, measure).value
        estimates = [getattr(run, measure) for run in runs]
        covered = sum(abs(estimate.value - exact) <= estimate.error for estimate in estimates)
        assert 0.92 <= covered / RUNS <= 0.98, measure


def test_the_student_factor_is_that_of_the_replications():
    assert pytest.approx(stats.t(REPLICATIONS - 1).ppf(0.975)) == STUDENT


def test_a_warm_up_that_does_not_end_is_reported(monkeypatch):
    monkeypatch.setattr(_replications, "_MOST_WARM_UP_WORK", 1e7)
    with pytest.warns(tl.TaktlineWarning, match="had not settled"):
        result = tl.evaluate(balanced(2, 10_000), method="simulation")
    assert "had not settled" in result.warnings[0]


def test_a_run_too_short_for_the_failures_is_reported():
    line = tl.Line([exponential(failures=[RARE])])
    with pytest.warns(tl.TaktlineWarning, match="too few to see the rarest events"):
        tl.evaluate(line, method="simulation", parts=1000)


def test_a_run_too_short_for_a_quantile_is_reported():
    with pytest.warns(tl.TaktlineWarning, match=r"too few for the quantile 0\.999999,"):
        tl.evaluate(balanced(2, 1), quantiles=[0.5, 0.999999], parts=10_000)


def test_operations_that_vanish_beside_the_clock_are_reported():
    line = tl.Line([tl.Station(time=1e-9)], supply=tl.Supply(time=tl.Exponential(mean=1e9)))
    with pytest.warns(tl.TaktlineWarning, match="too short for a clock"):
        tl.evaluate(line, parts=10_000)


def test_replications_that_never_agree_end_with_a_warning(monkeypatch):
    """How far the stops of the two stations overlap is decided at the start, for good."""
    monkeypatch.setattr(_replications, "_MOST_WARM_UP_WORK", 1e7)
    stop = tl.Failure(mttf=tl.Constant(10), mttr=tl.Constant(1), clock="time")
    with pytest.warns(tl.TaktlineWarning) as caught:
        result = tl.evaluate(tl.Line([tl.Station(time=1, failures=[stop])] * 2, [0]))
    assert "keep the pace that its start gave it" in str(caught[0].message)
    assert 9 / 11 < result.throughput.value < 10 / 11


@pytest.mark.parametrize(
    ("interval", "cause"), [(1e-12, "even the shortest warm-up"), (1e12, "the rarest events")]
)
def test_failures_too_frequent_or_too_rare_to_simulate_are_refused(interval, cause):
    line = tl.Line([tl.Station(time=1, failures=[tl.Failure(mttf=interval, mttr=interval)])])
    with pytest.raises(tl.InputError, match=f"{cause}.* many hours"):
        tl.evaluate(line)


def test_a_failure_too_rare_to_matter_is_in_the_error_of_the_down_share():
    line = tl.Line([exponential(failures=[tl.Failure(mttf=1e12, mttr=1e3)])])
    down = tl.evaluate(line, method="simulation").stations[0].down
    assert (down.value, down.error) == (0, pytest.approx(1e-9, rel=1e-6, abs=0))


def test_the_time_limit_returns_what_there_is(monkeypatch):
    count_steps_as_seconds(monkeypatch)
    with pytest.warns(tl.TaktlineWarning, match="time limit"):
        result = tl.evaluate(balanced(5, 4), method="simulation", precision=1e-9, time_limit=12)
    assert result.throughput.value == pytest.approx(0.7659338559, abs=3 * result.throughput.error)
    assert result.throughput.error < 0.01


@pytest.mark.parametrize("steps", [0, 1, 2])
def test_a_time_limit_during_the_warm_up_returns_what_that_saw(steps, monkeypatch):
    reports = itertools.count()

    def stall(context, task, *share):
        if task == "Simulating" or (task == "Warming up" and next(reports) == steps):
            raise OutOfTime("the time limit has passed")

    monkeypatch.setattr(RunContext, "report", stall)
    options = {"method": "simulation", "time_limit": 1000, "quantiles": [0.5]}
    if not steps:
        with pytest.raises(tl.ComputationError, match="the time limit has passed"):
            tl.evaluate(balanced(2, 1), **options)
        return
    with pytest.warns(tl.TaktlineWarning, match="meant as its warm-up.*no quantiles"):
        result = tl.evaluate(balanced(2, 1), **options)
    assert result.throughput.value == pytest.approx(3 / 4, abs=2 * result.throughput.error)
    assert result.throughput.error < 0.08
    assert not result.lead_time_quantiles


def fed_at_random(rate, cycle, failure):
    """An M/G/1 queue, and its WIP with the feeder by Pollaczek and Khinchine."""
    stations = [exponential(1 / rate), tl.Station("filler", time=cycle, failures=[failure])]
    stops, repair = cycle / failure.mttf.mean, failure.mttr
    mean = cycle + stops * repair.mean
    square = mean**2 + stops * repair.mean**2 * (1 + repair.scv)
    queue = rate**2 * square / 2 / (1 - rate * mean)
    return tl.Line(stations, [float("inf")]), 1 + rate * mean + queue


def test_a_stop_that_no_run_sees_widens_the_errors_of_the_queue():
    line, wip = fed_at_random(8, 0.1, tl.Failure(mttf=31_536_000, mttr=1200))
    assert wip == pytest.approx(4.862, abs=1e-3)
    with pytest.warns(tl.TaktlineWarning, match='"filler" has a stop that comes only once in 315,'):
        result = tl.evaluate(line)
    assert abs(result.wip.value - wip) < result.wip.error < wip
    assert abs(result.lead_time.value - wip / 8) < result.lead_time.error
    assert result.throughput.error < 0.001 * 8


@pytest.mark.parametrize("scv", [3, 10])
def test_heavy_tailed_repairs_before_an_unlimited_queue_are_reported(scv):
    line, wip = fed_at_random(0.7, 1, tl.Failure(mttf=100, mttr=tl.LogNormal(mean=10, scv=scv)))
    with pytest.warns(tl.TaktlineWarning, match='longest repairs at station "filler" are too rare'):
        runs = [tl.evaluate(line, seed=seed) for seed in range(20)]
    assert all(run.warnings or abs(run.wip.value - wip) <= run.wip.error for run in runs)
    assert not tl.evaluate(line.replace(buffers=[10])).warnings


def test_stops_that_flicker_are_refused_at_once():
    line = tl.Line([tl.Station("saw", time=1, failures=[tl.Failure(mttf=1e-9, mttr=1e-9)])])
    with pytest.raises(tl.InputError, match=r'"saw".* mttf of 1e-09.* 2 times as long'):
        tl.evaluate(line)
