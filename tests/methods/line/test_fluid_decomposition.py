"""The decomposition into fluid pairs, against the general block, laws and simulation."""

import math

import numpy as np
import pytest

import taktline as tl
from support.lines import EXAMPLES, assert_covers, cases, measures
from taktline import _core
from taktline.methods._shared._context import Options, RunContext
from taktline.methods._shared._fluid import Machine, solve_block
from taktline.methods.line.decomposition.fluid import _sweeps

JOB = RunContext(Options(), lambda progress: None)
SHARES = ("working", "blocked", "starved", "down")


def decompose(line, **options):
    return tl.evaluate(line, method="decomposition", **options)


def machine(time=1.0, mttf=100.0, mttr=5.0, clock="operation", **more):
    return tl.Station(time=time, failures=[tl.Failure(mttf=mttf, mttr=mttr, clock=clock)], **more)


def automated(seed, count=10, unit=1.0):
    rng = np.random.default_rng(seed)

    def station():
        repairs = unit * rng.uniform(2, 15, rng.integers(1, 4))
        failures = [tl.Failure(mttf=r * rng.uniform(20, 80), mttr=r) for r in repairs]
        return tl.Station(time=unit * rng.uniform(0.9, 1.1), failures=failures)

    return tl.Line([station() for _ in range(count)], rng.integers(1, 25, count - 1))


@pytest.mark.parametrize("seed", range(60))
def test_the_quick_pair_is_the_general_block(seed):
    rng = np.random.default_rng(seed)
    kinds = rng.integers(1, 6)
    rates = np.sort(10 ** rng.uniform(-4, 1, kinds))
    times = 10 ** rng.uniform(rng.choice([-2, -12]), 0, (2, kinds + 1))
    times *= rng.random(times.shape) < 0.8
    times[:, 0] = 1, rng.choice([1, 1 + 1e-9, 1.1, 0.7, 6])
    if seed % 5 == 0:
        times[1] = times[0]
    capacity = rng.choice([0, 1e-3, 1, 30, 1e5])

    def general(own):
        wear, repairs = np.zeros((2, kinds + 1, kinds + 1))
        wear[0, 1:], repairs[1:, 0] = own[1:] * rates / own[0], rates
        return Machine(np.eye(kinds + 1)[0] / own[0], wear, repairs)

    block = solve_block(*map(general, times), capacity, JOB)
    pair = _core.StopLine(rates, times, np.array([capacity]))
    pair.propagate_starvation(0, 1, 0)
    pair.propagate_blocking(0, 1, 0)
    assert pair.periods[0] * block.throughput == pytest.approx(1, rel=1e-12)
    assert pair.fills[0] * capacity == pytest.approx(block.level, rel=1e-6, abs=1e-9)
    assert pair.starved[1, 1:] * block.throughput == pytest.approx(block.empty[1:, 0], abs=1e-12)
    assert pair.blocked[0, 1:] * block.throughput == pytest.approx(block.full[0, 1:], abs=1e-12)


@pytest.mark.parametrize("case", cases("industrial_lines"))
def test_industrial_lines_are_within_two_percent(case):
    result = decompose(tl.load(EXAMPLES / f"{case['id']}.toml"))
    assert result.throughput.value == pytest.approx(case["throughput"], rel=0.02)
    assert_covers(result.throughput, case["throughput"], errors=1)
    assert_covers(result.wip, case["wip"], errors=1, widest=0.15)


def test_seeded_lines_agree_with_simulation_in_every_measure():
    off, covered = [], []
    for line in map(automated, range(8)):
        result = decompose(line)
        truth = tl.evaluate(line, method="simulation", precision=0.003, threads=1)
        off.append(abs(result.throughput.value / truth.throughput.value - 1))
        assert result.throughput.error < 0.04 * truth.throughput.value
        assert result.wip.value == pytest.approx(
            truth.wip.value, abs=0.08 * truth.wip.value + truth.wip.error
        )
        ours, theirs = measures(result), measures(truth)
        assert ours.keys() == theirs.keys()
        covered += [
            abs(one.value - theirs[path].value) <= math.hypot(one.error, theirs[path].error)
            for path, one in ours.items()
        ]
    assert np.mean(off) < 0.01
    assert np.mean(covered) > 0.9


@pytest.mark.filterwarnings("ignore:times of")
@pytest.mark.parametrize(
    "odd",
    [
        machine(3, servers=3),
        machine(scrap=0.1),
        machine(0.9, rework=0.1),
        machine(clock="time"),
        machine(mttr=tl.fit(5, 3)),
        machine(mttf=tl.Weibull(mean=100, scv=0.3), mttr=tl.LogNormal(mean=5, scv=0.5)),
        machine(tl.Uniform(low=0.7, high=1.3)),
        tl.Station(time=1.05),
    ],
)
def test_other_features_agree_with_simulation(odd):
    line = tl.Line([machine(0.95), odd, machine(), odd, machine(0.9)], [5, 2, 8, 3])
    result = decompose(line)
    truth = tl.evaluate(line, method="simulation", parts=300_000, threads=1)
    assert result.details["pairs"] == 4
    assert result.throughput.value == pytest.approx(truth.throughput.value, rel=0.02)
    assert result.wip.value == pytest.approx(truth.wip.value, rel=0.1)
    for ours, theirs in zip(result.stations, truth.stations, strict=True):
        shares = [(getattr(ours, s).value, getattr(theirs, s).value) for s in SHARES]
        assert sum(value for value, _ in shares) == pytest.approx(1)
        assert max(abs(value - simulated) for value, simulated in shares) < 0.02


@pytest.mark.parametrize("clock", ["operation", "time"])
def test_without_buffers_long_stops_give_buzacotts_formulas(clock):
    line = tl.Line([machine(mttf=1e5, mttr=3e3, clock=clock)] * 10, [0] * 9)
    wanted, slack = (1 / 1.3, 1e-4) if clock == "operation" else (1.03**-10, 3e-3)
    assert decompose(line).throughput.value == pytest.approx(wanted, rel=slack)


def test_one_machine_makes_what_it_is_up_for():
    assert decompose(tl.Line([machine(2)])).throughput.value == pytest.approx(1 / 2.1, rel=1e-12)


def test_unlimited_buffers_pass_on_the_flow_of_the_first_machine():
    line = tl.Line([machine(1.2), machine(), machine(1.1)], [math.inf] * 2)
    result, truth = decompose(line), tl.evaluate(line, method="simulation", parts=300_000)
    assert result.throughput.value == pytest.approx(1 / 1.26, rel=1e-6)
    assert_covers(result.wip, truth.wip.value, errors=1, widest=0.4)
    assert result.wip.value == pytest.approx(truth.wip.value, rel=0.1)


def test_a_buffer_whose_stability_is_in_doubt_is_refused():
    rest = tl.Line([machine()] * 6, [10] * 5)
    nearly = 0.99 * decompose(rest).throughput.value
    line = tl.Line([tl.Station(time=1 / nearly), *rest.stations], [math.inf, *rest.buffers])
    with pytest.raises(tl.MethodError, match=r'buffer 1.*nearly unstable.*"simulation"'):
        decompose(line)


def test_a_balanced_line_with_huge_buffers_is_symmetric():
    result = decompose(tl.Line([machine()] * 6, [100_000] * 5))
    assert 1 - 1e-4 < result.throughput.value * 1.05 < 1
    levels = [buffer.level.value for buffer in result.buffers]
    assert np.add(levels, levels[::-1]) == pytest.approx(100_000, rel=0.02)


@pytest.mark.parametrize("seed", range(5))
def test_neither_the_direction_nor_the_time_unit_matters(seed):
    line = automated(seed)
    wanted = decompose(line).throughput.value
    backwards = tl.Line(line.stations[::-1], line.buffers[::-1])
    assert decompose(backwards).throughput.value == pytest.approx(wanted, rel=1e-6)
    for unit in (1e-9, 1e9):
        scaled = decompose(automated(seed, unit=unit))
        assert scaled.throughput.value * unit == pytest.approx(wanted, rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_two_hundred_machines_converge(seed):
    assert decompose(automated(seed, 200)).details["converged"]


def test_another_place_never_hurts():
    line = automated(0, 20)
    before = decompose(line).throughput.value
    for buffers in np.add(line.buffers, np.eye(19)):
        assert decompose(line.replace(buffers=buffers)).throughput.value > before


@pytest.mark.filterwarnings("ignore:times of")
def test_windows_take_the_lines_that_pairs_do_not_suit():
    line = tl.Line([machine()] * 3, [2, 2])
    assert "pairs" in decompose(line).details
    assert "windows" in decompose(line, width=2).details
    assert "windows" in decompose(line.replace(supply=tl.Supply(time=2, buffer=1))).details
    assert "windows" in decompose(line.replace(stations=[machine(tl.fit(1, 0.5))] * 3)).details


def test_fitted_times_and_a_failure_to_converge_are_reported(monkeypatch):
    odd = machine(mttr=tl.Constant(5), name="press")
    with pytest.warns(tl.TaktlineWarning, match='station "press" were fitted'):
        decompose(tl.Line([odd, machine()], [3]))
    monkeypatch.setattr(_sweeps, "_MOST_SWEEPS", 2)
    with pytest.warns(tl.TaktlineWarning, match="did not converge"):
        assert not decompose(automated(0)).details["converged"]
