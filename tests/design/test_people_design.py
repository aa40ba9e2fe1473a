"""The searches for crews and campaigns, and the levers of people and products."""

import json
import math
import random
from itertools import pairwise, permutations

import pytest
from typer.testing import CliRunner

import taktline as tl
from support.lines import assert_covers, exponential
from support.plants import PEOPLE_CASES, case_plant
from taktline.cli._main import app

QUICK = {"precision": 0.01}
# Rossetti, Simulation Modeling using the KSL, table C.3: the machines down with 1 to 3 repairers.
DOWN = (2.6743278, 1.6609088, 1.4569905)
STOPS = [tl.Failure(mttf=10, mttr=4)]
MACHINES = tl.Plant(
    [tl.Station("machines", time=1, servers=5, failures=STOPS, repair_crew="fitters")],
    crews=[tl.Crew("fitters", size=2)],
)


def press(table, counts, **fields):
    return tl.Plant(
        [tl.Station("press", time=1, setup_times=table, **fields)],
        products=[tl.Product(name) for name in dict(counts)],
        sequence=[{"product": name, "count": count} for name, count in counts],
    )


def test_each_head_count_makes_what_the_machine_repair_problem_says():
    plan = tl.design.crews(MACHINES, target=3.45)
    assert (plan.choice, plan.met) == ({"crews": {"fitters": 3}}, True)
    for row, down in zip(plan.alternatives[:3], DOWN, strict=True):
        assert_covers(row.result.throughput, 5 - down)
    assert_covers(plan.alternatives[2].gain, DOWN[1] - DOWN[2], widest=0.2)
    assert '2 in "fitters" (today)' in str(plan)


def test_without_a_target_the_crews_are_the_least_that_keep_the_output():
    plan = tl.design.crews(MACHINES.replace(crews=[tl.Crew("fitters", size=9)]))
    assert plan.choice["crews"]["fitters"] in (3, 4)  # three make 99.2%, which is hard to confirm
    assert plan.met is None
    assert plan.alternatives[-1].choice == {"crews": {"fitters": 9}}


def test_a_target_beyond_any_crew_names_the_station():
    with pytest.warns(tl.TaktlineWarning, match='"machines" limits it to 3.571'):
        assert tl.design.crews(MACHINES, target=4, **QUICK).met is False


def test_each_crew_gets_the_people_for_its_own_work():
    stations = [
        tl.Station("cut", time=2, servers=6, crew="cutters", to="sew"),
        tl.Station("sew", time=5, servers=9, crew="tailors"),
    ]
    crews = [tl.Crew("cutters"), tl.Crew("tailors"), tl.Crew("office", size=3)]
    plan = tl.design.crews(tl.Plant(stations, crews=crews), target=0.95, **QUICK)
    assert plan.choice == {"crews": {"cutters": 2, "tailors": 5, "office": 3}}


def test_too_few_people_for_what_arrives_are_shown_as_unstable():
    bench = exponential(2.5, "bench", servers=5, crew="team", supply={"time": 1})
    plan = tl.design.crews(tl.Plant([bench], crews=[tl.Crew("team")]), **QUICK)
    assert plan.choice == {"crews": {"team": 3}}
    assert [row.result is None for row in plan.alternatives] == [True, True, False, False]
    assert "unstable" in str(plan)
    assert "of the output with ample crews" in plan.details["summary"]


def test_longer_campaigns_make_more_and_need_more_stock():
    """Two campaigns of q and changeovers of 10 take 2 q + 10. Each product's stock rises by q / 2
    and falls again, so both together hold q / 2 on average."""
    plan = tl.design.campaigns(press(None, [("a", 16), ("b", 16)], setup_time=5))
    assert [row.choice["counts"][0] for row in plan.alternatives] == [2, 4, 8, 16, 32, 64, 128]
    for row in plan.alternatives:
        size = row.choice["counts"][0]
        assert row.result.throughput.value == pytest.approx(2 * size / (2 * size + 10))
        assert row.figures["cycle_time"].value == pytest.approx(2 * size + 10)
        assert row.figures["cycle_stock"].value == pytest.approx(size / 2)


@pytest.mark.parametrize("count", [5, 9])
@pytest.mark.parametrize("seed", range(3))
def test_the_order_has_the_least_changeovers_of_all(count, seed):
    chance, names = random.Random(seed), "abcdefghi"[:count]
    table = {a: {b: chance.randint(1, 30) for b in names if b != a} for a in names}
    least = min(
        sum(table[a][b] for a, b in pairwise(("a", *rest, "a"))) for rest in permutations(names[1:])
    )
    plan = tl.design.campaigns(press(table, [(name, 4) for name in names]), **QUICK)
    assert plan.result.throughput.value == pytest.approx(4 * count / (4 * count + least))


def test_the_changeovers_at_the_bottleneck_count_before_longer_ones_elsewhere():
    forward = {"a": {"b": 0}, "b": {"c": 0}, "c": {"a": 0}}
    backward = {"a": {"c": 0}, "c": {"b": 0}, "b": {"a": 0}}
    stations = [
        tl.Station("wash", time=0.1, setup_time=9, setup_times=forward, to="rack"),
        tl.Station("paint", time=1, setup_time=5, setup_times=backward),
    ]
    plant = press(None, [(name, 50) for name in "abc"]).replace(
        stations=stations, buffers=[tl.Buffer("rack", size=30, to="paint")]
    )
    plan = tl.design.campaigns(plant, **QUICK)
    assert plan.choice["sequence"] == ("a", "c", "b")
    assert plan.gain.value == pytest.approx(1 - 150 / 165, abs=1e-3)


def test_two_campaigns_of_one_product_stay_apart():
    plant = press(None, [("a", 5), ("b", 5), ("a", 5), ("c", 5)], setup_time=3)
    assert tl.design.campaigns(plant, **QUICK).model == plant


def test_the_shortest_campaigns_for_a_target_keep_the_shares():
    """4 n parts and changeovers of 10 make 0.9 or more from n = 22.5 on."""
    products = [tl.Product("a", share=0.75), tl.Product("b", share=0.25)]
    plant = tl.Plant([tl.Station("press", time=1, setup_time=5)], products=products)
    plan = tl.design.campaigns(plant, target=0.9, precision=0.0005)
    assert (plan.choice["counts"], plan.met) == ((69, 23), True)
    with pytest.warns(tl.TaktlineWarning, match='"press" limits it to 1;'):
        assert tl.design.campaigns(plant, target=1.1, **QUICK).met is False


@pytest.mark.parametrize(
    ("search", "model", "problem"),
    [
        (tl.design.crews, case_plant("job-shop"), "has no crews to size"),
        (tl.design.crews, tl.Line([exponential()]), "needs a Plant, got a Line"),
        (tl.design.campaigns, MACHINES, "two or more products that the sources start, got 0"),
        (tl.design.campaigns, case_plant("job-shop"), "that the sources start, got 0"),
    ],
)
def test_a_plant_without_the_lever_is_refused(search, model, problem):
    with pytest.raises(tl.InputError, match=problem):
        search(model)


def test_sensitivity_shortens_changeovers_and_the_times_of_every_product():
    plant = press({"a": {"b": 20}}, [("a", 10), ("b", 10)], setup_time=10, load_time=1)
    plant = plant.replace(products=[tl.Product("a"), tl.Product("b", times={"press": 3})])
    found = tl.design.sensitivity(plant, **QUICK)
    assert {each.description: each.gain.value for each in found.changes} == pytest.approx(
        {
            '10% shorter operations at "press"': 20 / 84 - 20 / 90,
            '10% shorter changeovers at "press"': 20 / 87 - 20 / 90,
        }
    )


def test_sensitivity_adds_a_person():
    changes = tl.design.sensitivity(MACHINES, precision=0.003).changes
    (person,) = (each for each in changes if each.lever == "crew")
    assert person.description == 'One more person in "fitters"'
    assert_covers(person.gain, DOWN[1] - DOWN[2], widest=0.2)


@pytest.mark.parametrize("case", PEOPLE_CASES)
@pytest.mark.filterwarnings("ignore::taktline.TaktlineWarning")
def test_buffers_are_sized_for_any_plant(case):
    plant = case_plant(case)
    if case == "job-shop":  # with finite buffers, routes that go both ways could jam
        shaft = plant.products[0]
        plant = plant.replace(products=[shaft.replace(route=shaft.route[:3])])
    total = sum(min(buffer.size, 20) for buffer in plant.buffers)
    plan = tl.design.buffers(plant, total=total, precision=0.05)
    assert sum(plan.choice["buffers"]) == total
    assert math.isfinite(plan.gain.value)


@pytest.mark.parametrize(("search", "case"), [("crews", "manual-cell"), ("campaigns", "campaigns")])
def test_on_the_command_line(search, case, tmp_path):
    tl.save(case_plant(case), file := tmp_path / "plant.toml")
    words = ["design", search, str(file), "--target", "0.6", "--precision", "0.01", "--json"]
    done = CliRunner().invoke(app, [*words, "-o", str(better := tmp_path / "better.toml")])
    answer = json.loads(done.stdout)
    outputs = [row["result"]["throughput"]["value"] for row in answer["alternatives"]]
    assert answer["met"]
    assert outputs[0] < 0.6 < outputs[-1]
    assert tl.evaluate(tl.load(better), precision=0.003).throughput.value > 0.6
