"""A plant that breaks a rule is refused with the place, the rule and the value."""

import math
import pickle
import re

import pytest

import taktline as tl
from support.lines import EXAMPLES, exponential
from taktline.models._changes import changed

BICYCLES = tl.load(EXAMPLES / "bicycles.toml")


@pytest.mark.parametrize(
    ("changes", "problem"),
    [
        (
            {"stations.wheel.to": "Weels"},
            '"wheel": to names "Weels", which is no station or buffer; did you mean "wheels"?',
        ),
        (
            {"stations.test.prefer": ["repared"]},
            'prefer names "repared", which is no station or buffer; did you mean "repaired"?',
        ),
        (
            {"limits": [{"over": ["tset"], "parts": 2}]},
            'limit 1: over names "tset", which is no station or buffer; did you mean "test"?',
        ),
        (
            {"buffers.frames.name": "frame"},
            'station 1 and buffer 1 must have different names, got "frame" for both',
        ),
        ({"stations.frame.name": "exit"}, 'station 1: the name "exit" is reserved'),
        (
            {"stations.test.to": ["exit", "repair", "exit"]},
            'to must name each place once, got "exit" twice',
        ),
        (
            {"stations.test.to": {"exit": 0.9, "repair": 0.06}},
            'station "test": to must have shares that add up to 1, got 0.96',
        ),
        ({"stations.test.to": {"exit": 94, "repair": 6}}, 'to "exit" must be from 0 to 1, got 94'),
        ({"stations.test.to": []}, "to must be a name, a list of names or a table of shares"),
        ({"stations.test.to_each": ["exit"]}, "give to or to_each, not both"),
        ({"stations.test.to": "repair"}, "there is no way from here to the exit"),
        ({"stations.test.to": {"exit": 0, "repair": 1}}, "there is no way from here to the exit"),
        ({"stations.test.to": {"scrap": 0.5, "repair": 0.5}}, 'every part ends as "scrap"'),
        (
            {"stations.frame.to": "exit"},
            'buffer "frames": no part can reach it: nothing leads to it',
        ),
        (
            {"stations.test.to": "exit", "buffers.repaired.to": ["test", "repair"]},
            'station "repair": no part can reach it: it waits for parts from "repaired"',
        ),
        (
            {"stations.mount.needs": {"frames": 1, "wheel": 2}},
            '"mount": needs names "wheel", which does not lead here; parts come from "frames" and',
        ),
        (
            {"stations.mount.needs": {"frames": 1}},
            '"wheels" leads here, so needs must give its quantity',
        ),
        ({"stations.mount.needs.wheels": 0}, 'needs "wheels" must be a whole number from 1'),
        (
            {"stations.mount.needs.wheels": 13},
            'needs 13 from "wheels", but only 12 can ever wait at buffer "wheels"',
        ),
        (
            {"buffers.wheels.accumulating": False},
            "a belt that does not accumulate offers one part at a time",
        ),
        ({"stations.mount.batch": 5}, 'needs 5 from "frames", but only 4 can ever wait'),
        (
            {"stations.repair.batch": 2},
            'a batch needs 2 parts, but only 1 can ever wait at station "test"',
        ),
        (
            {"stations.repair.batch": {"least": 3, "most": 2}},
            "least must not be above most, got 3 and 2",
        ),
        (
            {"stations.frame.batch": 5, "limits": [{"parts": 4}]},
            'limit 1: parts must be at least 5 for a batch of station "frame", got 4',
        ),
        (
            {"stations.frame.batch": 5, "stations.frame.blocking": "before"},
            'a batch must reserve 5 places, but buffer "frames" has 4',
        ),
        ({"stations.test.blocking": "before"}, 'blocking "before" needs one destination, got 2'),
        (
            {"buffers.repaired.to": ["test", "repaired"]},
            'buffer "repaired": parts could go round "repaired" in no time',
        ),
        ({"buffers.wheels.size": 0}, "size must be at least 1 where there is a transit_time"),
        ({"stations.mount.supply": {"time": 1}}, "an assembly takes only what it needs"),
    ],
)
def test_a_broken_rule_is_named(changes, problem):
    with pytest.raises(tl.InputError, match=re.escape(problem)):
        changed(BICYCLES, changes)


def test_the_size_of_a_plant_is_limited():
    with pytest.raises(tl.InputError, match="stations must have 1 to 100,000 entries, got 100,001"):
        tl.Plant([tl.Station(time=1)] * 100_001)
    ladder = [
        tl.Buffer(f"{side}{j}", size=0, to=[f"a{j + 1}", f"b{j + 1}"] if j < 40 else "exit")
        for j in range(41)
        for side in "ab"
    ]
    with pytest.raises(tl.InputError, match="a plant may have 1,000,000 links"):
        tl.Plant([tl.Station(time=1, to=["a0", "b0"])], ladder)


def test_a_line_refuses_the_fields_of_a_plant():
    problem = r'station "oven": a Line has no use for batch.*Plant\.from_line\(line\)'
    with pytest.raises(tl.InputError, match=problem):
        tl.Line([tl.Station("oven", time=1, batch=6)])


def test_a_line_becomes_a_plant_with_named_buffers():
    supply = tl.Supply(time=3)
    line = tl.Line([exponential(1, "exit"), exponential()], [math.inf], supply=supply, name="Cell")
    stations = [
        exponential(1, "exit'", to="after exit'", supply=supply),
        exponential(1, "station 2"),
    ]
    buffer = tl.Buffer("after exit'", size=math.inf, to="station 2")
    assert tl.Plant.from_line(line) == tl.Plant(stations, [buffer], name="Cell")
    with pytest.raises(tl.InputError, match="a Plant cannot have a demand"):
        tl.Plant.from_line(tl.load(EXAMPLES / "kanban.toml"))


def test_a_plant_never_changes_and_can_be_hashed_and_pickled():
    with pytest.raises(TypeError, match="never changes"):
        BICYCLES.stations[3].to["exit"] = 1
    assert len({BICYCLES, pickle.loads(pickle.dumps(BICYCLES))}) == 1
    assert changed(BICYCLES, {"stations.mount.needs": {"wheels": 2, "frames": 1}}) != BICYCLES


def test_a_change_to_one_share_scales_the_others():
    station = tl.Station(time=1, to={"exit": 0.6, "scrap": 0.2, "a": 0.2})
    assert changed(station, {"to.a": 0.6}).to == pytest.approx(
        {"exit": 0.3, "scrap": 0.1, "a": 0.6}
    )
