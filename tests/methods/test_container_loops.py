import json
from itertools import product

import numpy as np
import pytest
from typer.testing import CliRunner

import taktline as tl
from support.lines import EXAMPLES, ROOT
from taktline.cli._main import app

CASES = json.loads((ROOT / "tests/data/container_loops.json").read_text())["cases"]
# By (demand_rate, setup_time). Table 1 has three misprints, and two rows of Table 2 give the point
# where the search starts.
MISPRINTS = {(4, 0.5): (2, 3.064), (6, 0.1): (3, 2.333), (6, 0.5): (0, 2.889)}
UNFINISHED = {(4, 0.5): (7, 1), (6, 0.1): (3, 2)}


def loop(demand, setup, size=None, cards=None, production=10):
    return tl.ContainerLoop(
        demand_rate=demand,
        production_rate=production,
        setup_time=setup,
        container_size=size,
        cards=cards,
    )


def waits(model, method="auto"):
    result = tl.evaluate(model, method=method)
    parts = (result.card_wait, result.stock_wait, result.demand_wait, result.lead_time)
    return [wait.value for wait in parts]


@pytest.mark.parametrize("case", CASES)
def test_table_1(case):
    model, printed = tl.ContainerLoop(**case["loop"]), list(case["printed"])
    if misprint := MISPRINTS.get((model.demand_rate, model.setup_time)):
        printed[misprint[0]] = misprint[1]
    assert waits(model, "kim")[:3] == pytest.approx(printed[:3], abs=0.00051)
    assert waits(model, "kim")[3] == pytest.approx(printed[3], abs=0.0015)  # a sum of rounded terms
    assert tl.evaluate(model, method="kim").lead_time.error is None
    assert waits(model) == pytest.approx(case["exact"], rel=1e-6)


@pytest.mark.parametrize("case", CASES)
def test_table_2_and_the_true_best(case):
    given = tl.ContainerLoop(**case["loop"])
    printed = (given.container_size, given.cards)
    by_kim = tl.design.containers(given.replace(cards=None), method="kim")
    found = tuple(by_kim.choice.values())
    assert found == UNFINISHED.get((given.demand_rate, given.setup_time), printed)
    assert (by_kim.proven, by_kim.gain, by_kim.result.method) == (False, None, "exact")

    plan = tl.design.containers(given)
    assert [*plan.choice.values(), plan.result.lead_time.value] == pytest.approx(case["best"])
    assert plan.gain.value == pytest.approx(case["exact"][3] - case["best"][2], abs=2e-5)
    assert plan.proven


@pytest.mark.parametrize(
    ("demand", "setup", "size", "cards"), [(6, 0.1, 4, 3), (1, 0.3, 1, 2), (3, 1, 9, 1)]
)
def test_the_closed_form_is_the_steady_state_of_the_chain(demand, setup, size, cards):
    owed = np.arange(400)
    rates = demand * np.eye(400, k=1) + np.eye(400, k=-size) / (setup + size / 10)
    equations = (rates - np.diag(rates.sum(axis=1))).T
    equations[0] = 1
    chance = np.linalg.solve(equations, owed == 0)
    net = cards * size - owed
    parts = [size * np.minimum(owed // size, cards), np.maximum(net, 0), np.maximum(-net, 0)]
    model = loop(demand, setup, size, cards)
    assert waits(model)[:3] == pytest.approx(parts @ chance / demand, rel=1e-9)
    assert tl.evaluate(model).fill_rate.value == pytest.approx(chance[net > 0].sum())


@pytest.mark.parametrize(("demand", "setup"), list(product((0.5, 3, 7, 9), (0, 0.07, 0.4))))
def test_the_search_equals_enumeration(demand, setup):
    sizes = [size for size in range(1, 100) if demand * (setup + size / 10) < size - 1e-9]
    best = min(product(sizes, (1, 2, 3)), key=lambda pair: waits(loop(demand, setup, *pair))[3])
    assert tuple(tl.design.containers(loop(demand, setup)).choice.values()) == best


@pytest.mark.parametrize(
    ("load", "cards"), [(0.5, 1), (0.55, 2), (0.8, 3), (0.85, 4), (0.9, 7), (0.95, 13)]
)
def test_the_cards_of_the_approximation_depend_on_the_load(load, cards):
    assert tl.design.containers(loop(10 * load, 50), method="kim").choice["cards"] == cards


@pytest.mark.parametrize("method", ["exact", "kim"])
def test_the_unit_of_time_changes_nothing(method):
    for unit in (1e-9, 1e9):
        scaled = waits(loop(6 / unit, 0.5 * unit, 15, 2, 10 / unit), method)
        assert np.divide(scaled, unit) == pytest.approx(waits(loop(6, 0.5, 15, 2), method))


def test_extremes_keep_their_digits():
    # Containers of one make an M/M/1 queue, whose single part is in stock while it is idle.
    busy = tl.evaluate(loop(0.9999999999, 0, 1, 1, production=1))
    assert (busy.stock.value, busy.backlog.value) == pytest.approx(
        (1e-10, 1e10 - 2), rel=1e-12, abs=0
    )
    idle = tl.evaluate(loop(1e-30, 0, 10**9, 10**6, production=1e30))
    assert (idle.stock.value, idle.backlog.value) == (10**15 - (10**9 - 1) / 2, 0)
    assert idle.card_wait.value == pytest.approx(1e-21, abs=0)


def test_a_plan_that_is_worse_or_at_a_limit_says_so():
    with pytest.warns(tl.TaktlineWarning, match="the given loop has a shorter lead time"):
        assert tl.design.containers(loop(8, 1, 80, 1), method="kim").gain.value < 0
    with pytest.warns(tl.TaktlineWarning, match="largest container size"):
        assert not tl.design.containers(loop(5, 9e7)).proven


def test_an_unstable_loop_is_named_with_its_capacity():
    # 0.6 + 6 * 0.2 / 3 is 1, though not in binary.
    with pytest.raises(tl.UnstableError, match=r"capacity of 6, .* at least 4, got 3"):
        tl.evaluate(loop(6, 0.2, 3, 5), method="kim")
    assert tl.design.containers(loop(6, 0.2, 3, 5)).gain is None
    for search in (tl.evaluate, tl.design.containers):
        with pytest.raises(tl.UnstableError, match="even with no setups is 10,"):
            search(loop(10, 0, 5, 1))
        with pytest.raises(tl.UnstableError, match=r"containers of 1,000,000,000 parts is 0\.001,"):
            search(loop(5, 1e12 - 1e8, 5, 1))


def test_bad_input_is_named():
    with pytest.raises(tl.InputError, match=r"cards must be a whole number from 1 .* got 0"):
        loop(6, 0.5, 15, 0)
    with pytest.raises(tl.InputError, match="container_size is missing"):
        tl.evaluate(loop(6, 0.5))
    with pytest.raises(tl.InputError, match='did you mean "kim"'):
        tl.design.containers(loop(6, 0.5), method="Kim")
    with pytest.raises(tl.InputError, match="needs a ContainerLoop, got a Line"):
        tl.design.containers(tl.Line([tl.Station(time=1)]))


def test_the_command_line(tmp_path):
    file = tmp_path / "loop.json"
    tl.save(tl.load(EXAMPLES / "dye-containers.toml"), file)

    def output(*words):
        return CliRunner().invoke(app, [*words, str(file)]).stdout

    plan = json.loads(output("design", "containers", "--json"))
    assert (plan["container_size"], plan["cards"], plan["gain_in"]) == (15, 1, "lead_time")
    today = json.loads(output("evaluate", "--json"))["lead_time"]["value"]
    assert plan["gain"]["value"] == pytest.approx(today - 6.748173)
    assert "Lead time saved" in output("design", "containers")
