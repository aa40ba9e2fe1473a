import math
import zlib

import pytest
from scipy import stats

import taktline as tl
from support.lines import (
    EXAMPLES,
    assert_agree,
    assert_covers,
    balanced,
    cases,
    exponential,
    line_of,
    random_line,
)
from taktline import _core

both_engines = pytest.mark.parametrize("engine", ["lanes", "events"])


def simulate(line, **options):
    return tl.evaluate(line, method="simulation", **options)


@pytest.mark.parametrize("seed", range(30))
def test_the_event_engine_agrees_with_the_exact_chain(seed):
    line = random_line(seed)
    assert_agree(simulate(line, engine="events", parts=300_000), tl.evaluate(line, method="exact"))


@pytest.mark.parametrize("seed", range(100, 130))
def test_the_lane_kernel_agrees_with_the_exact_chain(seed):
    line = random_line(seed, for_lanes=True)
    assert_agree(simulate(line, engine="lanes", parts=10**6), tl.evaluate(line, method="exact"))


def test_the_engines_agree_on_times_that_no_chain_takes():
    stop = tl.Failure(mttf=tl.Weibull(mean=30, scv=0.3), mttr=tl.Constant(3))
    stations = [
        tl.Station(time=tl.LogNormal(mean=1, scv=0.8), scrap=0.1),
        tl.Station(time=0.9, failures=[stop, tl.Failure(mttf=tl.Constant(50), mttr=1)]),
        tl.Station(time=tl.Uniform(0.2, 0.8), rework=0.3),
        tl.Station(time=tl.Empirical([0.5, 0.6, 2])),
    ]
    line = tl.Line(stations, [2, math.inf, 0], supply=tl.Supply(time=1.5, buffer=1))
    lanes, events = (
        simulate(line, engine=engine, parts=10**6, quantiles=[0.5, 0.95])
        for engine in ("lanes", "events")
    )
    assert_agree(lanes, events)


@pytest.mark.parametrize("case", cases("cox2_lines", lambda case: "printed" in case))
def test_cox2_lines(case):
    throughput = simulate(line_of(case), precision=3e-4).throughput
    margin = 0.001 if "simulated" in case else 0.0024
    assert throughput.value == pytest.approx(case["printed"], abs=margin + 2 * throughput.error)
    assert throughput.error <= 3e-4 * throughput.value


@pytest.mark.parametrize("case", cases("multi_server_lines"))
def test_multi_server_lines(case):
    # With one seed the cases would share their random numbers, and so their luck.
    result = simulate(line_of(case), parts=500_000, seed=zlib.crc32(case["id"].encode()))
    throughput, lead_time = result.throughput, result.lead_time
    assert throughput.error < 0.01 * case["throughput"]
    assert lead_time.error < 0.04 * case["lead_time"]
    assert abs(throughput.value - case["printed"]) <= 0.005 * case["printed"] + throughput.error
    assert abs(throughput.value - case["throughput"]) <= 2 * math.hypot(
        throughput.error, case["half_width"]
    )
    assert abs(lead_time.value - case["lead_time"]) <= 2 * math.hypot(
        lead_time.error, case["lead_time_half_width"]
    )
    if printed := case["printed_lead_time"]:
        noise = lead_time.error + case["lead_time_half_width"]
        assert abs(lead_time.value - printed) <= 0.01 * printed + noise


# Throughput with its half-width, and WIP, from a separate simulator.
@pytest.mark.parametrize(
    ("name", "throughput", "half_width", "wip"),
    [
        ("light-bulbs", 11.413, 0.007, 11.413 * 1.814),
        ("nineteen-machines", 1.68338, 0.00577, 162.12),
        ("eight-machines", 0.00366064, 7.5e-7, 94.09),
    ],
)
def test_the_real_lines(name, throughput, half_width, wip):
    result = tl.evaluate(tl.load(EXAMPLES / f"{name}.toml"), precision=0.002)
    assert result.throughput.error <= 0.002 * result.throughput.value
    assert abs(result.throughput.value - throughput) <= 1.5 * (result.throughput.error + half_width)
    assert abs(result.wip.value - wip) <= 2 * result.wip.error + 0.005 * wip
    assert result.wip.error < 0.02 * wip


@both_engines
def test_constant_times_give_the_slowest_rate_and_ties_lose_no_part(engine):
    stations = [
        tl.Station(name, time=time) for name, time in zip("abcd", [1, 2, 2, 1], strict=True)
    ]
    result = simulate(tl.Line(stations, [3, 0, 0]), engine=engine)
    assert result.throughput.value == pytest.approx(0.5, rel=1e-12)
    assert result.wip.value == pytest.approx(1 + 3 + 1 + 1 + 0.5, rel=1e-12)
    shares = [(s.working.value, s.blocked.value, s.starved.value) for s in result.stations]
    assert shares == [(0.5, 0.5, 0), (1, 0, 0), (1, 0, 0), (0.5, 0, 0.5)]


@both_engines
def test_an_hour_a_part_makes_24_a_day(engine):
    line = tl.Line([tl.Station(time=1 / 24)] * 3, [0, 0])
    assert simulate(line, engine=engine, parts=24 * 32).throughput.value == pytest.approx(24, 1e-11)


@both_engines
def test_a_part_that_arrives_as_the_server_is_freed_is_not_lost(engine):
    line = tl.Line([tl.Station(time=1)], supply=tl.Supply(time=1, buffer=0))
    assert simulate(line, engine=engine).supply.lost.value == 0


def test_servers_that_finish_in_step_get_an_honest_error():
    result = simulate(tl.Line([tl.Station(time=1, servers=97)]), parts=10_000)
    assert_covers(result.throughput, 97, widest=0.15)


@both_engines
def test_a_slowly_filling_buffer_is_waited_for(engine):
    line = tl.Line([tl.Station(time=1), tl.Station(time=1.001)], [50])
    assert simulate(line, engine=engine).buffers[0].level.value == pytest.approx(50)


@both_engines
def test_lead_time_quantiles_of_two_queues_in_series_are_erlang(engine):
    stations = [tl.Station(time=1e-9), exponential(0.5), exponential(0.5)]
    line = tl.Line(stations, [math.inf] * 2, supply=tl.Supply(time=tl.Exponential(mean=1)))
    result = simulate(line, engine=engine, parts=10**6, quantiles=[0.99, 0.5])
    assert list(result.lead_time_quantiles) == [0.5, 0.99]
    for probability, estimate in result.lead_time_quantiles.items():
        assert_covers(estimate, stats.gamma(2).ppf(probability))
        assert estimate.error < 0.03 * estimate.value


@pytest.mark.parametrize("seed", range(6))
def test_shares_add_up_and_littles_law_holds(seed):
    line = random_line(seed)
    line = line.replace(stations=[station.replace(scrap=0) for station in line.stations])
    result = simulate(line, parts=50_000)
    for s in result.stations:
        assert sum(map(float, (s.working, s.blocked, s.starved, s.down))) == pytest.approx(1)
    assert result.wip.value == pytest.approx(result.throughput.value * result.lead_time.value)


@both_engines
def test_a_seed_gives_one_result_on_any_threads_and_instruction_set(engine, monkeypatch):
    times = [
        *(tl.fit(1, scv) for scv in (0.03, 0.3, 1, 2, 900)),
        *(family(mean=1, scv=2) for family in (tl.Gamma, tl.Weibull, tl.LogNormal)),
        tl.Uniform(0, 2),
        tl.Triangular(0, 1, 2),
        *(tl.Normal(mean=1, sd=sd) for sd in (0.6, 0.95)),
        tl.Empirical([0.5, 1.5]),
        tl.Hyperexponential(rates=[1, 2], probabilities=[0.5, 0.5]),
    ]
    stop = [tl.Failure(mttf=50, mttr=2)]
    stations = [tl.Station(time=time, failures=stop, scrap=0.01, rework=0.05) for time in times]
    line = tl.Line(stations, [1] * (len(times) - 1))
    options = {"engine": engine, "precision": 0.2, "quantiles": [0.9]}
    first = simulate(line, seed=7, threads=1, **options)
    assert "baseline" in _core.supported_isas()
    for threads, isa in enumerate(_core.supported_isas(), start=2):
        monkeypatch.setenv("TAKTLINE_ISA", isa)
        again = simulate(line, seed=7, threads=threads, **options)
        assert (again, again.details["instruction_set"]) == (first, isa)
    assert first.details["seed"] == 7
    assert simulate(line, seed=8, **options).throughput != first.throughput


def test_an_unknown_instruction_set_is_named(monkeypatch):
    monkeypatch.setenv("TAKTLINE_ISA", "mmx")
    with pytest.raises(tl.InputError, match=r'TAKTLINE_ISA must be baseline.*got "mmx"'):
        simulate(balanced(2, 1))


def test_two_designs_share_their_random_numbers():
    def gain(seed):
        lines = (balanced(4, 3), balanced(4, 3).replace(buffers=[3, 4, 3]))
        before, after = (simulate(line, parts=20_000, seed=seed).throughput for line in lines)
        return after.value - before.value, before.error

    gains, errors = zip(*map(gain, range(20)), strict=True)
    assert stats.tstd(gains) < 0.3 * min(errors)
    exact = [tl.evaluate(balanced(4, 3).replace(buffers=[3, n, 3])).throughput for n in (3, 4)]
    assert stats.tmean(gains) == pytest.approx(exact[1].value - exact[0].value, rel=0.1)


@both_engines
def test_parts_fixes_the_length(engine):
    assert simulate(balanced(3, 1), engine=engine, parts=10_008).details["parts"] == 10_008


def test_the_lane_kernel_refuses_what_its_recursion_cannot_do():
    line = tl.Line([exponential(name="weld", servers=2)])
    assert simulate(line, precision=0.01).details["engine"] == "lanes"
    assert simulate(line, precision=0.01, quantiles=[0.5]).details["engine"] == "events"
    with pytest.raises(tl.MethodError, match=r'"weld".*single servers for quantiles, got 2'):
        simulate(line, engine="lanes", quantiles=[0.5])
    wearing = [tl.Failure(mttf=tl.Weibull(mean=50, scv=0.2), mttr=2)]
    with pytest.raises(tl.MethodError, match="uptimes are not exponential, got 2"):
        simulate(tl.Line([exponential(servers=2, failures=wearing)]), engine="lanes")
