"""Runs to a horizon, from an empty start and from the steady state."""

import math

import pytest
from scipy.stats import poisson

import taktline as tl
from support.lines import EXAMPLES, assert_covers, exponential


@pytest.mark.parametrize(
    ("cycle", "horizon", "parts"), [(1, 24, 24), (0.1, 2400, 24_000), (7, 24, 3)]
)
def test_a_part_finished_at_the_horizon_counts(cycle, horizon, parts):
    output = tl.evaluate(tl.Line([tl.Station(time=cycle)]), horizon=horizon).output
    assert (output.parts, output.sd) == ((parts,), 0)


def test_an_empty_line_must_fill_first():
    result = tl.evaluate(tl.Line([tl.Station(time=1)] * 3, [0, 0]), horizon=24)
    assert result.output.mean.value == 22
    assert result.lead_time.value == pytest.approx(3)
    assert result.stations[2].starved.value == pytest.approx(2 / 24)


def test_one_exponential_station_makes_a_poisson_number():
    output = tl.evaluate(tl.Line([exponential()]), horizon=50, precision=0.002).output
    assert_covers(output.mean, 50)
    assert output.sd == pytest.approx(math.sqrt(50), rel=0.02)
    for parts in (40, 50, 65, 200):
        chance = output.at_least(parts)
        assert abs(chance.value - poisson.sf(parts - 1, 50)) <= 2 * chance.error < 0.02
    assert output.quantile(0.1).value == pytest.approx(poisson.ppf(0.1, 50), abs=1)


def test_a_day_of_the_real_pallet_line():
    """A separate simulation gave 666.0 ± 2.7 parts an hour."""
    result = tl.evaluate(tl.load(EXAMPLES / "pallet-loop.toml"), horizon=480, parts=3_000_000)
    assert result.output.mean.value / 8 == pytest.approx(666.0, abs=6)


@pytest.mark.parametrize("as_model", [lambda line: line, tl.Plant.from_line])
def test_a_shift_from_the_steady_state_makes_the_long_run_rate(as_model):
    """Two equal stations with b places between them make (b + 2) / (b + 3)."""
    line = as_model(tl.Line([exponential()] * 2, [3]))
    steady = tl.evaluate(line, horizon=10, start="steady", precision=0.003)
    assert_covers(steady.output.mean, 10 * 5 / 6)
    assert tl.evaluate(line, horizon=10, precision=0.01).output.mean.value < 7.5


def test_a_full_line_loses_no_time_to_filling():
    line = tl.Line([tl.Station(time=1)] * 3, [0, 0])
    assert tl.evaluate(line, horizon=24, start="steady").output.parts == (24,)


def test_under_a_calendar_a_steady_shift_begins_in_the_morning():
    """The oven runs on through the night, so the store is full and packing never waits."""
    stations = [
        tl.Station("oven", time=2, to="store", calendar="always"),
        tl.Station("pack", time=1),
    ]
    plant = tl.Plant(
        stations,
        [tl.Buffer("store", size=100, to="pack")],
        calendars=[tl.Calendar("days", hours="Mon-Fri 06:00-14:00")],
        calendar="days",
        time_unit="min",
    )
    assert tl.evaluate(plant, horizon=60, start="steady").output.parts == (60,)


def test_an_unstable_line_has_no_steady_start():
    line = tl.Line([tl.Station(time=1), tl.Station(time=2)], [math.inf])
    with pytest.raises(tl.UnstableError):
        tl.evaluate(line, horizon=101, start="steady")


def test_an_unstable_line_still_has_a_shift():
    line = tl.Line([tl.Station(time=1), tl.Station(time=2)], [math.inf])
    assert tl.evaluate(line, horizon=101).output.mean.value == 50


def test_cards_start_without_stock():
    line = tl.Line([tl.Station(time=2)] * 4, control=tl.Control("conwip", cards=1))
    assert tl.evaluate(line, horizon=80).output.mean.value == 10


def test_a_slow_supply_sets_the_length_of_the_runs():
    line = tl.Line([exponential(1e-6)], supply=tl.Supply(time=tl.Exponential(mean=10)))
    result = tl.evaluate(line, horizon=1000, parts=100_000)
    assert result.details["parts"] == pytest.approx(100_000, rel=0.05)
    assert_covers(result.output.mean, 100)


def test_a_shift_without_a_demand_knows_nothing_of_the_fill_rate():
    control, demand = tl.Control("conwip", cards=2), tl.Demand(time=100)
    line = tl.Line([exponential()], control=control, demand=demand)
    with pytest.warns(tl.TaktlineWarning, match="no part left the line"):
        assert tl.evaluate(line, horizon=10).demand.fill_rate.error == 1


def test_threads_do_not_change_a_shift():
    line = tl.Line([exponential()] * 2, [1])
    one, two = (tl.evaluate(line, horizon=9, precision=0.01, threads=n) for n in (1, 2))
    assert one == two


def test_a_horizon_before_the_first_part_says_so():
    with pytest.warns(tl.TaktlineWarning, match="no part left the line"):
        assert tl.evaluate(tl.Line([tl.Station(time=5)]), horizon=1).throughput.value == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizon": 0}, "horizon must be positive, got 0"),
        ({"start": "steady"}, "start is that of a horizon, so give one too"),
        ({"horizon": 5, "start": "full"}, 'start cannot be "full"; expected "empty" or'),
        ({"horizon": 1e20}, "many hours"),
        ({"horizon": 5, "method": "exact"}, 'option horizon; use method "simulation"'),
    ],
)
def test_bad_horizons_are_named(options, message):
    with pytest.raises(tl.InputError, match=message):
        tl.evaluate(tl.Line([exponential()]), **options)
