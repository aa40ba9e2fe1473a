"""Closed lines."""

import math

import numpy as np
import pytest

import taktline as tl
from support.lines import EXAMPLES, assert_agree, exponential, random_line

REAL = tl.load(EXAMPLES / "pallet-loop.toml")


def design(buffers, count, shared=0):
    return REAL.replace(buffers=buffers, pallets=tl.Pallets(count, buffer=83, shared=shared))


@pytest.mark.parametrize(
    ("line", "published", "recomputed"),
    [
        (design([110, 66, 107, 70], 200), 650.9, 659.8),
        (design([110, 43, 92, 52], 350, 192), 677.7, 680.6),
        (design([44, 24, 29, 37], 225, 149), 667.3, 664.0),
    ],
)
def test_the_real_line_and_its_alternatives(line, published, recomputed):
    """Matta, Runchina and Tolio (2006), Table 6, and a separate simulation to ± 3."""
    hourly = 60 * tl.evaluate(line, precision=0.005).throughput.value
    assert hourly == pytest.approx(published, rel=0.02)
    assert hourly == pytest.approx(recomputed, abs=6)


@pytest.mark.parametrize(("count", "recomputed"), [(50, 601.6), (400, 597.6), (440, 491.0)])
def test_too_few_or_too_many_pallets_cost_throughput(count, recomputed):
    result = tl.evaluate(design([110, 66, 107, 70], count), precision=0.005)
    assert 60 * result.throughput.value == pytest.approx(recomputed, abs=7)


@pytest.mark.parametrize("seed", range(24))
def test_the_simulation_agrees_with_the_exact_chain(seed):
    line, rng = random_line(seed), np.random.default_rng([seed, 2])
    stations = [
        station.replace(scrap=0, failures=station.failures[:1]) for station in line.stations
    ]
    sharing = [None, [len(stations)], [1, 2]][seed % 3]
    pallets = tl.Pallets(1, buffer=rng.integers(2), shared=rng.integers(3), sharing=sharing)
    places = pallets._places(stations, line.buffers)
    pallets = pallets.replace(count=max(1, places - rng.integers(1, 4)))
    loop = tl.Line(stations, line.buffers, pallets=pallets)
    assert_agree(
        tl.evaluate(loop, method="exact"), tl.evaluate(loop, method="simulation", parts=100_000)
    )


@pytest.mark.parametrize("room", [{"buffer": 6}, {"buffer": 0, "shared": 6, "sharing": [1, 2, 3]}])
def test_a_loop_that_never_blocks_is_a_closed_network(room):
    buffers = [room["buffer"]] * 2
    result = tl.evaluate(tl.Line([exponential()] * 3, buffers, pallets=tl.Pallets(6, **room)))
    assert result.throughput.value == pytest.approx(6 / 8)
    assert result.pallets.empty.value == pytest.approx(2 - 6 / 8)


def test_a_pallet_in_a_shared_place_travels_before_its_next_operation():
    """The slow station has no buffer of its own, so it waits for every pallet to travel."""
    stations = [tl.Station(time=1), tl.Station(time=3)]
    line = tl.Line(stations, [0], pallets=tl.Pallets(4, shared=5, travel=2))
    assert tl.evaluate(line).throughput.value == pytest.approx(1 / (3 + 2), rel=1e-3)
    hidden = line.replace(buffers=[1])
    assert tl.evaluate(hidden).throughput.value == pytest.approx(1 / 3, rel=1e-3)
    with pytest.raises(tl.MethodError, match="travel time of 0, got 2"):
        tl.evaluate(line.replace(stations=[exponential()] * 2), method="exact")


@pytest.mark.parametrize(
    ("count", "shared", "message"),
    [(441, 0, "deadlocks.* from 1 to 440, got 441"), (999, 9, "cannot hold more.* from 1 to 449")],
)
def test_too_many_pallets_are_refused_with_the_range(count, shared, message):
    with pytest.raises(tl.InputError, match=f"pallets: the loop has .*{message}"):
        design([110, 66, 107, 70], count, shared)


def test_what_a_loop_cannot_have_is_named():
    with pytest.raises(tl.InputError, match="station 1: scrap must be 0"):
        tl.Line([exponential(scrap=0.1)], pallets=tl.Pallets(2))
    with pytest.raises(tl.InputError, match="leave out the supply"):
        REAL.replace(supply=tl.Supply(time=1))
    with pytest.raises(tl.MethodError, match='cannot model pallets; use method "simulation"'):
        tl.evaluate(REAL, method="decomposition")


def test_a_station_with_countless_states_is_refused_by_the_exact_chain():
    failures = [tl.Failure(mttf=tl.Erlang(mean=1e5, k=100), mttr=1)] * 200
    loop = tl.Line([exponential(failures=failures), exponential()], [1], pallets=tl.Pallets(2))
    with pytest.raises(tl.MethodError, match="the exact chain is too large"):
        tl.evaluate(loop, method="exact")


def test_an_appraisal_discounts_the_further_output():
    today, result = (tl.evaluate(tl.Line([exponential(mean)])) for mean in (0.5, 0.4))
    appraisal = tl.design.appraise(
        result, today, investment=1500, investment_today=1000, margin=2, time_a_year=100
    )
    annuity = (1 - math.pow(1.1, -5)) / 0.1
    assert appraisal.productivity_index.value == pytest.approx(2.5 / 1500)
    assert appraisal.net_present_value.value == pytest.approx(2 * 50 * annuity - 500)
    assert appraisal.break_even_margin.value == pytest.approx(500 / (50 * annuity))
