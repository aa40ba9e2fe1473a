"""The searches work on plants, and never recommend one that can deadlock."""

import csv
import json
import math

import pytest
from typer.testing import CliRunner

import taktline as tl
from support.lines import EXAMPLES, assert_covers, exponential
from support.plants import case_plant
from taktline.cli._main import app

LOOP = case_plant("small-rework-loop")
QUICK = {"precision": 0.01}


def mounting(frame, wheel, sizes=(2, 2)):
    stations = [
        tl.Station("frame", time=frame, to="frames"),
        tl.Station("wheel", time=wheel, to="wheels"),
        tl.Station("mount", time=0.1, needs={"frames": 1, "wheels": 2}),
    ]
    pairs = zip(("frames", "wheels"), sizes, strict=True)
    return tl.Plant(stations, [tl.Buffer(name, size=size, to="mount") for name, size in pairs])


def test_speed_gains_only_at_the_feeder_that_sets_the_pace():
    found = tl.design.sensitivity(mounting(1, 1), **QUICK)
    best, *others = found.changes
    assert best.description == '10% shorter operations at "wheel"'
    assert best.gain.value == pytest.approx(0.5 / 0.9 - 0.5)
    assert 'One more place in "frames"' in [each.description for each in others]
    assert all(abs(each.gain.value) < 1e-9 for each in others)


def test_servers_go_to_the_feeders_by_what_the_assembly_needs():
    plan = tl.design.servers(mounting(1, 1, (4, 8)), total=7, **QUICK)
    assert plan.choice == {"servers": (2, 4, 1)}
    assert plan.result.throughput.value == pytest.approx(2, rel=0.01)


def test_buffers_keep_the_places_that_a_quantity_needs():
    plan = tl.design.buffers(mounting(1, 1, (5, 5)), target=0.49, **QUICK)
    assert (plan.choice, plan.met) == ({"buffers": (0, 2)}, True)
    with pytest.raises(tl.InputError, match="total must be from 2 to"):
        tl.design.buffers(mounting(1, 1), total=1)


def test_the_fewest_places_for_a_low_target_are_those_that_keep_the_loop_from_jamming():
    """The two servers and 4 places hold one more than the limit of 5."""
    plan = tl.design.buffers(LOOP, target=0.1, **QUICK)
    assert sum(plan.choice["buffers"]) == 4
    with pytest.raises(tl.InputError, match=r"can deadlock.*a limit of 4 parts"):
        tl.design.buffers(LOOP, total=3, **QUICK)


def test_the_buffer_for_repaired_parts_is_never_taken_away():
    plan = tl.design.buffers(tl.load(EXAMPLES / "bicycles.toml"), target=0.3, **QUICK)
    assert plan.choice["buffers"][2] == 1
    assert plan.warnings == ()


@pytest.mark.parametrize("search", [tl.design.buffers, tl.design.servers])
def test_no_plan_is_made_for_a_loop_that_always_can_jam(search):
    with pytest.raises(tl.InputError, match=r"can deadlock.*a limit of 5 parts over"):
        search(LOOP.replace(limits=[]), **QUICK)


@pytest.mark.parametrize("limits", [[], *([LOOP.limits[0].replace(parts=n)] for n in (2, 9))])
def test_cards_give_a_loop_the_loosest_limit_that_is_safe(limits):
    plan = tl.design.cards(LOOP.replace(limits=limits), **QUICK)
    (limit,) = plan.model.limits
    assert (set(limit.over), limit.parts) == (set(LOOP.limits[0].over), 5)
    assert_covers(plan.result.throughput, 0.6179)


def test_the_fewest_cards_for_a_target_are_those_of_the_closed_form():
    """Three equal stations make n / (n + 2) with n cards."""
    line = tl.Line([exponential()] * 3, [math.inf] * 2)
    assert tl.design.cards(tl.Plant.from_line(line), target=0.69).choice == {"limits": (5,)}
    conwip = line.replace(control=tl.Control("conwip", cards=1))
    assert tl.design.cards(conwip, target=0.69).choice == {"cards": 5}


def test_a_new_limit_leaves_out_the_feeders():
    plan = tl.design.cards(mounting(1, 1, (9, 9)))
    assert plan.model.limits == (tl.Limit(over=["frame", "mount", "frames"], parts=1),)
    assert plan.result.throughput.value == pytest.approx(0.5)


def test_a_study_passes_over_the_cheap_plan_that_can_deadlock(tmp_path):
    """The looser limit would meet the target, and seldom jams with so few repairs."""
    test = LOOP.stations[1].replace(to={"pack": 0.9999, "to repair": 0.0001})
    stations = [LOOP.stations[0], test, *LOOP.stations[2:]]
    tl.save(
        LOOP.replace(stations=stations, limits=[LOOP.limits[0].replace(parts=1)]),
        tmp_path / "loop.toml",
    )
    (tmp_path / "study.toml").write_text("""
        model = "loop.toml"
        targets = { throughput = 0.68 }
        [[issues]]
        name = "limit"
        alternatives = [
          { name = "loose", cost = 1, changes = { "limits.1.parts" = 9 } },
          { name = "safe", cost = 2, changes = { "limits.1.parts" = 5 } },
        ]
    """)
    assert tl.design.study(tmp_path / "study.toml", **QUICK).best.model.limits[0].parts == 5


def test_a_plant_on_the_command_line(tmp_path):
    def run(*words):
        found = CliRunner().invoke(app, [*map(str, words), "--precision", "0.02"])
        assert found.exit_code == 0, found.output
        return found.stdout

    file, table = EXAMPLES / "bicycles.toml", tmp_path / "sweep.csv"
    result = json.loads(run("evaluate", file, "--json"))
    assert [each["name"] for each in result["buffers"]] == ["frames", "wheels", "repaired"]
    run("sweep", file, "--vary", "stations.test.to.repair=0,0.5", "--threads", "1", "-o", table)
    never, often = (
        float(row["throughput"])
        for row in csv.DictReader(table.read_text("utf-8-sig").splitlines())
    )
    assert never == pytest.approx(150 / 159, rel=0.03)
    assert often == pytest.approx(0.1, rel=0.1)  # one repair of 10 minutes for each part
    run("design", "cards", file, "--target", "0.5", "-o", tmp_path / "better.toml")
    assert tl.load(tmp_path / "better.toml").limits
