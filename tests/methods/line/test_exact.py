import math
import re

import numpy as np
import pytest

import taktline as tl
from support.lines import (
    assert_agree,
    assert_covers,
    balanced,
    cases,
    exponential,
    line_of,
    random_line,
)
from taktline import _core
from taktline.methods.line._chain_size import chain_size
from taktline.methods.line._stages import stages_of


def exact(line):
    return tl.evaluate(line, method="exact")


def compiled(line):
    return _core.LineChain([stage.compiled() for stage in stages_of(line)], lambda: None)


# Storm and SciPy give these too; see bench/peers.
@pytest.mark.parametrize(
    ("stations", "places", "states", "throughput"),
    [(5, 4, 2255, 0.7659338559), (7, 5, 242_047, 0.7765087417)],
)
def test_balanced_exponential_lines(stations, places, states, throughput):
    result = exact(balanced(stations, places))
    assert result.throughput.value == pytest.approx(throughput, abs=1e-9)
    assert result.throughput.error < 1e-8
    assert result.details["states"] == states


def test_three_stations_without_buffers_make_22_in_39():  # Hunt (1956)
    assert_covers(exact(balanced(3, 0)).throughput, 22 / 39, errors=1, widest=1e-9)


@pytest.mark.parametrize("places", [0, 1, 7, 5000])
@pytest.mark.parametrize("load", [0.01, 0.9, 1, 1.1, 50])
def test_two_exponential_stations_are_a_birth_and_death_process(places, load):
    counts = np.arange(places + 3)
    weights = np.exp(counts * math.log(load) - max(0, (places + 2) * math.log(load)))
    chances = weights / weights.sum()
    result = exact(tl.Line([exponential(1 / load), exponential()], [places]))
    assert result.throughput.value == pytest.approx(1 - chances[0], rel=1e-10)
    assert result.stations[0].blocked.value == pytest.approx(chances[-1], abs=1e-10)
    level = np.clip(counts - 1, 0, places) @ chances
    assert result.buffers[0].level.value == pytest.approx(level, rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("case", cases("cox2_lines", lambda case: "exact" in case))
def test_cox2_lines(case):
    result = exact(line_of(case))
    assert result.throughput.value == pytest.approx(case["exact"], abs=1e-6)
    if "printed" in case:
        assert result.throughput.value == pytest.approx(case["printed"], abs=0.0024)
    if "starved" in case:
        assert result.stations[1].starved.value == pytest.approx(case["starved"], abs=1e-7)
        assert result.stations[0].blocked.value == pytest.approx(case["blocked"], abs=1e-7)


@pytest.mark.parametrize("case", cases("multi_server_lines", lambda case: case["states"]))
def test_multi_server_lines(case):
    result = exact(line_of(case))
    assert result.details["states"] == case["states"]
    assert result.throughput.value == pytest.approx(case["throughput"], abs=1e-6)
    assert result.lead_time.value == pytest.approx(case["lead_time"], rel=1e-5)


def test_unlimited_buffers_give_jacksons_product_form():
    stations = [exponential(0.5), exponential(0.8), exponential(0.1)]
    supply = tl.Supply(time=tl.Exponential(mean=1))
    result = exact(tl.Line(stations, [math.inf] * 2, supply=supply))
    assert_covers(result.throughput, 1, errors=1, widest=1e-4)
    assert_covers(result.supply.queue, 0.25 / 0.5, errors=1, widest=1e-4)
    assert_covers(result.buffers[0].level, 0.64 / 0.2, errors=1, widest=1e-4)
    assert_covers(result.lead_time, 0.5 + 0.8 / 0.2 + 0.1 / 0.9, errors=1, widest=1e-4)
    assert result.lead_time.error < 1e-4


def test_an_unlimited_buffer_is_followed_into_heavy_traffic():
    result = exact(tl.Line([exponential(1), exponential(0.999)], [math.inf]))
    assert result.buffers[0].level.value == pytest.approx(0.999**2 / 0.001, rel=1e-6)


def test_a_supply_without_a_queue_loses_erlangs_share_whatever_the_times():
    station = tl.Station(time=tl.fit(2, 0.3), servers=3)
    result = exact(tl.Line([station], supply=tl.Supply(time=tl.Exponential(mean=1), buffer=0)))
    assert result.supply.lost.value == pytest.approx((8 / 6) / (1 + 2 + 2 + 8 / 6))


def test_a_lone_station_makes_its_rate_times_availability_times_yield():
    failures = [tl.Failure(mttf=10, mttr=tl.fit(1, 2)), tl.Failure(mttf=40, mttr=6, clock="time")]
    result = exact(tl.Line([exponential(2, servers=3, failures=failures, scrap=0.1, rework=0.2)]))
    assert result.throughput.value == pytest.approx(1.5 * 0.8 * 0.7)
    assert result.stations[0].down.value == pytest.approx(0.2)
    assert result.lead_time.value == pytest.approx(2 / 0.8 / 0.8)


def test_a_time_clock_ages_a_starved_server_and_an_operation_clock_does_not():
    def down(clock):
        station = exponential(0.1, failures=[tl.Failure(mttf=9, mttr=1, clock=clock)])
        result = exact(tl.Line([exponential(), station], [3]))
        return result.stations[1].down.value, result.stations[1].working.value

    assert down("time")[0] == pytest.approx(0.1)
    share, working = down("operation")
    assert share == pytest.approx(working / 9)


@pytest.mark.parametrize("seed", range(8))
def test_a_reversed_line_has_the_same_throughput(seed):
    line = random_line(seed, for_lanes=True)
    stations = [station.replace(scrap=0) for station in line.stations]
    forward = exact(tl.Line(stations, line.buffers))
    backward = exact(tl.Line(stations[::-1], line.buffers[::-1]))
    assert forward.throughput.value == pytest.approx(backward.throughput.value, rel=1e-7)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_time_unit_only_scales_the_answer(unit):
    line = tl.Line([exponential(unit)] * 5, [4] * 4)
    assert exact(line).throughput.value * unit == pytest.approx(0.7659338559, abs=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_the_size_is_known_before_the_chain_is_built(seed):
    line = random_line(seed)
    size, generator = chain_size(stages_of(line)), compiled(line).generator
    assert generator.size <= size.states <= 1.5 * generator.size
    assert 0.5 < size.transitions / generator.transitions < 2.5


RARE = tl.Failure(mttf=1e5, mttr=1e4)


@pytest.mark.parametrize("solver", ["krylov", "multilevel"])
@pytest.mark.parametrize(
    "line",
    [
        balanced(3, 60),
        tl.Line([exponential(1), exponential(20), exponential(1)], [50, 50]),
        tl.Line([exponential(failures=[RARE])] * 3, [10, 10]),
        tl.Line([tl.Station(time=tl.fit(1, 0.2))] * 3, [3, 3]),
        # These are large enough for single precision.
        tl.Line([exponential(1), exponential(20), exponential(1), exponential(0.1)], [5, 5, 170]),
        tl.Line([tl.Station(time=tl.fit(2, 3), servers=2)] * 3, [3, 150]),
        tl.Line([exponential(failures=[tl.Failure(mttf=50, mttr=5)])] * 3, [5, 200]),
    ],
    ids=["long buffers", "steep", "rare failures", "many phases", "uneven", "servers", "failures"],
)
def test_the_iterative_solvers_state_an_error_that_covers_the_true_one(line, solver):
    def solve(name):
        options = _core.SolverOptions(1e-8, 1e9, [getattr(_core.Solver, name)])
        return chain.solve(options, lambda: None)

    chain = compiled(line)
    found, truth = solve(solver), solve("elimination")
    assert np.abs(found.probabilities - truth.probabilities).sum() <= found.error < 1e-7


def test_long_buffers_go_to_the_multilevel_solver_and_balance_by_symmetry():
    result = exact(balanced(3, 300))
    first, middle, last = result.stations
    assert result.details["solver"] == "multilevel"
    assert first.blocked.value == pytest.approx(last.starved.value, abs=1e-9)
    assert middle.working.value == pytest.approx(last.working.value, abs=1e-9)


def test_the_chain_opens_as_arrays_and_a_sparse_matrix():
    line = tl.Line([exponential(1, "saw"), tl.Station("weld", time=tl.fit(2, 2), servers=2)], [3])
    chain, result = tl.markov.chain(line), exact(line)
    assert len(np.unique(chain.states, axis=0)) == len(chain.probabilities)
    assert np.abs(chain.generator.sum(axis=1)).max() < 1e-14
    assert np.abs(chain.probabilities @ chain.generator).sum() < 1e-12
    means = dict(zip(chain.columns, chain.probabilities @ chain.states, strict=True))
    assert means["weld.queue"] == pytest.approx(result.buffers[0].level.value)
    assert means["weld.starved"] == pytest.approx(2 * result.stations[1].starved.value)


def test_constant_times_are_refused_with_the_way_out():
    message = 'station "pack", time: the exact chain needs phase-type times'
    with pytest.raises(tl.MethodError, match=f'{re.escape(message)}.*constant.*"simulation"'):
        exact(tl.Line([exponential(), tl.Station("pack", time=1)], [2]))


@pytest.mark.parametrize(
    "line",
    [
        balanced(20, 10),
        balanced(2000, 1),
        tl.Line([tl.Station(time=tl.fit(1, 1e-11))]),
        tl.Line([tl.Station(time=tl.fit(1, 0.01), servers=10_000)]),
    ],
    ids=["long", "very long", "phases", "servers"],
)
def test_a_chain_too_large_is_refused_before_it_is_built(line):
    with pytest.raises(tl.MethodError, match=r'too large.*states.*"simulation"'):
        exact(line)


def test_the_time_limit_ends_a_large_chain():
    with pytest.raises(tl.ComputationError, match=r"time limit of 0\.05 s"):
        tl.evaluate(balanced(8, 5), method="exact", time_limit=0.05)


def test_auto_is_exact_where_that_is_cheap_and_simulates_otherwise():
    assert_agree(tl.evaluate(balanced(4, 2)), exact(balanced(4, 2)), slack=0)
    assert tl.evaluate(balanced(4, 2)).method == "exact"
    assert tl.evaluate(balanced(12, 5)).method == "simulation"
    assert tl.evaluate(tl.Line([tl.Station(time=1)])).method == "simulation"
