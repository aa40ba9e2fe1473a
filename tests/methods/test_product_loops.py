"""A common loop that feeds product loops: its chain, simulation, bounds and fewest cards."""

import itertools
import json
import random

import pytest
from typer.testing import CliRunner

import taktline as tl
from support.lines import EXAMPLES, ROOT, some
from taktline.cli._main import app
from taktline.methods._shared._context import Options, RunContext
from taktline.methods.product_loops._bounds import bounds
from taktline.methods.product_loops._moments import MomentProgram
from taktline.methods.product_loops._network import network_of

KIM = json.loads((ROOT / "tests/data/product_loops.json").read_text())


def label(case):
    return f"table {case['table']}, {case['cards']}, {case['phases']}"


def loops(cards, common, *products):
    own = [{"cards": k, "operations": each} for k, each in zip(cards[1:], products, strict=True)]
    return tl.ProductLoops(cards=cards[0], operations=common, products=own)


def published(case):
    t = [tl.Erlang(mean=1 / rate, k=case["phases"]) for rate in case["rates"]]
    if case["postponed"]:
        return loops(case["cards"], [t[0], t[1], t[2:4]], [t[4]], [t[5]])
    return loops(case["cards"], t[:2], t[2:4], t[4:])


def made(result):
    return [each.throughput.value for each in (result, *result.products)]


def exact(model):
    return tl.evaluate(model, method="exact", threads=1)


def ranges(model):
    found = bounds(model)
    return [(found.lower, found.upper), *found.products.values()]


def is_small(case):
    return case["exact"] and sum(case["cards"]) * case["phases"] ** 1.2 <= 19


@pytest.mark.parametrize("case", some(filter(is_small, KIM["loops"])), ids=label)
def test_the_chain_gives_the_published_throughputs(case):
    found = made(exact(published(case)))
    assert found == pytest.approx(case["recomputed"], abs=2e-7)
    if case["simulated"]:
        assert found == pytest.approx(case["simulated"], abs=0.0065)


def test_the_simulation_gives_the_throughputs_with_erlang_times():
    case = next(case for case in KIM["loops"] if case["table"] == 24)
    result = tl.evaluate(published(case), method="simulation", precision=0.005, threads=1)
    assert made(result) == pytest.approx(case["recomputed"], abs=0.006)


@pytest.mark.parametrize("case", some(c for c in KIM["loops"] if "program" in c), ids=label)
def test_bounds_hold_and_are_as_tight_as_the_printed_ones(case):
    network, context = network_of(published(case)), RunContext(Options(), lambda _: None)
    program, ends = MomentProgram(network), [loop.operations[-1] for loop in network.loops]
    lower = program.lower(ends[0], context)
    assert case["printed_lower"] - 1e-3 <= lower <= case["recomputed"][0]
    assert lower == pytest.approx(case["program"][0][0], abs=1e-6)
    for i, upper in enumerate(program.upper(end, context) for end in ends):
        assert case["recomputed"][i] <= upper <= case["printed_upper"][i] + 1e-3
        assert upper == pytest.approx(case["program"][i][1], abs=1e-6)


@pytest.mark.parametrize("case", KIM["lines"], ids=label)
def test_bounds_serve_kanban_and_conwip_lines(case):
    stations = [tl.Station(time=tl.Erlang(mean=1 / r, k=case["phases"])) for r in case["rates"]]
    policy = "conwip" if len(stations) == 2 else "kanban"
    found = bounds(tl.Line(stations, control=tl.Control(policy, cards=case["cards"])))
    assert found.lower - 1e-7 <= case["exact"] <= found.upper + 1e-7
    for (lower, upper), rounding in ((case["printed"], 1e-3), (case["program"], 1e-6)):
        assert lower - rounding <= found.lower
        assert found.upper <= upper + rounding


@pytest.mark.parametrize("seed", range(8))
def test_random_loops_conserve_flow_and_lie_within_their_bounds(seed):
    draw = random.Random(seed)

    def operation():
        times = [draw.uniform(0.3, 3), draw.uniform(0.3, 3)]
        return draw.choice([times[0], times[0], times, tl.Erlang(mean=times[0], k=2)])

    products = [[operation()] for _ in range(1 + seed % 3)]
    common = [operation() for _ in range(1 + seed % 2)]
    model = loops([draw.randint(1, 3) for _ in range(1 + len(products))], common, *products)
    result = exact(model)
    first = zip(result.common.utilizations, model.operations[0], strict=False)
    assert sum(busy.value / time.mean for busy, time in first) == pytest.approx(made(result)[0])
    for value, (lower, upper) in zip(made(result), ranges(model), strict=True):
        assert lower - 1e-8 <= value <= upper + 1e-8
        assert upper - lower < 0.5 * made(result)[0]


def test_one_product_is_a_kanban_line_of_two_cells():
    times = [tl.Erlang(mean=1, k=2), tl.Exponential(mean=1.5), tl.Exponential(mean=0.8)]
    stations = [tl.Station(time=time, servers=n) for time, n in zip(times, (1, 2, 1), strict=True)]
    line = tl.Line(stations, control=tl.Control("kanban", cards=[3, 2], cells=[2, 1]))
    model = loops([3, 2], [times[0], [times[1]] * 2], times[2:])
    assert made(exact(model))[0] == pytest.approx(exact(line).throughput.value)
    assert ranges(line)[0] == pytest.approx(ranges(model)[0])


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_time_unit_changes_no_answer(unit):
    one, other = (loops([3, 2, 1], [u, [u, 2 * u]], [2 * u], [3 * u]) for u in (1, unit))
    assert [value * unit for value in made(exact(other))] == pytest.approx(made(exact(one)))
    assert bounds(other).lower * unit == pytest.approx(bounds(one).lower)


def test_postponing_pools_the_first_operations_with_the_fastest_in_front():
    model = loops([5, 1, 1], [1], [3, 4], [2, 5])
    assert model.postponed() == loops([5, 1, 1], [1, [2, 3]], [4], [5])
    with pytest.raises(tl.InputError, match="product 1: operations must have at least 2"):
        model.postponed().postponed()


def test_the_fewest_cards_are_those_of_a_full_enumeration():
    times, targets = ([1, 0.8], [1.5], [2]), [0.5, 0.25]
    plan = tl.design.product_cards(loops([1, 1, 1], *times), targets=targets, threads=1)

    def meets(cards):
        found = made(exact(loops(cards, *times)))[1:]
        return all(value >= target for value, target in zip(found, targets, strict=True))

    total = plan.choice["total_cards"]
    assert plan.met
    assert plan.proven
    assert meets([plan.choice["common_cards"], *plan.choice["product_cards"]])
    assert not any(meets(c) for c in itertools.product(range(1, total), repeat=3) if sum(c) < total)


@pytest.mark.parametrize(
    ("targets", "reason"),
    [([0.5, 0.1], '"product 1" must make 0.5, and always makes under'), ([0.01, 0.9], "stopped")],
)
def test_targets_out_of_reach_are_reported(targets, reason):
    with pytest.warns(tl.TaktlineWarning, match=reason):
        plan = tl.design.product_cards(loops([1, 1, 1], [1], [2], [0.5]), targets=targets)
    assert plan.met is False
    assert not plan.proven


def test_files_and_the_command_line(tmp_path):
    model, path = loops([2, 1], [1, [tl.Erlang(mean=2, k=3), 3]], [2]), tmp_path / "loops.toml"
    tl.save(model, path)
    assert tl.load(path) == model
    command = ["design", "product-cards", str(EXAMPLES / "product-loops.toml"), "--json"]
    plan = json.loads(CliRunner().invoke(app, [*command, "--targets", "0.35,0.28"]).stdout)
    assert (plan["common_cards"], plan["product_cards"], plan["met"]) == (5, [1, 1], True)


def cards_for(targets):
    return tl.design.product_cards(loops([1, 1, 1], [1], [1], [1]), targets=targets)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: loops([1], [1]), "products must have at least one entry"),
        (lambda: loops([1, 0], [1], [1]), "product 1: cards must be a whole number"),
        (lambda: loops([1, 1], [1, -2], [1]), "operation 2 must be positive, got -2"),
        (lambda: loops([1, 1], [[]], [1]), "operation 1 must be a time or a list of times"),
        (lambda: loops([1, 1], [1], [tl.Constant(1)]), "must be an exponential or Erlang time"),
        (lambda: cards_for([0.1]), "targets must have 2 numbers, one for each product, got 1"),
        (lambda: cards_for([0.1, 0]), "targets must be positive, got 0"),
        (lambda: cards_for({"prodct 1": 0.1}), 'did you mean "product 1"'),
        (lambda: bounds(tl.Line([tl.Station(time=1)])), "got no control"),
        (lambda: bounds(loops([30, 1], [1] * 30, [1])), "10,000 patterns"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(tl.InputError, match=message):
        attempt()
