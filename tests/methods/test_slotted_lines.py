"""Slotted lines: the model, the exact chain, the simulator and the decompositions."""

import json
import math

import numpy as np
import pytest
from typer.testing import CliRunner

import taktline as tl
from support.lines import EXAMPLES, assert_agree, assert_covers, cases, measures
from taktline import _core
from taktline.cli._main import app
from taktline.methods._shared._context import Options, RunContext
from taktline.methods.slotted_line import _settling
from taktline.methods.slotted_line._block import solve_block
from taktline.methods.slotted_line._stops import Stops

PUBLISHED = cases("slotted_lines", lambda case: "mix" in case)
BLOCKS = cases("slotted_lines", lambda case: "mix" not in case)
METHODS = ("exact", "decomposition", "simulation")
RELIABLE = tl.SlottedStation()


def machine(failure=0.05, repair=0.3, **more):
    return tl.SlottedStation(failure=failure, repair=repair, **more)


def line_of(case):
    machines = map(machine, case["failure"], case["repair"])
    return tl.SlottedLine(machines, case["buffers"], mix=case.get("mix"))


def solved(line, method, **options):
    return tl.evaluate(line, method=method, threads=1, **options)


def rates(result):
    return [product.throughput.value for product in result.products]


def random_line(seed, machines, products, places):
    rng = np.random.default_rng(seed)

    def any_machine():
        modes = rng.integers(4 if products < 3 else 3)
        mix = rng.uniform(0.2, 1, products) if rng.random() < 0.5 else None
        return machine(rng.uniform(0.01, 0.2, modes), rng.uniform(0.1, 1, modes), mix=mix)

    return tl.SlottedLine(
        [machine(), *(any_machine() for _ in range(machines - 1))],
        rng.integers(1, places + 1, (machines - 1, products)),
        mix=rng.uniform(0.2, 1, products),
    )


@pytest.mark.parametrize("case", PUBLISHED)
def test_the_lines_of_the_paper(case, monkeypatch):
    monkeypatch.setattr(_settling, "TOLERANCE", 1e-3)  # halves the sweeps
    truth = case.get("recomputed", case["simulated"])
    simulated = solved(line_of(case), "simulation")
    assert rates(simulated) == pytest.approx(truth, abs=0.003)
    if "levels" in case:
        found = [[each.level.value for each in product.buffers] for product in simulated.products]
        assert np.array(found) == pytest.approx(np.array(case["levels"]), abs=0.08)

    decomposed = solved(line_of(case), "decomposition")
    assert rates(decomposed) == pytest.approx(truth, rel=0.035)
    assert rates(decomposed) == pytest.approx(case["decomposed"], rel=0.035)
    downtime = max(map(np.sum, map(np.divide, case["failure"], case["repair"])))
    assert decomposed.throughput.value <= (1 + 1e-3) / (1 + downtime)


@pytest.mark.parametrize("case", BLOCKS)
def test_two_machines_with_several_modes(case):
    first, second = (
        Stops(np.divide(failure, repair), np.array(repair))
        for failure, repair in zip(case["failure"], case["repair"], strict=True)
    )
    block = solve_block(first, second, case["buffers"][0], RunContext(Options(), lambda _: None))
    for name in ("throughput", "level", "starved", "blocked"):
        assert getattr(block, name) == pytest.approx(case[name], abs=1e-6)
    for method in ("exact", "decomposition"):
        result = solved(line_of(case), method)
        assert result.throughput.value == pytest.approx(case["throughput"], abs=1e-6)
        assert result.buffers[0].level.value == pytest.approx(case["level"], abs=1e-6)
        assert result.stations[0].blocked.value == pytest.approx(sum(case["blocked"]), abs=2e-6)
        assert result.stations[1].starved.value == pytest.approx(sum(case["starved"]), abs=2e-6)


@pytest.mark.parametrize("places", [2, 3, 40, 200])
@pytest.mark.parametrize(
    "machines",
    [
        [machine(), machine()],
        [machine([0.02, 0.03], [0.3, 0.3]), machine([0.1, 0], [1, 0.01])],
        [RELIABLE, machine()],
        [machine(), RELIABLE],
        [RELIABLE, RELIABLE],
        [machine(0.999, 1), machine(0.5, 1)],
        [machine(1e-7, 1e-6), machine(0.9, 0.9)],
    ],
)
def test_the_block_is_the_exact_chain(machines, places):
    line = tl.SlottedLine(machines, [places])
    exact, block = (measures(solved(line, method)) for method in ("exact", "decomposition"))
    assert block.keys() == exact.keys()
    for path, value in exact.items():
        assert block[path].value == pytest.approx(value.value, rel=1e-7, abs=1e-9), path


def test_a_huge_buffer_leaves_only_the_bottleneck():
    slow = machine(0.1, 0.4, name="slow")
    result = solved(tl.SlottedLine([machine(), slow, machine()], [10**9] * 2), "decomposition")
    assert result.throughput.value == pytest.approx(0.8)
    assert result.bottleneck == "slow"
    assert 10**9 - 50 < result.buffers[0].level.value < 10**9
    assert result.buffers[1].level.value < 50


@pytest.mark.parametrize(
    ("seed", "machines", "products", "places"),
    [
        *((seed, 4, 1, 4) for seed in range(3)),
        *((seed, 3, 2, 3) for seed in range(3, 7)),
        (7, 3, 3, 2),
        (8, 2, 3, 4),
        (9, 2, 4, 3),
        (10, 2, 6, 2),
    ],
)
def test_the_simulator_agrees_with_the_chain(seed, machines, products, places, monkeypatch):
    line = random_line(seed, machines, products, places)
    exact, simulated = solved(line, "exact"), solved(line, "simulation")
    assert_agree(exact, simulated)
    for each, given in zip(exact.stations, line.stations, strict=True):
        assert each.working.value == pytest.approx(exact.throughput.value)
        downtime = np.divide(given.failure, given.repair).sum()
        assert each.down.value == pytest.approx(each.working.value * downtime)
    for each in (*exact.stations, *simulated.stations):
        assert sum(map(float, (each.working, each.blocked, each.starved, each.down))) == (
            pytest.approx(1)
        )

    short = tl.evaluate(line, method="simulation", parts=320_000, threads=2)
    for isa in _core.supported_isas():
        monkeypatch.setenv("TAKTLINE_ISA", isa)
        assert solved(line, "simulation", parts=320_000) == short


@pytest.mark.parametrize("method", METHODS)
def test_a_single_machine_shares_its_time_by_the_mix(method):
    line = tl.SlottedLine([machine([0.1, 0.02], [0.5, 0.1])], mix=[3, 1], cycle_time=20)
    result = solved(line, method)
    assert rates(result) == pytest.approx(np.array([0.75, 0.25]) / 1.4 / 20, rel=0.003)
    assert result.lead_time.value == pytest.approx(20)


@pytest.mark.parametrize("method", ["exact", "simulation"])
@pytest.mark.parametrize(("places", "throughput"), [(1, 0.5), (2, 1), (9, 1)])
def test_a_place_that_is_freed_serves_only_in_the_next_slot(method, places, throughput):
    result = solved(tl.SlottedLine([RELIABLE] * 3, [places] * 2), method)
    assert_covers(result.throughput, throughput)
    assert result.lead_time.value == pytest.approx(3, abs=0.01)


def test_a_rare_product_gets_its_share():
    line = tl.SlottedLine([machine(0.4, 0.3)], mix=[1, 5000, 4999])
    for model in (line, line.replace(mix=[9999, 1])):
        result = solved(model, "simulation", parts=5 * 10**7)
        rare = result.products[np.argmin(model.mix)]
        assert_covers(rare.throughput, 1e-4 * 3 / 7, widest=0.1)


def test_failures_that_were_not_seen_widen_the_error():
    result = solved(tl.SlottedLine([machine(1e-9, 1e-4)]), "simulation")
    assert result.stations[0].down.value == 0
    assert_covers(result.throughput, 1 / (1 + 1e-5), errors=1)


def test_levels_are_summed_without_overflow():
    line = tl.SlottedLine([RELIABLE, machine(0.9, 0.1)], [200_000])
    assert solved(line, "simulation").buffers[0].level.value == pytest.approx(199_999.9, abs=0.01)


def test_a_reversed_line_has_the_same_throughput_and_holes_for_parts():
    machines = [machine([0.02, 0.05], [0.1, 0.6]), machine(), machine(0.01, 0.08)]
    for method, mix in (("exact", None), ("decomposition", None), ("decomposition", [2, 1])):
        forward = solved(tl.SlottedLine(machines, [4, 7], mix=mix), method)
        backward = solved(tl.SlottedLine(machines[::-1], [7, 4], mix=mix), method)
        assert rates(forward) == pytest.approx(rates(backward), rel=1e-4)
        levels = forward.buffers[0].level.value + backward.buffers[1].level.value
        assert levels == pytest.approx(4 * len(forward.products), rel=1e-4)


@pytest.mark.parametrize(("mix", "tolerance"), [(None, 0.03), ([1, 1], 0.035)])
def test_the_decomposition_holds_for_long_stops_and_many_modes(mix, tolerance):
    rng = np.random.default_rng(0)
    repairs = np.exp(rng.uniform(-4, -0.5, (5, 3)))
    line = tl.SlottedLine([machine(0.04 * each, each) for each in repairs], [12] * 4, mix=mix)
    truth = solved(line, "simulation", precision=0.003)
    assert rates(solved(line, "decomposition")) == pytest.approx(rates(truth), rel=tolerance)


def test_the_sweeps_settle_between_twin_bottlenecks():
    line = tl.SlottedLine([machine(p) for p in (0.08, 0.02, 0.02, 0.0803, 0.02)], [60] * 4)
    result = solved(line, "decomposition")
    assert result.details["sweeps"] < 100
    assert rates(result) == pytest.approx(rates(solved(line, "simulation")), rel=0.01)


def test_lumping_keeps_the_moments_of_the_stops():
    rng = np.random.default_rng(0)
    stops = Stops(rng.uniform(0, 0.1, 30), np.exp(rng.uniform(-9, 0, 30)))
    lumps = stops.lumped(4)
    assert len(lumps.lost) == 4
    for power in range(8):
        moments = [each.lost @ np.log(each.repair) ** power for each in (stops, lumps)]
        assert moments[0] == pytest.approx(moments[1])


@pytest.mark.parametrize(
    ("machines", "mix"),
    [
        ([RELIABLE] * 3, [1, 1]),
        ([machine(0.3, 0.5)] * 3, [1, 99]),
        ([machine(0.99, 1), RELIABLE, machine(1e-6, 1e-6)], [1, 2]),
        ([machine(0.9, 0.9)] * 4, None),
    ],
)
def test_the_decomposition_stays_feasible_at_the_extremes(machines, mix):
    line = tl.SlottedLine(machines, [3] * (len(machines) - 1), mix=mix)
    result = solved(line, "decomposition")
    assert all(0 <= each.value < math.inf for each in measures(result).values())
    assert 0 < result.throughput.value <= 1 / (1 + max(each._downtime() for each in machines))


def test_the_decomposition_voices_its_doubts(monkeypatch):
    line = tl.SlottedLine([machine(), machine(mix=[1, 4]), machine()], [5, 5], mix=[1, 1])
    with pytest.warns(tl.TaktlineWarning, match="meant for stations with the same mix"):
        assert solved(line, "decomposition").throughput.error is None
    monkeypatch.setattr(_settling, "MOST_SWEEPS", 1)
    with pytest.warns(tl.TaktlineWarning, match="did not converge in 1 sweeps"):
        solved(line.replace(stations=[machine()] * 3), "decomposition")


def test_auto_takes_the_chain_only_where_it_is_small():
    assert solved(tl.SlottedLine([machine()] * 2, [5], mix=[1, 1]), "auto").method == "exact"
    assert solved(tl.load(EXAMPLES / "two-products.toml"), "auto").method == "simulation"


@pytest.mark.parametrize(
    ("line", "method", "message"),
    [
        (tl.SlottedLine([machine()] * 9, [20] * 8), "exact", 'too large.*"decomposition" or "sim'),
        (tl.SlottedLine([machine()] * 999, [10**9] * 998), "exact", "more than 1e300 states"),
        (tl.SlottedLine([RELIABLE] * 4, [3, [1, 3], [3, 1]], mix=[1, 1]), "exact", "steady states"),
        (tl.SlottedLine([machine()], mix=[1] * 3), "decomposition", "one or two products, got 3"),
        (tl.SlottedLine([machine()] * 2, [1]), "decomposition", "buffer 1: .* at least 2 places"),
    ],
)
def test_a_method_refuses_what_it_cannot_take(line, method, message):
    with pytest.raises(tl.MethodError, match=message):
        solved(line, method)


def test_a_run_that_misses_a_product_says_so():
    line = tl.SlottedLine([machine()], products=["usual", "rare"], mix=[9999, 1])
    with pytest.raises(tl.ComputationError, match='no part of "rare" left the line in 32 slots'):
        solved(line, "simulation", parts=32)


@pytest.mark.parametrize(
    ("first", "changes", "message"),
    [
        ({"failure": 1.5}, {}, 'station "saw": failure 1 must be from 0 to 1, got 1.5'),
        ({"failure": math.nan}, {}, "failure 1 must be a number"),
        ({"failure": "5%"}, {}, 'failure 1 must be a number, got "5%"'),
        ({"repair": 0}, {}, "repair 1 must be from 1e-06 to 1, got 0"),
        ({"failure": [0.1, 0.1]}, {}, "one probability for each failure mode, got 2 and 1"),
        ({"failure": [0.6, 0.6], "repair": [1, 1]}, {}, "less than 1 over all modes, got 1.2"),
        ({"mix": [1]}, {}, 'station "saw": mix must have 2 weights, one for each product, got 1'),
        ({}, {"mix": [1, 0]}, "mix 2 must be positive, got 0"),
        ({}, {"mix": [1, 1e6]}, "at least 0.0001 of their sum, got 1 of 1e"),
        ({}, {"buffers": [0]}, "buffer 1 must be a whole number from 1 to 1,000,000,000, got 0"),
        ({}, {"buffers": [[3, math.inf]]}, "buffer 1 must be a whole number .* got inf"),
        ({}, {"buffers": [[3, 3, 3]]}, "buffer 1 must have 2 sizes, one for each product, got 3"),
        ({}, {"buffers": [[3, 3]], "products": None}, "got 2; for several, give the line's prod"),
        ({}, {"buffers": []}, "buffers must have 1 size for 2 stations"),
        ({}, {"products": ["A", "A"]}, "products 1 and 2 must have different names"),
        ({}, {"products": []}, "products must have 1 to 100 entries, got 0"),
        ({}, {"stations": []}, "stations must have 1 to 1,000 entries, got 0"),
    ],
)
def test_bad_input_is_named(first, changes, message):
    machines = [{"name": "saw", "failure": 0.1, "repair": 0.5} | first, {}]
    fields = {"stations": machines, "buffers": [3], "products": ["A", "B"]}
    with pytest.raises(tl.InputError, match=message):
        tl.SlottedLine(**fields | changes)


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_files_keep_the_model(suffix, tmp_path):
    machines = [machine([0.1, 0.2], [0.5, 1], name="saw"), RELIABLE, machine(mix=[1, 2])]
    line = tl.SlottedLine(machines, [3, [2, 5]], products=["A", "B"], cycle_time=12, time_unit="s")
    tl.save(line, tmp_path / f"line.{suffix}")
    assert tl.load(tmp_path / f"line.{suffix}") == line


def test_the_command_line_and_the_tables():
    example = EXAMPLES / "two-products.toml"
    command = ["evaluate", str(example), "--json"]
    answer = json.loads(CliRunner().invoke(app, command).stdout)
    found = {each["name"]: each["throughput"]["value"] for each in answer["products"]}
    assert found == pytest.approx({"A": 0.507, "B": 0.339}, abs=0.003)
    rows = [row.split() for row in str(tl.evaluate(tl.load(example))).splitlines()]
    assert ["Buffer", "after", "Mean", "level", "A", "B"] in rows
    assert ["Bottleneck", "station", "2"] in rows
