import itertools
import json
import math

import numpy as np
import pytest
from typer.testing import CliRunner

import taktline as tl
from support.clocks import count_steps_as_seconds
from support.cyclic_lines import cyclic
from support.lines import EXAMPLES, assert_covers, balanced
from taktline.cli._main import app
from taktline.design._sequencing._cycles import all_cycles, count_cycles

MEANS = [[1, 6, 2, 5], [5, 1, 4, 3], [2, 2, 7, 1]]


def throughput(line, sequence):
    return tl.evaluate(line.replace(sequence=sequence, mix=None), method="exact").throughput.value


def best_throughput(line, jobs):
    orders = set(itertools.permutations(jobs[1:]))
    return max(throughput(line, [jobs[0], *order]) for order in orders)


def many_types(count, seed=0, scv=1.0):
    return cyclic(np.random.default_rng(seed).uniform(1, 9, (2, count)), [0], scv)


@pytest.mark.parametrize("counts", [[1], [4], [1, 1, 1, 1], [2, 2], [3, 3], [2, 4, 2], [3, 1, 2]])
def test_every_cycle_is_listed_once(counts):
    jobs = [kind for kind, count in enumerate(counts) for _ in range(count)]
    wanted = {
        min(order[turn:] + order[:turn] for turn in range(len(order)))
        for order in set(itertools.permutations(jobs))
    }
    assert sorted(all_cycles(counts)) == sorted(wanted)
    assert count_cycles(counts) == len(wanted)


def test_few_sequences_are_all_solved():
    line = cyclic(MEANS, [0, 1], sequence=list("AABCD"))
    plan = tl.design.sequence(line)
    best = best_throughput(line, line.sequence)
    assert plan.proven
    assert not plan.stopped
    assert plan.model == line.replace(sequence=plan.choice["sequence"])
    assert plan.result.throughput.value == pytest.approx(best)
    assert plan.gain.value == pytest.approx(best - throughput(line, line.sequence))
    assert plan.gain.value > 1000 * plan.gain.error

    again = tl.design.sequence(plan.model)
    assert (again.model, again.gain, again.proven) == (plan.model, tl.Estimate(0, 0), True)


def test_a_random_order_is_put_in_sequence():
    line = cyclic(MEANS, [0, 1], mix=[2, 1, 1, 1])
    plan = tl.design.sequence(line)
    assert sorted(plan.model.sequence) == list("AABCD")
    gain = best_throughput(line, "AABCD") - tl.evaluate(line).throughput.value
    assert plan.gain.value == pytest.approx(gain)


def test_simulation_finds_the_same_and_proves_nothing():
    line = cyclic(MEANS, [0, 1], sequence=list("AABCD"))
    plan = tl.design.sequence(line, method="simulation", precision=0.003, threads=1)
    found = throughput(line, plan.model.sequence)
    assert found == pytest.approx(best_throughput(line, line.sequence), rel=0.003)
    assert_covers(plan.gain, found - throughput(line, line.sequence), widest=0.35)
    assert not plan.proven
    assert plan == tl.design.sequence(line, method="simulation", precision=0.003, threads=2)


def shortest_tour(cost):
    """By dynamic programming over the sets of visited jobs."""
    count = len(cost)
    paths = {(1, 0): 0.0}
    for _ in range(count - 1):
        longer = {}
        for (seen, last), length in paths.items():
            for context in (context for context in range(count) if not seen >> context & 1):
                key = seen | 1 << context, context
                longer[key] = min(longer.get(key, math.inf), length + cost[last][context])
        paths = longer
    return min(length + cost[last][0] for (_, last), length in paths.items())


@pytest.mark.parametrize("scv", [0, 1])
def test_local_search_nears_the_shortest_tour(scv):
    # Without a buffer, a step lasts as long as the slower of one job's second operation and the
    # next job's first. That makes the best sequence a travelling salesman's tour.
    line = many_types(11, scv=scv)
    first, second = np.array([[law.mean for law in kind.times] for kind in line.job_types]).T
    a, b = second[:, None], first[None, :]
    cost = a + b - a * b / (a + b) if scv else np.maximum(a, b)
    plan = tl.design.sequence(line, threads=1)
    tour = [ord(name) - ord("A") for name in plan.choice["sequence"]]
    assert cost[tour, np.roll(tour, -1)].sum() == pytest.approx(shortest_tour(cost), rel=0.002)
    assert not plan.proven


def test_the_time_limit_gives_the_best_so_far(monkeypatch):
    count_steps_as_seconds(monkeypatch)
    with pytest.warns(tl.TaktlineWarning, match="time limit of 100 s ended the search"):
        plan = tl.design.sequence(many_types(25), method="exact", time_limit=100)
    assert plan.stopped
    assert not plan.proven


def test_an_interrupt_gives_the_best_so_far():
    interrupts = [KeyboardInterrupt()]

    def interrupt(progress):
        if (progress.done or 0) > 0.5 and interrupts:
            raise interrupts.pop()

    with pytest.warns(tl.TaktlineWarning, match="an interrupt ended the search"):
        plan = tl.design.sequence(many_types(6), progress=interrupt)
    assert (plan.stopped, plan.proven) == (True, False)
    assert plan.gain.value > 0
    assert "The best so far" in str(plan)


@pytest.mark.parametrize("line", [cyclic([[1, 2, 3]], []), many_types(2)])
def test_where_order_cannot_matter_the_line_stays(line):
    plan = tl.design.sequence(line)
    assert (plan.model, plan.gain.value, plan.proven) == (line, 0, True)


@pytest.mark.parametrize(
    ("line", "options", "message"),
    [
        (balanced(2, 1), {}, "needs a CyclicLine, got a Line"),
        (many_types(3), {"method": "exakt"}, 'did you mean "exact"'),
        (many_types(3), {"precision": 2}, "precision"),
        (many_types(3, scv=0), {"method": "exact"}, 'constant time; use method "simulation"'),
        (many_types(2).replace(mix=[0.4, 0.6]), {}, "whole numbers"),
        (many_types(3).replace(buffers=[math.inf]), {}, "buffer 1: .* got inf"),
    ],
)
def test_a_wrong_request_is_explained(line, options, message):
    with pytest.raises(tl.InputError, match=message):
        tl.design.sequence(line, **options)


def test_the_command_prints_the_librarys_plan():
    file = EXAMPLES / "mixed-models.toml"
    plan = tl.design.sequence(tl.load(file))
    printed = json.loads(
        CliRunner().invoke(app, ["design", "sequence", str(file), "--json"]).stdout
    )
    assert printed["sequence"] == list(plan.model.sequence)
    assert printed["result"]["throughput"]["value"] == plan.result.throughput.value
    assert (printed["gain"]["value"], printed["proven"]) == (plan.gain.value, True)
    assert "Proven best" in CliRunner().invoke(app, ["design", "sequence", str(file)]).stdout


def test_the_command_refuses_another_kind_of_model():
    done = CliRunner().invoke(app, ["design", "sequence", str(EXAMPLES / "light-bulbs.toml")])
    assert done.exit_code == 2
    assert "needs a CyclicLine" in done.stderr
