"""Products, crews and calendars that break a rule are refused with the place, rule and value."""

import re

import pytest

import taktline as tl
from support.plants import PEOPLE_CASES, case_plant
from taktline.models._changes import changed


@pytest.mark.parametrize(
    ("case", "changes", "problem"),
    [
        (
            "manual-cell",
            {"stations.s2.crew": "teem"},
            'station "s2": crew names "teem", which is no crew; did you mean "team"?',
        ),
        ("manual-cell", {"crews": []}, "which is no crew; list it in the plant's crews"),
        ("manual-cell", {"crews.team.size": 0}, 'crew "team": size must be'),
        (
            "unlike-shifts",
            {"stations.trim.calendar": "two shift"},
            'station "trim": calendar names "two shift", which is no calendar; did you mean',
        ),
        ("unlike-shifts", {"crews.day fitter.calendar": "x"}, 'crew "day fitter": calendar names'),
        ("unlike-shifts", {"calendar": "x"}, 'calendar names "x", which is no calendar'),
        (
            "unlike-shifts",
            {"stations.trim.crew": "day fitter", "calendars.days.on": [[0, 360]]},
            'station "trim": its crew "day fitter" is never there when it is on shift',
        ),
        (
            "unlike-shifts",
            {"calendars.days.on": [[0, 500], [400, 600]]},
            'calendar "days": the spans of on must not overlap, got [0, 500] and [400, 600]',
        ),
        (
            "unlike-shifts",
            {"calendars.days.on": [[300, 600], [1320, 1800]]},
            "must not overlap, got [1320, 1800] and [300, 600]",
        ),
        (
            "unlike-shifts",
            {"calendars.days.on": [[1320, 360]]},
            "end after it starts, got [1320, 360]; past the end of the period, write [1320, 1800]",
        ),
        (
            "campaigns",
            {"sequence": ["a", "d"]},
            'sequence, entry 2: product names "d", which is no product',
        ),
        (
            "campaigns",
            {"stations.place.setup_times": {"a": {"z": 1}}},
            'station "place": setup_times names "z", which is no product',
        ),
        (
            "campaigns",
            {"products.b.times": {"plaice": 1}},
            'product "b": times names "plaice", which is no station; did you mean "place"?',
        ),
        ("campaigns", {"products.a.share": 1}, "give shares for a random order or a sequence"),
        (
            "job-shop",
            {"products.gear.route": [{"station": "lathe", "time": 1}]},
            'product "gear": step 1 of its route names "lathe", which is no station',
        ),
        (
            "job-shop",
            {"products.gear.route": ["mill"]},
            'product "gear": it has no time at station "mill"',
        ),
        (
            "campaigns",
            {"stations.place.time": None},
            'product "a": it has no time at station "place"',
        ),
    ],
)
def test_a_broken_rule_is_named(case, changes, problem):
    with pytest.raises(tl.InputError, match=re.escape(problem)):
        changed(case_plant(case), changes)


@pytest.mark.parametrize(
    ("fields", "problem"),
    [
        ({"hours": "06:00-14:00; 13:00-22:00"}, "hours must not overlap"),
        ({"hours": "Mon 22:00-06:00; Tue 05:00-09:00"}, "hours must not overlap"),
        ({"hours": "06:00-14:00", "breaks": "15:00-15:30"}, "each break must lie within the hours"),
        ({"hours": "06:00-25:00"}, "25:00"),
        ({"period": 10}, "give hours"),
    ],
)
def test_bad_hours_are_named(fields, problem):
    with pytest.raises(tl.InputError, match=f'calendar "days": .*{problem}'):
        tl.Calendar("days", **fields)


def test_hours_by_the_clock_need_a_time_unit():
    with pytest.raises(tl.InputError, match="hours need the time_unit of the plant"):
        tl.Plant([tl.Station(time=1)], calendars=[tl.Calendar("days", hours="06:00-14:00")])


@pytest.mark.parametrize("fields", [{"crew": "team"}, {"setup_time": 1}, {"calendar": "days"}])
def test_a_line_points_to_a_plant(fields):
    with pytest.raises(tl.InputError, match=re.escape("Plant.from_line")):
        tl.Line([tl.Station(time=1, **fields)])


@pytest.mark.parametrize("suffix", ["toml", "json"])
@pytest.mark.parametrize("case", PEOPLE_CASES)
def test_a_saved_plant_comes_back(case, suffix, tmp_path):
    tl.save(plant := case_plant(case), file := tmp_path / f"plant.{suffix}")
    assert tl.load(file) == plant
