"""The decompositions of Helber and of van Vuuren, Adan and Resing-Sassen."""

import math
import re
from functools import reduce

import numpy as np
import pytest

import taktline as tl
from support.lines import balanced, cases, exponential, line_of, measures
from taktline.methods._shared._context import Options, RunContext
from taktline.methods.line.pairs import _sweeps
from taktline.methods.line.pairs._pair import solve_pair
from taktline.methods.line.pairs._super_servers import SuperServer
from taktline.methods.line.pairs._superposition import superposed_scv
from taktline.methods.line.pairs._two_phases import TwoPhases

both = pytest.mark.parametrize("method", ["helber", "van-vuuren"])
JOB = RunContext(Options(), lambda _: None)


def line(rates, scvs, buffers, servers=None):
    """`rates` are those of whole stations."""
    servers = servers or [1] * len(rates)
    each = np.divide(rates, servers)
    return line_of({"rates": each, "scv": scvs, "buffers": buffers, "servers": servers})


def values(result):
    return {path: estimate.value for path, estimate in measures(result).items()}


def assert_exact(model, method):
    exact = values(tl.evaluate(model, method="exact"))
    assert values(tl.evaluate(model, method=method)) == pytest.approx(exact, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize("case", cases("cox2_lines", lambda case: "printed" in case))
def test_helber_gives_the_published_throughputs(case):
    result = tl.evaluate(line_of(case), method="helber")
    assert result.throughput.value == pytest.approx(case["printed_decomposition"], abs=0.0006)


@both
@pytest.mark.parametrize("case", cases("cox2_lines", lambda case: "level" in case))
def test_two_single_servers_are_exact(case, method):
    result = tl.evaluate(line_of(case), method=method)
    first, second = result.stations
    beyond_first = result.wip.value - first.working.value
    found = [result.throughput.value, first.blocked.value, second.starved.value, beyond_first]
    expected = [case[key] for key in ("exact", "blocked", "starved", "level")]
    assert found == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("places", [0, 1, 2, 50])
def test_helber_takes_any_two_coxian_phases_as_they_are(places):
    first = tl.Station(time=tl.Coxian(rates=[1, 0.2], probabilities=[0.05]))
    second = tl.Station(time=tl.Coxian(rates=[5, 0.7], probabilities=[0.9]))
    assert_exact(tl.Line([first, second], [places]), "helber")


@pytest.mark.parametrize(("step", "printed"), [(0.1, 0.689), (0.2, 0.746), (0.5, 0.85), (1, 0.925)])
def test_helber_without_second_phases_is_the_exponential_decomposition(step, printed):
    """The row BLS-a of Helber's Table 3."""
    times = [tl.Coxian(rates=[1 + k * step, 1], probabilities=[0]) for k in range(4)]
    model = tl.Line([tl.Station(time=time) for time in times], [1, 1, 1])
    assert tl.evaluate(model, method="helber").throughput.value == pytest.approx(
        printed, abs=0.0006
    )


@pytest.mark.parametrize("places", [11, 41, 1000])
def test_negative_rates_do_not_upset_a_pair_that_is_nearly_always_full(places):
    """The taker's Laplace transform is almost zero at the feeder's rate."""
    feeder = TwoPhases.of(tl.Exponential(mean=1 / 64.39897)).alone()
    taker = TwoPhases(0.48124, 2.968515, 2.968515).machine(1.322852, 0.363791)
    assert taker.ending[0] < 0
    pair = solve_pair(feeder, taker, places, JOB)
    assert pair.flow == pytest.approx(1 / taker.mean, rel=1e-9)
    assert pair.level == pytest.approx(places, abs=0.01)


# Printed more than 2% below the fixed point; see docs/published-methods.md.
FURTHER_OFF = {
    *(f"table6-row{row}" for row in (13, 14, 15, 18, 22, 27)),
    *(f"table7-row{row}" for row in (13, 14, 18, 27)),
}


def is_quick(case):
    return len(case["rates"]) < 8 or max(case["servers"]) > 1 or case["scv"][0] > 0.1


@pytest.mark.parametrize("case", cases("multi_server_lines", is_quick))
def test_van_vuuren_is_near_the_published_throughputs(case):
    result = tl.evaluate(line_of(case), method="van-vuuren")
    excess = result.throughput.value / case["printed_approximation"] - 1
    if case["id"] in FURTHER_OFF:
        assert 0.02 < excess < 0.045
    else:
        assert abs(excess) <= 0.02


def papers_iteration(case):
    """The throughput after each round of section 5.2, with equations 18 to 20 as printed."""
    figures = zip(case["servers"], case["rates"], case["scv"], strict=True)
    stations = [SuperServer(servers, 1 / rate, scv) for servers, rate, scv in figures]
    takers, pairs = [station.alone() for station in stations[1:]], {}
    while True:
        for k, station in enumerate(stations[:-1]):
            feeder = station.alone()
            if k:
                before = pairs[k - 1]
                active = station.servers * (pairs[k].blocking.active if k in pairs else 1)
                scv = station.delayed(before.starving, before.flow).shape
                feeder = station.machine(active / before.flow, scv)
            pairs[k] = solve_pair(feeder, takers[k], case["buffers"][k], JOB)
        yield pairs[len(pairs) - 1].flow
        for k, station in enumerate(stations[1:-1]):
            after = pairs[k + 1]
            scv = station.delayed(after.blocking, after.flow).shape
            takers[k] = station.machine(
                station.servers * pairs[k].starving.active / after.flow, scv
            )


@pytest.mark.parametrize(
    "case", cases("multi_server_lines", lambda case: case["id"] in ("table6-row13", "table8-row1"))
)
def test_the_papers_iteration_passes_its_printed_figure_and_ends_at_ours(case):
    flows = np.fromiter(papers_iteration(case), float, 50)
    assert flows[2:7] == pytest.approx(sorted(flows[2:7]))
    assert np.abs(flows[2:7] / case["printed_approximation"] - 1).min() < 0.005
    ours = tl.evaluate(line_of(case), method="van-vuuren").throughput.value
    assert ours == pytest.approx(flows[-1], rel=1e-5)


@pytest.mark.parametrize("servers", [2, 3])
@pytest.mark.parametrize("scv", [0.15, 0.3, 0.5, 0.500001, 0.8, 1, 1.5, 1000])
def test_the_superposition_matches_the_chain_of_all_servers_phases(scv, servers):
    initial, generator = tl.fit(1, scv)._phases().matrices()
    residual = np.linalg.solve(-generator.T, initial)
    start = reduce(np.kron, [initial] + [residual] * (servers - 1))
    joint = reduce(
        lambda a, b: np.kron(a, np.eye(len(b))) + np.kron(np.eye(len(a)), b), [generator] * servers
    )
    stays = np.linalg.inv(-joint)
    expected = 2 * servers**2 * (start @ stays @ stays).sum() - 1
    assert superposed_scv(scv, servers) == pytest.approx(expected, rel=1e-10)


def test_many_regular_servers_merge_like_constant_ones():
    assert superposed_scv(0.05, 10_000) == pytest.approx(9999 / 10_001, rel=1e-9)


@pytest.mark.parametrize(
    "model",
    [
        line([1, 1.1], [1, 1], [0], [3, 5]),
        line([1.3, 1], [1, 1], [1], [4, 2]),
        line([1, 1], [1, 1], [60], [1, 7]),
        line([1, 0.9], [0.15, 3], [4]),
        line([1], [0.2], [], [3]),
    ],
)
def test_van_vuuren_is_exact_where_it_merges_and_cuts_nothing(model):
    assert_exact(model, "van-vuuren")


@both
@pytest.mark.parametrize("places", [10_000, 10**6])
def test_a_balanced_pair_with_a_huge_buffer_is_uniform(method, places):
    result = tl.evaluate(balanced(2, places), method=method)
    assert result.stations[0].blocked.value == pytest.approx(1 / (places + 3), rel=1e-6)
    assert result.buffers[0].level.value == pytest.approx(places / 2, rel=1e-8)


@both
def test_a_balanced_line_with_huge_buffers_is_its_own_mirror_image(method):
    result = tl.evaluate(balanced(6, 10_000), method=method)
    assert 1 - 2e-4 < result.throughput.value < 1 - 1 / 10_003
    levels = np.array([buffer.level.value for buffer in result.buffers])
    assert levels + levels[::-1] == pytest.approx(10_000, rel=2e-3)


@both
@pytest.mark.parametrize("last", [0.9999, 1, 1.0001])
def test_twin_bottlenecks_far_apart_converge(method, last):
    result = tl.evaluate(line([1, 2, 3, last], [1, 2, 0.5, 1], [10_000] * 3), method=method)
    assert result.throughput.value == pytest.approx(min(1, last), rel=2e-6)


@both
def test_the_slower_of_two_distant_pairs_sets_the_pace(method):
    """The pair with the slowest station makes 0.8672 on its own, a little more than the last."""
    model = line([0.931, 3, 5, 5, 1.3, 1.3], [1] * 6, [0, 1000, 1000, 1000, 0])
    result = tl.evaluate(model, method=method)
    assert result.throughput.value == pytest.approx(1.3 * 2 / 3, rel=1e-6)
    assert result.buffers[2].level.value > 990


@both
@pytest.mark.parametrize("seed", range(6))
def test_random_lines_keep_the_laws_of_a_line(method, seed):
    rng = np.random.default_rng(seed)
    rates, scvs = rng.choice([2, 100]) ** rng.random(4), rng.choice([0.5, 0.7, 1, 4], 4)
    buffers = rng.choice([0, 1, 5, 40], 3)
    servers = [1] * 4 if method == "helber" else list(rng.integers(1, 5, 4))
    result = tl.evaluate(line(rates, scvs, buffers, servers), method=method)
    flow = result.throughput.value

    assert all(e.value >= 0 and e.error is None for e in measures(result).values())
    for station, rate in zip(result.stations, rates, strict=True):
        assert station.working.value * rate == pytest.approx(flow)
        assert (
            station.working.value + station.blocked.value + station.starved.value
            == pytest.approx(1)
        )
    reverse = line(rates[::-1], scvs[::-1], buffers[::-1], servers[::-1])
    assert tl.evaluate(reverse, method=method).throughput.value == pytest.approx(flow, rel=1e-5)
    unit = 1e9 if seed % 2 else 1e-9
    scaled = tl.evaluate(line(unit * rates, scvs, buffers, servers), method=method)
    assert scaled.throughput.value == pytest.approx(unit * flow, rel=1e-5, abs=0)
    assert scaled.wip.value == pytest.approx(result.wip.value, rel=1e-4)


@both
@pytest.mark.parametrize("speed", [1e9, 1e20])
def test_a_very_fast_station_leaves_the_pace_to_the_slow_one(method, speed):
    result = tl.evaluate(line([1.5, speed, 1], [0.5, 0.5, 1], [100, 100]), method=method)
    assert result.throughput.value == pytest.approx(1, rel=1e-6)


@both
def test_an_iteration_that_is_cut_short_says_so(method, monkeypatch):
    monkeypatch.setattr(_sweeps, "MOST_SWEEPS", 1)
    with pytest.warns(tl.TaktlineWarning, match="did not converge"):
        result = tl.evaluate(balanced(6, 2), method=method)
    assert result.details["converged"] is False


@both
def test_a_time_that_is_fitted_by_its_moments_is_named(method):
    kept = [tl.Erlang(mean=1, k=2), tl.Gamma(mean=1, scv=1), tl.fit(1, 0.7)]
    lost = [tl.LogNormal(mean=1, scv=2), tl.Hyperexponential(rates=[1, 3], probabilities=[0.5] * 2)]

    def evaluate(times):
        return tl.evaluate(tl.Line([tl.Station(time=t) for t in times], [2] * 4), method=method)

    with pytest.warns(tl.TaktlineWarning, match="station 4 and 1 other were fitted"):
        result = evaluate(kept + lost)
    assert result.details["fitted"] == ["station 4", "station 5"]
    fitted = evaluate([tl.fit(time.mean, time.scv) for time in kept + lost])
    assert not fitted.warnings
    assert values(result) == pytest.approx(values(fitted))


@both
@pytest.mark.parametrize(
    ("station", "more", "place", "problem"),
    [
        ({"failures": [tl.Failure(mttf=9, mttr=1)]}, {}, 'station "b"', "cannot model failures"),
        ({"scrap": 0.1}, {}, 'station "b"', "cannot model scrap"),
        ({"rework": 0.1}, {}, 'station "b"', "cannot model rework"),
        ({}, {"supply": tl.Supply(time=tl.fit(9, 1))}, "supply", "cannot model a supply"),
        ({}, {"control": {"policy": "conwip", "cards": 2}}, "control", "cannot model pull control"),
        ({}, {"buffers": [math.inf]}, "buffer 1", "cannot model an unlimited buffer"),
        ({"time": 1}, {}, 'station "b", time', "needs an scv of at least .*, got a constant time"),
        ({"time": tl.fit(1, 0.04)}, {}, 'station "b", time', "needs an scv .*, got 0.04"),
    ],
)
def test_what_a_method_cannot_model_is_refused_by_name(method, station, more, place, problem):
    model = tl.Line([exponential(2), exponential(1, "b").replace(**station)], [1]).replace(**more)
    message = f'{re.escape(place)}: method "{method}" {problem}.*; use method .*"simulation"$'
    with pytest.raises(tl.MethodError, match=message):
        tl.evaluate(model, method=method)


@pytest.mark.parametrize(
    ("model", "problem"),
    [(line([1], [1], [], [2]), "parallel servers"), (line([1], [0.4], []), "0.5, got 0.4")],
)
def test_what_only_helber_refuses_leads_to_van_vuuren(model, problem):
    with pytest.raises(tl.MethodError, match=f'{problem}; use method .*"van-vuuren"'):
        tl.evaluate(model, method="helber")
