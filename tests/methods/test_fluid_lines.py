import json
import math

import numpy as np
import pytest
from typer.testing import CliRunner

import taktline as tl
from support.lines import EXAMPLES, assert_agree, assert_covers, cases, measures
from taktline.cli._main import app

INF = math.inf


def machine(mu=1.0, r=0.1, p=0.01, g=0.01, f=0.2, **more):
    """From the rates of Kim and Gershwin (2006)."""
    drift = {"mttf": 1 / g, "mttd": 1 / (f - p) if f > p else None, "mttr": 1 / r, **more}
    return tl.FluidStation(speed=mu, failures=[tl.Failure(mttf=1 / p, mttr=1 / r)], drift=drift)


def plain(speed=1.0, mttf=100, mttr=10, clock="operation"):
    return tl.FluidStation(speed=speed, failures=[tl.Failure(mttf=mttf, mttr=mttr, clock=clock)])


def pair(case, feedback=False):
    first, second = case["machines"]
    more = {"feedback_mttd": 1 / case["feedback"]} if feedback else {}
    return tl.FluidLine([machine(*first, **more), machine(*second)], [case["buffer"]])


def simulated(line, precision=0.01, **options):
    return tl.evaluate(line, method="simulation", precision=precision, threads=1, **options)


def headlines(result):
    return [each for each in (result.total_throughput, result.throughput, result.wip) if each]


@pytest.mark.parametrize("case", cases("quality_quantity"))
def test_two_machines_without_feedback(case):
    result = tl.evaluate(pair(case))
    assert result.method == "exact"
    found = [*map(float, headlines(result))][: len(case["exact"])]
    assert found == pytest.approx(case["exact"], abs=2e-6)
    if "printed" in case:
        assert result.throughput.value == pytest.approx(case["printed"], abs=0.0006)


@pytest.mark.parametrize(
    "case", cases("quality_quantity", lambda case: "feedback" not in case)[::3]
)
def test_the_simulation_of_the_published_lines(case):
    assert_agree(tl.evaluate(pair(case)), simulated(pair(case), 0.003))


@pytest.mark.parametrize("case", cases("quality_quantity", lambda case: "feedback" in case))
def test_two_machines_with_feedback(case):
    line = pair(case, feedback=True)
    by_kim = tl.evaluate(line, method="kim")
    assert [*map(float, headlines(by_kim))] == pytest.approx(case["kim"], abs=2e-6)
    assert by_kim.details["converged"]
    assert {each.error for each in measures(by_kim).values()} == {None}
    ours = headlines(simulated(line))
    for found, value, error in zip(ours, case["simulated"], case["half_widths"], strict=True):
        assert found.value == pytest.approx(value, abs=2.5 * math.hypot(found.error, error))
        assert found.error <= 0.1 * value


@pytest.mark.parametrize("method", ["kim", "simulation"])
@pytest.mark.parametrize(("table", "sign"), [("table5", 1), ("table6", -1)])
def test_the_helpful_and_the_harmful_buffer(table, sign, method):
    listed = cases("quality_quantity", lambda case: case["id"].startswith(table))
    options = {"method": method, "precision": 0.003 if sign > 0 else 0.02, "threads": 1}
    results = [tl.evaluate(pair(each.values[0], True), **options) for each in listed]
    assert len(results) == 4
    assert (np.diff([each.total_throughput.value for each in results]) > 0).all()
    assert (np.diff([each.good_share.value for each in results]) < 0).all()
    assert (sign * np.diff([each.throughput.value for each in results]) > 0).all()


def random_pair(seed):
    rng = np.random.default_rng(seed)

    def time(mean):
        return tl.fit(mean * rng.uniform(0.5, 1.5), rng.choice([0.5, 1, 1, 1, 2]))

    def one(drifts):
        clocks = ["operation"] if seed % 2 else ["operation", "time"]
        failures = [
            tl.Failure(mttf=time(60), mttr=time(5), clock=rng.choice(clocks))
            for _ in range(rng.choice([0, 1, 1, 2]))
        ]
        drift = {"mttf": time(50), "mttd": time(6), "mttr": time(4)} if drifts else None
        return tl.FluidStation(speed=rng.choice([1, 1, 1.3]), failures=failures, drift=drift)

    machines = [one(True), one(seed % 2)]
    return tl.FluidLine(machines[:: rng.choice([1, -1])], [rng.choice([0, 2.5, 12])])


@pytest.mark.parametrize("seed", range(16))
def test_the_exact_solution_and_the_simulation_agree(seed):
    line = random_pair(seed)
    assert_agree(tl.evaluate(line, method="exact"), simulated(line, 0.003, seed=seed))


def test_a_long_line_without_buffers_against_its_closed_form():
    speeds, drifts = [1.5, 1, 2, 1.2, 1], [0.01, 0.02, 0.005, 0.01, 0.03]
    result = simulated(
        tl.FluidLine([machine(s, g=g) for s, g in zip(speeds, drifts, strict=True)], [0] * 4)
    )
    yields = 0.2 / (0.2 + np.array(drifts))
    stops_a_part = (yields * 0.01 + (1 - yields) * 0.2) / speeds
    assert_covers(result.total_throughput, 1 / (1 + 10 * stops_a_part.sum()))
    assert_covers(result.good_share, yields.prod())


def test_time_clocks_without_buffers_multiply_whatever_their_distributions():
    up, down = tl.Weibull(mean=90, scv=0.3), tl.LogNormal(mean=10, scv=0.6)
    result = simulated(tl.FluidLine([plain(2, up, down, "time")] * 6, [0] * 5))
    assert_covers(result.throughput, 2 * 0.9**6)
    assert_covers(result.stations[2].down, 0.1, widest=0.08)
    assert_covers(result.stations[2].starved, 0.9 * (1 - 0.9**2), widest=0.08)


def test_a_long_line_conserves_flow_and_equals_its_mirror_image():
    machines = [
        machine(1.2),
        plain(1, clock="time"),
        plain(1.4, 30),
        machine(1, g=0.03),
        plain(1.1),
    ]
    sizes = [8, 0, 15.5, 3]
    ahead = simulated(tl.FluidLine(machines, sizes), 0.005)
    back = simulated(tl.FluidLine(machines[::-1], sizes[::-1]), 0.005)
    assert_covers(ahead.throughput, back.throughput.value, 3)
    assert_covers(ahead.good_share, 0.2 / 0.21 * 0.2 / 0.23)
    for size, one, other in zip(sizes, ahead.buffers, back.buffers[::-1], strict=True):
        assert_covers(one.level, size - other.level.value, 3, widest=0.15)
    for given, found in zip(machines, ahead.stations, strict=True):
        shares = (found.working, found.blocked, found.starved, found.down)
        assert sum(map(float, shares)) == pytest.approx(1)
        assert given.speed * found.working.value == pytest.approx(
            ahead.total_throughput.value, 1e-3
        )


def test_feedback_from_further_down_the_line():
    # The slow last machine keeps both buffers full, so a bad run is 4 + 6 parts and 3 inspected.
    drift = {"mttf": 50, "mttr": tl.Constant(1e-3), "feedback_mttd": 3, "inspector": "gauge"}
    source, gauge = tl.FluidStation(speed=2, drift=drift), tl.FluidStation("gauge", speed=1)
    result = simulated(tl.FluidLine([source, tl.FluidStation(speed=3), gauge], [4, 6]))
    assert_covers(result.good_share, 100 / 113)


def test_unlimited_buffers_that_grow_and_that_do_not():
    line = tl.FluidLine([machine(2), machine(1), machine(1.5)], [INF, INF])
    result = tl.evaluate(line)
    assert result.method == "exact"
    assert result.total_throughput.value == pytest.approx(0.84)
    assert result.throughput.value == pytest.approx(0.84 / 1.05**3)
    assert (result.wip, result.lead_time, result.buffers[0]) == (None, None, None)
    large = tl.evaluate(tl.FluidLine(line.stations[1:], [3000]))
    assert result.buffers[1].level.value == pytest.approx(large.wip.value)
    assert "grows without limit" in str(result)
    assert_agree(result, simulated(line))


def test_sections_too_alike_to_tell_apart_say_so():
    line = tl.FluidLine([plain()] * 6, [5, 5, INF, 5, 5])
    with pytest.warns(tl.TaktlineWarning, match="buffer 3 is taken to grow without limit"):
        result = tl.evaluate(line, precision=0.01)
    assert result.throughput == simulated(tl.FluidLine([plain()] * 3, [5, 5])).throughput


@pytest.mark.parametrize("method", ["exact", "simulation"])
def test_machines_that_never_stop(method):
    line = tl.FluidLine([tl.FluidStation(speed=3), tl.FluidStation(speed=2)], [1000])
    result = tl.evaluate(line, method=method)
    assert [*map(float, headlines(result))] == pytest.approx([2, 2, 1000])
    assert result.stations[0].blocked.value == pytest.approx(1 / 3)


@pytest.mark.parametrize("method", ["kim", "simulation"])
@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_a_change_of_time_unit_changes_no_answer(method, scale):
    def result(unit):
        rates = np.array([1.2, 0.1, 0.01, 0.01, 0.2]) * unit
        line = tl.FluidLine([machine(*rates, feedback_mttd=2 / unit), machine(*rates)], [7])
        return tl.evaluate(line, method=method, parts=10**6)

    assert result(scale).throughput.value / scale == pytest.approx(result(1).throughput.value)


def test_a_seed_fixes_the_result_on_any_number_of_threads():
    line = tl.load(EXAMPLES / "canning.toml")
    one, two = (tl.evaluate(line, precision=0.01, threads=count) for count in (1, 2))
    assert one == two != tl.evaluate(line, precision=0.01, seed=1)


@pytest.mark.parametrize("size", [1e-9, 1e5, 1e9, 1e30])
def test_equal_machines_keep_any_buffer_half_full(size):
    # Rounding acts as a drift that a long buffer adds up, until the level could be anywhere.
    widest = min(2, 1e-9 + 1e-14 * size)
    assert_covers(tl.evaluate(tl.FluidLine([machine()] * 2, [size])).wip, size / 2, 1, widest)


def test_a_stop_too_rare_to_be_seen_is_in_the_error():
    result = simulated(tl.FluidLine([plain(1, 1e12, 1e7)]))
    assert_covers(result.throughput, 1 / (1 + 1e-5), 1)


@pytest.mark.parametrize("suffix", ["toml", "json"])
def test_files_and_the_command_line(tmp_path, suffix):
    line, file = tl.load(EXAMPLES / "drifting-press.toml"), tmp_path / f"line.{suffix}"
    for model in (line, tl.load(EXAMPLES / "canning.toml"), line.replace(buffers=[INF])):
        tl.save(model, file)
        assert tl.load(file) == model
    printed = json.loads(CliRunner().invoke(app, ["evaluate", str(file), "--json"]).stdout)
    assert (printed["kind"], printed["buffers"]) == ("fluid-line", [None])
    assert printed["throughput"]["value"] == pytest.approx(0.04945, abs=1e-5)


FEEDBACK = machine(feedback_mttd=1)
BLIND = {"mttf": 9, "mttr": 1}


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: tl.FluidStation("saw", speed=0), 'station "saw": speed must be positive, got 0'),
        (lambda: tl.FluidStation(speed=1, drift=BLIND), "nothing ever stops it"),
        (lambda: machine(inspector="b"), 'inspector "b" needs a feedback_mttd'),
        (lambda: machine(feedback_mttd=-1), "drift: feedback_mttd must be positive, got -1"),
        (lambda: tl.FluidLine([]), "stations must have 1 to"),
        (lambda: tl.FluidLine([plain()] * 2), "1 size for 2 stations"),
        (lambda: tl.FluidLine([plain()] * 2, [-0.5]), "buffer 1 must be zero or more, got -0.5"),
        (lambda: tl.FluidLine([plain(), FEEDBACK], [1]), "station 2, drift: feedback_mttd needs"),
        (
            lambda: tl.FluidLine([machine(feedback_mttd=1, inspector="machine 1"), plain()], [1]),
            "inspector must be a later station",
        ),
        (
            lambda: tl.FluidLine(
                [tl.FluidStation(speed=1, drift=BLIND | {"feedback_mttd": 1}), plain()], [INF]
            ),
            "may never come",
        ),
    ],
)
def test_bad_models_are_named(build, message):
    with pytest.raises(tl.InputError, match=message):
        build()


@pytest.mark.parametrize(
    ("machines", "method", "message"),
    [
        ([plain()] * 3, "exact", 'at most two stations.*use method "simulation"'),
        ([FEEDBACK, plain()], "exact", 'no feedback; use method "simulation" or "kim"'),
        ([plain(mttr=tl.Constant(3))] * 2, "exact", "needs phase-type times"),
        ([plain(mttr=tl.Erlang(k=99, mean=3))] * 2, "exact", "1,600 states, got 10,000"),
        (
            [machine().replace(failures=plain(clock="time").failures)] * 2,
            "exact",
            "^station 1: .*both stations",
        ),
        ([machine(0.1, feedback_mttd=1), plain()], "kim", "less than one stop for each bad part"),
        ([plain(1e-9)] * 2, "simulation", "too often to simulate"),
        ([plain(1e25)] * 2, "simulation", "too many to count"),
    ],
)
def test_methods_name_what_they_cannot_take(machines, method, message):
    with pytest.raises(tl.MethodError, match=message):
        tl.evaluate(tl.FluidLine(machines, [1] * (len(machines) - 1)), method=method)
