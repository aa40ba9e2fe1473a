"""Studies against closed forms and plain enumeration, and changes to a model by path."""

import itertools
import json
import math
import subprocess
import sys
import warnings
from types import SimpleNamespace

import numpy as np
import pytest

import taktline as tl
from support.clocks import count_steps_as_seconds
from support.lines import EXAMPLES, ROOT, balanced, exponential
from taktline.design.studies._definition import Study
from taktline.design.studies._scores import Score, sift
from taktline.models._changes import changed

EXAMPLE = EXAMPLES / "studies" / "bracket-line.toml"
PAIR = tl.Line([exponential(1.0, "cut"), exponential(1.0, "weld")], [0])


def way(name, cost=1, changes=None, **more):
    return {"name": name, "cost": cost, "changes": changes or {}, **more}


def issue(*ways, **more):
    return {"name": f"about {ways[0]['name']}", "alternatives": ways, **more}


def conduct(model, issues, options=None, **more):
    return tl.design.study(Study(model, issues, **more), threads=1, **(options or {}))


def chosen(plan):
    return set(plan.choice.values())


ROOM = issue(*(way(f"room {n}", n, {"buffers.1": n}) for n in (1, 2, 5)))


def test_paths_go_by_name_or_number_and_tables_are_paths_too():
    wanted = tl.Line([exponential(1.0, "cut"), exponential(2.0, "weld", servers=3)], [4])
    flat = {"buffers.1": 4, "stations.weld.servers": 3, "stations.2.time.mean": 2}
    nested = {"buffers": {"1": 4}, "stations": {"weld": {"servers": 3, "time": {"mean": 2}}}}
    assert changed(PAIR, flat) == changed(PAIR, nested) == wanted


def test_a_new_mean_keeps_the_shape_of_any_time():
    line = tl.Line([tl.Station("op 1.5", time=tl.Uniform(low=1, high=3))])
    new = changed(line, {"stations.op 1.5.time.mean": 4})
    assert new.stations[0].time == tl.Uniform(low=2, high=6)


def test_changes_need_to_be_valid_only_together():
    assert changed(PAIR, {"stations": [exponential()] * 3, "buffers": [1, 1]}) == balanced(3, 1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bufers.1": 1}, 'path "bufers.1": unknown key "bufers"; did you mean "buffers"'),
        ({"buffers.0": 1}, "counted from 1 to 1"),
        ({"stations.wled.servers": 2}, 'did you mean "weld"'),
        ({"control.cards": 2}, "the model has none"),
        ({"stations.2.servers": 0}, '"stations.2.servers", station "weld": servers must be'),
        ({"stations.2.servers": 2, "stations.weld.servers": 3}, "already changed"),
    ],
)
def test_a_wrong_change_is_named(changes, message):
    with pytest.raises(tl.InputError, match=message):
        changed(PAIR, changes)


def test_the_cheapest_plan_and_the_ramp_follow_the_closed_form():
    # Two equal exponential stations with n places make (n + 2) / (n + 3).
    found = conduct(PAIR, [ROOM], targets={"throughput": 0.8}, ramp=[0.6, 0.7, 0.85])
    assert chosen(found.best) == {"room 2"}
    assert found.best.result.throughput.value == pytest.approx(0.8)
    assert (found.best.met, found.best_proven, found.proven) == (True, True, True)
    assert [plan.cost for _, plan in found.ramp] == [0, 1, 5]


def test_the_non_inferior_set_is_that_of_plain_enumeration():
    study = Study.load(EXAMPLE)
    rows = {}
    for picked in itertools.product(*([None, *each.alternatives] for each in study.issues)):
        ways = [each for each in picked if each]
        names = frozenset(each.name for each in ways)
        if all(names >= set(w.requires) and names.isdisjoint(w.excludes) for w in ways):
            made = tl.evaluate(
                changed(study.model, dict(c for w in ways for c in w.changes.items()))
            )
            figures = (-made.throughput.value, made.wip.value, made.lead_time.value)
            rows[names] = np.array([sum(w.cost for w in ways), *figures])
    front = {
        n for n, a in rows.items() if not any(all(b <= a) and any(b < a) for b in rows.values())
    }
    found = tl.design.study(EXAMPLE, threads=1)
    assert {frozenset(chosen(plan)) for plan in found.plans} == front
    assert found.details["tried"] == len(rows) > len(front)
    assert [plan.bottleneck for _, plan in found.ramp] == ["weld", "weld", "weld", "cut"]


@pytest.mark.parametrize("seed", range(40))
def test_plans_come_by_cost_and_none_is_missed(seed):
    rng = np.random.default_rng(seed)
    ways = [[way(f"{i}{j}", int(rng.integers(-3, 9))) for j in "ab"] for i in range(5)]
    for first, second, key in zip(*rng.permutation(5)[:4].reshape(2, 2), "01", strict=True):
        ways[first][0]["requires" if key == "0" else "excludes"] = [f"{second}b"]
    required = rng.random(5) < 0.3
    issues = [issue(*row, required=bool(r)) for row, r in zip(ways, required, strict=True)]
    wanted = set()
    for picked in itertools.product(*([None, *row] for row in ways)):
        taken = {w["name"]: w for w in picked if w}
        if sum(w["cost"] for w in taken.values()) <= 12 and all(
            all(n in taken for n in w.get("requires", ()))
            and not any(n in taken for n in w.get("excludes", ()))
            if w
            else not r
            for w, r in zip(picked, required, strict=True)
        ):
            wanted.add(frozenset(taken))
    space = Study(PAIR, issues, targets={"cost": 12})._combinations()
    points = list(space.by_cost(lambda: None))
    assert len(points) == len(wanted)
    assert {frozenset(space.names(point)) for point in points} == wanted
    assert points == sorted(points, key=space.cost)
    assert all(set(space.around(point)) <= set(points) for point in points[:5])


def scores(*rows, error):
    result = SimpleNamespace(method="simulation")
    return [
        Score((i,), cost, result, {"throughput": made}, {"throughput": error}, True)
        for i, (cost, made) in enumerate(rows)
    ]


def test_noise_neither_drops_a_plan_nor_makes_it_non_inferior():
    rows = (0, 1.0), (1, 1.01), (2, 0.99), (3, 0.9), (4, 1.025)
    kept, undecided = sift(scores(*rows, error=0.01))
    assert [score.cost for score in kept] == [0, 4]  # 4 ties with 1, but 1 is not kept
    assert [score.cost for score in undecided] == [1, 2]
    kept, undecided = sift(scores((0, 1.0), (1, 1 + 1e-12), (2, 1.001), error=1e-10))
    assert ([score.cost for score in kept], undecided) == ([0, 2], [])


def test_a_simulated_winner_is_confirmed_with_other_random_numbers():
    options = {"method": "simulation", "precision": 0.01}
    found = conduct(PAIR, [ROOM], options, targets={"throughput": 0.775})
    assert (chosen(found.best), found.best.confirmed) == ({"room 2"}, True)
    assert (found.proven, found.best_proven) == (False, False)
    assert found.best.result.throughput != tl.evaluate(found.best.model, **options).throughput
    assert found == conduct(PAIR, [ROOM], options, targets={"throughput": 0.775})


def test_a_plan_on_the_edge_of_a_target_is_not_promised():
    with pytest.warns(tl.TaktlineWarning, match='"room 2", at a cost of 2, is within its errors'):
        found = conduct(
            PAIR, [ROOM], {"method": "simulation", "precision": 0.01}, targets={"throughput": 0.8}
        )
    assert chosen(found.best) == {"room 5"}


def test_a_ramp_changes_the_arrivals_of_an_open_line():
    # One exponential server holds a part for its mean time, whatever the load.
    line = tl.Line([exponential()], supply=tl.Supply(time=tl.Exponential(mean=2)))
    faster = issue(way("faster", 5, {"stations.1.time.mean": 0.5}))
    found = conduct(line, [faster], {"precision": 0.01}, ramp=[0.5, 1.5, 3])
    (_, low), (_, middle), (_, high) = found.ramp
    assert (low.cost, middle.cost, high) == (0, 5, None)
    assert middle.result.throughput.value == pytest.approx(1.5, rel=0.03)


def test_an_alternative_builds_on_what_it_requires():
    issues = [
        issue(way("more cards", 1, {"control.cards": 4}, requires="conwip")),
        issue(way("conwip", 1, {"control": {"policy": "conwip", "cards": 2}, "buffers.1": "inf"})),
    ]
    best = conduct(PAIR, issues, targets={"throughput": 0.79}).best
    assert best.result.throughput.value == pytest.approx(4 / 5)  # n cards make n / (n + 1)


@pytest.mark.parametrize(
    ("file", "changes"),
    [
        ("mixed-models", {"buffers.1": 3}),
        ("assembly-periods", {"stages.1.capacity": 9}),
        ("dye-containers", {"setup_time": 0}),
    ],
)
def test_every_kind_of_model(file, changes):
    model = tl.load(EXAMPLES / f"{file}.toml")
    model = model.replace(cards=20, container_size=500) if file == "dye-containers" else model
    found = conduct(model, [issue(way("a", 1, changes), required=True)], {"precision": 0.02})
    assert [plan.model for plan in found.plans] == [changed(model, changes)]
    assert "Non-inferior" in str(found)


def test_a_target_out_of_reach_names_the_limit():
    slow = changed(PAIR, {"stations.weld.time.mean": 2})
    with pytest.warns(tl.TaktlineWarning, match='no plan reaches a throughput of 0.6.*by "weld"'):
        found = conduct(slow, [ROOM], targets={"throughput": 0.6})
    assert (chosen(found.best), found.best.met, found.best_proven) == ({"room 5"}, False, False)
    with pytest.warns(tl.TaktlineWarning, match="throughput and wip together"):
        conduct(PAIR, [ROOM], targets={"throughput": 0.8, "wip": 1.7})


def test_a_combination_that_makes_no_model_is_named():
    issues = [issue(way(key, 1, {f"stations.1.{key}": 0.5})) for key in ("scrap", "rework")]
    with pytest.warns(tl.TaktlineWarning, match='no valid model, such as "scrap" . "rework"'):
        assert conduct(PAIR, issues).proven


@pytest.mark.parametrize(
    ("issues", "message"),
    [
        ([issue(way("a", 1, {"bufers": [1]}))], 'issue "about a", alternative "a", path "bufers"'),
        ([issue(way("a", requires=["rook 1"])), ROOM], 'unknown "rook 1"; did you mean "room 1"'),
        ([issue(way("a", requires="b")), issue(way("b", requires="a"))], "form a cycle"),
        ([issue(way("a", requires=["room 1", "room 2"])), ROOM], "alternatives of one issue"),
        ([issue(way("a", requires="room 1", excludes="room 1")), ROOM], "exclude one another"),
        (
            [issue(way("a", 1, {"buffers": [9]})), ROOM],
            'conflicts with "a": both change "buffers.1"',
        ),
        ([issue(way("a", excludes="b")), issue(way("b"), required=True)], '"a": can never be'),
        (
            [issue(way("a", excludes="b"), required=True), issue(way("b"), required=True)],
            'settle all of "about a" and "about b"',
        ),
        ([issue(way("a"), way("a"))], "must have different names"),
        ([issue(way("a", math.nan))], "cost must be a number"),
        ([], "at least one entry"),
    ],
)
def test_a_wrong_study_is_named(issues, message):
    with pytest.raises(tl.InputError, match=message):
        Study(PAIR, issues)


def test_targets_that_make_no_sense():
    with pytest.raises(tl.InputError, match="this model has no fill_rate"):
        conduct(PAIR, [ROOM], targets={"fill_rate": 0.9})
    with pytest.raises(tl.InputError, match=r"costs at most 0\.5"):
        conduct(PAIR, [ROOM | {"required": True}], targets={"cost": 0.5})


def test_a_search_among_too_many_plans_finds_the_cheapest_and_claims_no_proof():
    # One station, whose capacity the repair of each of its failures raises.
    rng = np.random.default_rng(0)
    downs, costs = rng.uniform(0.02, 0.2, 14), rng.integers(1, 30, 14)
    line = tl.Line([exponential(failures=[tl.Failure(mttf=1, mttr=down) for down in downs])])
    issues = [
        issue(way(f"fix {i}", int(cost), {f"stations.1.failures.{i + 1}.mttr.mean": 0.001}))
        for i, cost in enumerate(costs)
    ]
    fixed = np.array(list(itertools.product([0, 1], repeat=14)))
    made = 1 / (1 + np.where(fixed, 0.001, downs).sum(axis=1))
    found = conduct(line, issues, {"precision": 0.01}, targets={"throughput": 0.7})
    assert found.best.cost == (fixed @ costs)[made >= 0.7].min()
    assert found.details["tried"] < 2000
    assert (found.proven, found.best_proven, found.details["complete"]) == (False, False, False)


def many_buffers():
    ways = [[way(f"{n} at {i}", n, {f"buffers.{i}": n}) for n in (2, 5)] for i in range(1, 12)]
    return Study(balanced(12, 1), [issue(*row) for row in ways], targets={"throughput": 0.62})


@pytest.mark.parametrize("cause", ["time limit", "interrupt"])
def test_a_stop_returns_the_best_so_far(cause, monkeypatch):
    count_steps_as_seconds(monkeypatch)
    calls = itertools.count()

    def interrupt(progress):
        if progress.task == "Comparing plans" and next(calls) == 60:
            raise KeyboardInterrupt

    options = {"time_limit": 200} if cause == "time limit" else {"progress": interrupt}
    with warnings.catch_warnings(action="ignore"):
        found = tl.design.study(many_buffers(), threads=1, method="simulation", **options)
    assert (found.stopped, found.proven) == (True, False)
    assert cause in found.warnings[0]
    assert found.best is not None


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_a_study_survives_saving(suffix, tmp_path):
    changes = {"stations.1.time": tl.Erlang(mean=1, k=3), "buffers": np.array([math.inf])}
    odd = Study(PAIR, [issue(way("a", 1, changes))], ramp=[0.5])
    for study, point in ((Study.load(EXAMPLE), (1, 1, 1, 1)), (odd, (1,))):
        study.save(tmp_path / f"study.{suffix}")
        back = Study.load(tmp_path / f"study.{suffix}")
        assert back._combinations().model(point) == study._combinations().model(point)
        assert (back.targets, back.ramp) == (study.targets, study.ramp)
    with pytest.raises(tl.InputError, match="is a study, not a model"):
        tl.load(tmp_path / f"study.{suffix}")


def test_the_file_in_the_manual_is_a_study(tmp_path):
    text = (ROOT / "docs" / "studies.md").read_text().split('```toml title="study.toml"\n')[1]
    (tmp_path / "study.toml").write_text(text.split("```")[0])
    tl.save(PAIR, tmp_path / "line.toml")
    assert Study.load(tmp_path / "study.toml").model == PAIR


def test_the_command_saves_the_plan_and_spares_its_inputs(tmp_path):
    def run(output):
        arguments = ["design", "study", tmp_path / "study.json", "--json", "-o", tmp_path / output]
        command = [sys.executable, "-m", "taktline", *arguments]
        return subprocess.run(command, capture_output=True, text=True, timeout=120)

    tl.save(PAIR, tmp_path / "line.toml")
    study = {"model": "line.toml", "issues": [ROOM], "targets": {"throughput": 0.8}}
    (tmp_path / "study.json").write_text(json.dumps(study))
    assert json.loads(run("new.toml").stdout)["best"]["choice"] == {"about room 1": "room 2"}
    assert tl.load(tmp_path / "new.toml").buffers == (2,)
    assert "is the input file" in run("line.toml").stderr
    assert tl.load(tmp_path / "line.toml") == PAIR
