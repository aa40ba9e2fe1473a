"""Parallel machines under shortest-queue routing."""

import itertools
import json
import random

import numpy as np
import pytest

import taktline as tl
from support.lines import EXAMPLES
from support.parallel_machines import CASES, misses, model_of, system
from taktline import markov
from taktline.cli._main import app
from taktline.methods._shared._context import Options, RunContext
from taktline.methods._shared._levels import UnstableLevels
from taktline.methods.parallel_machines import _truncation
from taktline.methods.parallel_machines._bounds import bounds
from taktline.methods.parallel_machines._stability import peak_of

EXAMPLE = EXAMPLES / "insertion-machines.toml"
# The benchmark has the other rows too.
SLOW = ("c3-p0.1", "c3-p0.2", "c3-p0.3", "c3-p0.4", "rho0.9", "rho0.8", "rho0.6", "c3-p0.5")
QUICK = [name for name in CASES if "c2" in name or not any(part in name for part in SLOW)]
UNEVEN = [("a", 0.5, [1, 2]), ("b", 0.4, [2, 3]), ("c", 0.2, [1]), ("probe", 0, [1, 3])]


def quiet_job():
    return RunContext(Options(), lambda _: None)


def waits(result):
    return [kind.wait for kind in result.job_types]


@pytest.mark.parametrize("name", QUICK)
def test_the_published_tables_are_reproduced(name):
    assert max(misses(name).values()) <= 1


@pytest.mark.parametrize("slanted", [False, True])
@pytest.mark.parametrize("name", [name for name in CASES if name.endswith(("0.1", "0.9"))])
def test_each_bound_model_agrees_with_another_program(name, slanted, monkeypatch):
    monkeypatch.setattr(_truncation, "_LEAST_PHASES_FOR_A_FLOOR", 0 if slanted else 1000)
    loads = model_of(name)._loads()
    classes = _truncation.alike(frozenset().union(*loads), loads)
    truncation = _truncation.Truncation(classes, [6] * len(classes), loads)
    for upper, expected in zip((0, 1), CASES[name]["bounds_at_6"], strict=True):
        if expected is None:
            with pytest.raises(UnstableLevels):
                truncation.solve(list(loads), quiet_job(), upper=upper)
        else:
            found = truncation.solve(list(loads), quiet_job(), upper=upper).shortest
            wait = np.average(found, weights=list(loads.values()))
            assert wait == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "types", [UNEVEN, [("a", 0.8, [1, 2, 3]), ("b", 0.3, [3]), ("probe", 0, [2, 3])]]
)
def test_the_bounds_enclose_the_chain_of_all_queues(types):
    queues = [markov.Variable(f"n{i}", high=17) for i in range(3)]
    events = [markov.Event(f"{n}", rate=1, guard=n > 0, updates={n: n - 1}) for n in queues]
    least = {}
    for name, rate, on in types:
        among = [queues[i - 1] for i in on]
        least[name] = markov.minimum(*among, 17)
        share = rate / sum(n == least[name] for n in among)
        for n in among:
            joins = (n == least[name]) & (n < 17)
            events.append(markov.Event(f"{name} {n}", rate=share, guard=joins, updates={n: n + 1}))
    measures = least | {f"busy{i}": n > 0 for i, n in enumerate(queues)}
    exact = tl.evaluate(markov.MarkovModel(queues, events, measures=measures), method="exact")
    for precision in (0.05, 1e-4):
        result = tl.evaluate(system(3, types), precision=precision)
        assert all(wait.error <= precision * wait.value for wait in waits(result))
        ours = [*waits(result), *(machine.utilization for machine in result.machines)]
        for found, expected in zip(ours, exact.measures.values(), strict=True):
            assert abs(found.value - expected.value) <= found.error + 1e-6
            assert found.error <= precision * found.value


def test_the_simulation_agrees_with_the_bounds():
    model = system(3, [(name, rate / 3, on) for name, rate, on in UNEVEN], mean_time=4)
    close, simulated = tl.evaluate(model), tl.evaluate(model, method="simulation", threads=1)
    assert (close.method, simulated.method) == ("bounds", "simulation")
    pairs = [(close.wait, simulated.wait), *zip(waits(close), waits(simulated), strict=True)]
    for ours, other in zip(close.machines, simulated.machines, strict=True):
        pairs += [(ours.wip, other.wip), (ours.utilization, other.utilization)]
    for ours, other in pairs:
        assert abs(ours.value - other.value) <= ours.error + 2 * other.error < 0.05 * ours.value


def test_work_is_conserved_and_littles_law_holds():
    result = tl.evaluate(system(3, UNEVEN), precision=1e-5)
    assert sum(each.utilization.value for each in result.machines) == pytest.approx(1.1, rel=1e-5)
    assert sum(each.wip.value for each in result.machines) == pytest.approx(result.wip.value, 1e-5)


def test_too_many_unlike_machines_are_simulated():
    model = system(12, [(f"t{i}", 0.1 + i / 100, [i, i + 1]) for i in range(1, 12)])
    with pytest.raises(tl.MethodError, match='at least 4,095; use method "simulation"'):
        tl.evaluate(model, method="bounds")
    assert tl.evaluate(model, precision=0.05, threads=1).method == "simulation"


def test_unconnected_and_idle_machines_are_solved_apart():
    types = [("pair", 1.8, [1, 2]), ("own", 0.99, [3]), ("probe", 0, [3, 4])]
    result = tl.evaluate(system(4, types), precision=1e-6)
    assert [wait.value for wait in waits(result)] == pytest.approx([4.474913, 99, 0], rel=2e-6)
    assert result.machines[3].utilization.value == 0


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_time_unit_changes_no_answer(unit):
    scaled = system(3, [(name, rate / unit, on) for name, rate, on in UNEVEN], unit)
    expected = tl.evaluate(system(3, UNEVEN)).wait.value
    assert tl.evaluate(scaled).wait.value == pytest.approx(unit * expected, rel=1e-9, abs=0)


def test_in_light_traffic_a_job_waits_only_if_both_machines_work():
    result = tl.evaluate(system(2, [("a", 1e-9, [1, 2])]))
    assert result.wait.value == pytest.approx(1e-18 / 2, rel=1e-3, abs=0)


def test_bounds_that_stay_wide_say_so():
    context = quiet_job()
    result = bounds(model_of("table1-c2-p0.1"), context, most_phases=22)
    assert "more than 22 phases" in context.warnings[0]
    assert abs(result.wait.value - 6.556799) < result.wait.error < result.wait.value
    with pytest.raises(tl.MethodError, match="no upper bound is finite"):
        bounds(model_of("table1-c2-p0.1"), context, most_phases=5)


def test_the_peak_load_is_that_of_the_worst_subset():
    chance = random.Random(1)
    for _ in range(200):
        count = chance.randint(1, 6)
        machines = range(1, count + 1)
        types = [
            (f"t{k}", chance.randint(1, 8), chance.sample(machines, chance.randint(1, count)))
            for k in range(chance.randint(1, 7))
        ]
        loads = {
            frozenset(i - 1 for i in some): sum(r for _, r, on in types if {*on} <= {*some}) / size
            for size in machines
            for some in itertools.combinations(machines, size)
        }
        peak = peak_of(system(count, types))
        assert peak.load == loads[peak.machines] == max(loads.values())
        assert peak.balanced == (peak.load == loads[frozenset(range(count))])


@pytest.mark.parametrize("method", ["auto", "bounds", "simulation"])
def test_an_unstable_system_names_what_is_overloaded(method):
    types = [("a", 0.7, [1]), ("b", 1.3, [1, 2]), ("c", 0.1, [2, 3])]
    with pytest.raises(tl.UnstableError, match=r'types "a" and "b" .* 2 .* machines "1" and "2"'):
        tl.evaluate(system(3, types), method=method)


def test_an_unbalanced_system_names_its_bottleneck():
    result = tl.evaluate(system(2, [("a", 0.6, [2]), ("b", 0.2, [1, 2])]))
    assert (result.balanced, result.peak_load, result.bottleneck) == (False, 0.6, ("2",))


@pytest.mark.parametrize(
    ("types", "message"),
    [
        ([("a", -1, [1])], 'job type "a": rate must be zero or more, got -1'),
        ([("a", 1e-40, [1])], "rate must be 0 or at least 1e-30"),
        ([("a", 0, [1])], "must have a positive rate"),
        ([("a", 1, [])], "must name at least one machine"),
        ([("a", 1, [3])], 'job type "a" names the unknown machine "3"'),
        ([("a", 1, [1, 1])], "machines 1 and 2 must have different names"),
        ([("a", 1, [1])] * 2, "job types 1 and 2 must have different names"),
        ([], "job_types must have 1 to 1,000 entries, got 0"),
    ],
)
def test_bad_input_is_named(types, message):
    with pytest.raises(tl.InputError, match=message):
        system(2, types)


@pytest.mark.parametrize("suffix", [".toml", ".json"])
def test_a_file_keeps_the_model(suffix, tmp_path):
    tl.save(model := tl.load(EXAMPLE), tmp_path / f"model{suffix}")
    assert tl.load(tmp_path / f"model{suffix}") == model


def test_the_command_line_gives_the_published_wait(tmp_path, capsys):
    tl.save(model_of("table4-p0.2"), path := tmp_path / "model.toml")
    app(["evaluate", str(path), "--json"], standalone_mode=False)
    answer = json.loads(capsys.readouterr().out)
    assert answer["wait"]["value"] == pytest.approx(5.45, abs=0.01)
