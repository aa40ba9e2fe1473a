"""A station's criticality is the slope of throughput, and the constraint is what has the most."""

import itertools

import numpy as np
import pytest
from scipy import linalg

import taktline as tl
from support.lines import exponential

STEP = 1e-4


def station(mean, factor, stop=None, **fields):
    """All its times are `factor` times as long."""
    failures = [tl.Failure(mttf=factor * stop[0], mttr=factor * stop[1])] if stop else []
    return exponential(factor * mean, failures=failures, **fields)


def slopes(throughput, count):
    """The per cent gained for each per cent off each of so many factors."""
    base = throughput([1.0] * count)
    quicker = ([1 - STEP * (i == j) for i in range(count)] for j in range(count))
    return [(throughput(factors) / base - 1) / STEP for factors in quicker]


def assert_slopes(parts, expected, widest=0.03):
    for part, slope in zip(parts, expected, strict=True):
        assert part.criticality.error < widest
        assert part.criticality.value == pytest.approx(slope, abs=2 * part.criticality.error + 2e-3)


def exactly(build):
    return lambda factors: tl.evaluate(build(factors), method="exact").throughput.value


def plain(f):
    return tl.Line([station(m, k) for m, k in zip((1, 1.2, 0.9, 1.1), f, strict=True)], [1, 3, 0])


def with_servers_and_stops(f):
    stations = [
        station(0.9, f[0], (40, 5), scrap=0.05),
        station(2.8, f[1], (60, 10), servers=3, scrap=0.1),
        station(1.7, f[2], servers=2, rework=0.1),
    ]
    return tl.Line(stations, [2, 1])


def with_cards(f):
    return plain(f).replace(buffers=[float("inf")] * 3, control=tl.Control("conwip", cards=4))


@pytest.mark.parametrize("engine", ["lanes", "events"])
@pytest.mark.parametrize(
    ("build", "count"), [(plain, 4), (with_servers_and_stops, 3), (with_cards, 4)]
)
def test_criticality_is_the_slope_of_the_exact_chain(build, count, engine):
    expected = slopes(exactly(build), count)
    result = tl.evaluate(build([1] * count), method="simulation", engine=engine, precision=0.002)
    assert_slopes(result.stations, expected)
    assert sum(each.criticality.value for each in result.stations) == pytest.approx(1)
    assert result.constraint == result.stations[expected.index(max(expected))].name


@pytest.mark.parametrize("engine", ["lanes", "events"])
def test_a_supply_that_loses_parts_shares_the_path_with_the_stations(engine):
    def build(f):
        supply = tl.Supply(time=tl.Exponential(mean=1.3 * f[2]), buffer=2)
        return tl.Line([station(1, f[0]), station(0.8, f[1])], [1], supply=supply)

    result = tl.evaluate(build([1] * 3), method="simulation", engine=engine, precision=0.002)
    assert_slopes([*result.stations, result.supply], slopes(exactly(build), 3))
    assert result.constraint == "supply"


@pytest.mark.parametrize("engine", ["lanes", "events"])
def test_an_assembly_has_the_slopes_of_its_exact_chain(engine):
    means = (1.1, 0.9, 1.0)
    plant = tl.Plant(
        [
            exponential(means[0], "frame", to="frames", blocking="before"),
            exponential(means[1], "mount", needs={"frames": 1, "wheels": 1}),
            exponential(means[2], "wheel", to="wheels", blocking="before"),
        ],
        [tl.Buffer("frames", size=3, to="mount"), tl.Buffer("wheels", size=4, to="mount")],
    )
    result = tl.evaluate(plant, engine=engine, precision=0.002)
    assert_slopes(result.stations, slopes(assembly_throughput(means, 3, 4), 3))


def assembly_throughput(means, frames, wheels):
    def throughput(factors):
        rates = [1 / (mean * factor) for mean, factor in zip(means, factors, strict=True)]
        states = list(itertools.product(range(frames + 1), range(wheels + 1), (0, 1)))
        states = [s for s in states if s[2] or not (s[0] and s[1])]

        def settled(a, b, busy):
            return (a - 1, b - 1, 1) if a and b and not busy else (a, b, busy)

        generator = np.zeros((len(states), len(states)))
        for row, (a, b, busy) in enumerate(states):
            moves = [
                (a < frames, (a + 1, b, busy)),
                (busy, (a, b, 0)),
                (b < wheels, (a, b + 1, busy)),
            ]
            for rate, (can, to) in zip(rates, moves, strict=True):
                if can:
                    generator[row, states.index(settled(*to))] += rate
                    generator[row, row] -= rate
        (shares,) = linalg.null_space(generator.T).T
        return rates[1] * shares @ [busy for *_, busy in states] / shares.sum()

    return throughput


def test_the_slowest_station_need_not_be_the_constraint():
    """Three quicker stations without buffers between them make less than the slowest one."""
    stations = [exponential(1.2, "slow"), *(exponential(1, name) for name in "abc")]
    result = tl.evaluate(tl.Line(stations, [30, 0, 0]), method="simulation")
    assert (result.bottleneck, result.constraint) == ("slow", "b")
    assert result.stations[0].criticality.value < 0.01
    assert "Constraint  b (criticality 0.3" in str(result)
    assert result._in_words()[1].startswith('The constraint is "b"')
    assert result._in_words()[2].startswith('"slow" has the least capacity, but')


def test_stops_that_no_buffer_hides_count_in_full_on_the_skipping_engine():
    """Without buffers each part takes the longest cycle and all the downtime that it causes."""
    stations = [
        tl.Station("a", time=1.0, failures=[tl.Failure(mttf=1e5, mttr=3e4)]),
        tl.Station("b", time=1.2, failures=[tl.Failure(mttf=2.4e5, mttr=2e4)]),
    ]
    result = tl.evaluate(tl.Line(stations, [0]))
    assert result.details["engine"] == "skipping"
    assert_slopes(result.stations, [0.3 / 1.6, 1.3 / 1.6])


def test_one_operator_for_two_stations_is_the_constraint():
    def plant(size):
        stations = [
            exponential(1, "a", to="between", crew="team"),
            exponential(1.3, "b", crew="team"),
        ]
        buffers = [tl.Buffer("between", size=3, to="b")]
        return tl.Plant(stations, buffers, crews=[tl.Crew("team", size=size)])

    alone, pair = (tl.evaluate(plant(size), precision=0.005) for size in (1, 2))
    assert (alone.constraint, pair.constraint) == ("team", "b")
    assert_slopes(alone.stations, [1 / 2.3, 1.3 / 2.3])
    assert pair.crews[0].criticality.value == 0


@pytest.mark.parametrize("engine", ["lanes", "events"])
def test_a_short_conveyor_is_the_constraint(engine):
    """Two places and a ride of 10 let a part through every 5."""
    stations = [exponential(0.1, "a", to="belt"), exponential(0.1, "b")]
    plant = tl.Plant(stations, [tl.Buffer("belt", size=2, to="b", transit_time=10)])
    result = tl.evaluate(plant, engine=engine)
    assert result.constraint == "belt"
    assert result.buffers[0].criticality.value > 0.97


def test_hours_off_leave_the_slopes_as_they_are():
    line = plain([1] * 4)
    shift = tl.Calendar("days", period=100, on=[[10, 50]])
    plant = tl.Plant.from_line(line).replace(calendars=[shift], calendar="days")
    assert_slopes(tl.evaluate(plant, precision=0.003).stations, slopes(exactly(plain), 4))


def test_a_demand_or_a_plants_supply_is_named():
    demand = tl.Demand(time=tl.Exponential(mean=3))
    pulled = with_cards([1] * 4).replace(demand=demand)
    assert tl.evaluate(pulled, method="simulation", precision=0.005).constraint == "demand"
    fed = tl.Plant([exponential(1, "saw", supply=tl.Supply(time=tl.Exponential(mean=2)))])
    assert tl.evaluate(fed, method="simulation", precision=0.005).constraint == "supply of saw"


def test_only_a_simulation_of_the_long_run_knows_the_constraint():
    line = plain([1] * 4)
    for result in (
        tl.evaluate(line, method="exact"),
        tl.evaluate(line, horizon=20, precision=0.05),
    ):
        assert (result.constraint, result.stations[0].criticality) == (None, None)
