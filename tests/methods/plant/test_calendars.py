"""Work keeps to its hours."""

import math

import pytest

import taktline as tl
from support.lines import assert_covers, exponential
from support.plants import case_plant


def on_shifts(stations, buffers=(), unit="min", **hours):
    calendar = tl.Calendar("shifts", **hours)
    return tl.Plant(stations, buffers, calendars=[calendar], calendar="shifts", time_unit=unit)


def test_work_stops_and_resumes_as_in_an_example_of_manpy():
    """With shifts from 0 to 5 and from 10 to 15, 3 parts are made by the time 20."""
    plant = on_shifts([tl.Station("machine", time=3)], period=10, on=[[0, 5]])
    result = tl.evaluate(plant, horizon=20)
    assert result.output.parts == (3,)
    assert result.stations[0].working.value == pytest.approx(0.5)


@pytest.mark.parametrize("needs_operator", [False, True])
@pytest.mark.parametrize(("cycle", "days"), [(0.3, 1), (9.6, 10_000), (480 / 7, 10_000)])
def test_work_that_ends_as_a_shift_does_counts_in_that_shift(cycle, days, needs_operator):
    """A part that was left for the next morning would also show in the lead time."""
    plant = on_shifts([tl.Station("press", time=cycle)], hours="06:00-14:00")
    if needs_operator:
        plant = plant.replace(
            stations=[plant.stations[0].replace(crew="one")], crews=[tl.Crew("one")]
        )
    result = tl.evaluate(plant, horizon=1440 * days - 600, precision=0.5)
    assert result.output.parts == (days * round(480 / cycle),)
    assert result.lead_time.value == pytest.approx(cycle)


def test_outputs_by_hour_day_and_week():
    press = tl.Station("press", time=30)
    plant = on_shifts([press], unit="s", hours="Mon-Fri 22:00-06:00", breaks="02:00-02:30")
    schedule = tl.evaluate(plant).schedule
    assert schedule.share == pytest.approx(37.5 / 168)
    outputs = (schedule.per_scheduled_hour, schedule.per_day, schedule.per_week)
    assert [each.value for each in outputs] == pytest.approx([120, 900, 4500])


def test_a_line_whose_stations_and_fitters_share_a_calendar_only_stands_still_between_shifts():
    """So its exact chain holds for the hours on shift."""
    failures = [tl.Failure(mttf=30, mttr=5), tl.Failure(mttf=60, mttr=4, clock="time")]
    line = tl.Line([exponential(mean, failures=failures) for mean in (1, 0.8, 1.1)], [2, 3])
    plant = tl.Plant.from_line(line)
    stations = [each.replace(repair_crew="fitters") for each in plant.stations]
    plant = plant.replace(
        stations=stations,
        crews=[tl.Crew("fitters", size=3)],
        calendars=[tl.Calendar("short", period=10, on=[[1, 3], [8, 10.5]])],
        calendar="short",
    )
    result, exact = tl.evaluate(plant, precision=0.003), tl.evaluate(line, method="exact")
    assert_covers(result.throughput, 0.45 * exact.throughput.value)
    assert_covers(result.wip, exact.wip.value)
    assert_covers(result.stations[1].down, 0.45 * exact.stations[1].down.value)


def test_a_repair_without_a_crew_goes_on_off_shift():
    """It is done by the morning, so each shift works until its first failure or its end."""
    stops = tl.Failure(mttf=480, mttr=tl.Constant(600))
    plant = on_shifts([tl.Station(time=1, failures=[stops])], hours="06:00-14:00")
    assert_covers(tl.evaluate(plant, precision=0.005).schedule.per_day, 480 * (1 - math.exp(-1)))


@pytest.mark.parametrize("options", [{"precision": 0.01}, {"parts": 1000}])
@pytest.mark.filterwarnings("ignore:.*too few")
def test_a_run_is_made_of_whole_periods(options):
    """Only then is the share off shift that of the calendar in every replication."""
    off = tl.evaluate(case_plant("unlike-shifts"), **options).stations[1].off
    assert (off.value, off.error) == pytest.approx((550 / 1440, 0), abs=1e-9)


def test_more_work_than_the_hours_allow_is_refused_with_both_figures():
    oven = tl.Station("oven", time=1, supply=tl.Supply(time=2))
    message = r'"oven" at a rate of 0.5, and with its working hours no more than 0.3333'
    with pytest.raises(tl.UnstableError, match=message):
        tl.evaluate(on_shifts([oven], hours="06:00-14:00"))


def test_a_knot_is_found_although_the_shifts_keep_turning():
    loop = case_plant("small-rework-loop")
    with pytest.raises(tl.UnstableError, match="a limit of 5 parts"):
        tl.evaluate(on_shifts(loop.stations, loop.buffers, hours="06:00-14:00"))


def test_a_calendar_that_nothing_follows_is_pointed_out():
    plant = on_shifts([tl.Station(time=1)], hours="06:00-14:00").replace(calendar=None)
    with pytest.warns(tl.TaktlineWarning, match='follows the calendar "shifts"'):
        assert tl.evaluate(plant).throughput.value == pytest.approx(1)
