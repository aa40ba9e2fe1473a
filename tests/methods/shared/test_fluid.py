"""The two-machine fluid block against closed forms and laws."""

import math

import numpy as np
import pytest

from taktline.methods._shared._context import Options, RunContext
from taktline.methods._shared._fluid import Machine, solve_block


def solve(upstream, downstream, capacity):
    return solve_block(upstream, downstream, capacity, RunContext(Options(), lambda progress: None))


def unreliable(speed, failure, repair):
    return Machine(
        np.array([speed, 0.0]),
        np.array([[0, failure], [0, 0.0]]),
        np.array([[0, 0.0], [repair, 0]]),
    )


def steady(speed):
    return Machine(np.array([speed]), np.zeros((1, 1)), np.zeros((1, 1)))


def random_machine(rng, unit=1.0):
    size = rng.integers(2, 6)
    speeds = np.append(rng.choice([1.0, 1.3]), rng.choice([0, 0, 0.5, 1, 2], size - 1))
    wear, rates = 10 ** rng.uniform(-3, 0, (2, size, size)) * (rng.random((2, size, size)) < 0.5)
    rates += 0.01 * np.roll(np.eye(size), 1, axis=1)
    return Machine(speeds * unit, wear * unit, rates * unit)


@pytest.mark.parametrize("capacity", [0, 1e-9, 1, 30, 1e5, 1e12])
def test_identical_machines_have_the_closed_form(capacity):
    """The density is flat, and each end holds one stopped machine or two working ones."""
    p, r = 0.01, 0.1
    block = solve(unreliable(1, p, r), unreliable(1, p, r), capacity)
    starved = 2 / r
    total = 2 * (starved + 1 / p) + capacity * (2 + p / r + r / p)
    rounding = max(1e-10, 1e-16 * capacity)
    assert block.empty[1, 0] == pytest.approx(starved / total, rel=rounding, abs=0)
    assert block.throughput == pytest.approx(r / (r + p) * (1 - starved / total), rel=1e-12)
    # Rounding acts as a drift of 1e-16, which a long buffer adds up.
    assert block.level == pytest.approx(capacity / 2, rel=1e-12 + 1e-16 * capacity, abs=0)


def test_without_a_buffer_the_slower_machine_sets_the_pace():
    block = solve(unreliable(2, 0.02, 0.1), unreliable(1.5, 0.03, 0.2), 0)
    assert block.throughput == pytest.approx(1 / (1 / 1.5 + 0.2 / 2 + 0.15 / 1.5), rel=1e-13)


@pytest.mark.parametrize("drain", [1.9, 1.2, 1.00001])
def test_an_unlimited_buffer_behind_an_on_off_source(drain):
    """Anick, Mitra and Sondhi (1982), for one source: the level has an exponential tail."""
    block = solve(unreliable(2, 0.1, 0.1), steady(drain), math.inf)
    decay = 0.1 / (2 - drain) - 0.1 / drain
    assert block.level == pytest.approx(1 / drain / decay, rel=1e-8)
    assert block.throughput == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize("drain", [1, 0.7])
def test_an_unlimited_buffer_that_is_not_drained_grows(drain):
    block = solve(unreliable(2, 0.1, 0.1), steady(drain), math.inf)
    assert (block.level, block.throughput) == (math.inf, pytest.approx(drain))


@pytest.mark.parametrize(("first", "second", "level"), [(1, 1, 0), (1, 2, 0), (2, 1, 7)])
def test_machines_that_never_stop(first, second, level):
    block = solve(steady(first), steady(second), 7)
    assert (block.throughput, block.level) == pytest.approx((1, level))


@pytest.mark.parametrize("capacity", [20, 30, 35, 100])
def test_a_buffer_that_is_all_but_never_full(capacity):
    """The chance of that runs from 1e-90 down to nothing."""
    block = solve(unreliable(1, 0.7, 10), unreliable(1.4, 1e-7, 10), capacity)
    assert block.throughput == pytest.approx(1 / 1.07, rel=1e-12)


@pytest.mark.parametrize("gap", [1e-15, 1e-12, -1e-9])
def test_nearly_equal_speeds_give_nearly_the_same(gap):
    equal, near = (
        solve(unreliable(1 + each, 0.01, 0.1), unreliable(1, 0.02, 0.15), 20) for each in (0, gap)
    )
    assert (near.throughput, near.level) == pytest.approx((equal.throughput, equal.level), rel=1e-7)


@pytest.mark.parametrize("seed", range(30))
def test_laws_hold_for_any_machines(seed):
    def pair(unit):
        rng = np.random.default_rng(seed)
        return random_machine(rng, unit), random_machine(rng, unit)

    first, second = pair(1.0)
    for capacity in (0, 0.3, 20, 1e5):
        block, mirrored = solve(first, second, capacity), solve(second, first, capacity)
        assert block.probabilities.min() >= 0
        assert block.probabilities.sum() == pytest.approx(1, rel=1e-13)
        assert block.inflow.sum() == pytest.approx(block.throughput, rel=1e-12)
        assert mirrored.throughput == pytest.approx(block.throughput, rel=1e-12)
        assert mirrored.level + block.level == pytest.approx(capacity, rel=1e-10)
    for unit in (1e-9, 1e9):
        rescaled = solve(*pair(unit), 1e5).throughput / unit
        assert rescaled == pytest.approx(block.throughput, rel=1e-11)
    same = solve(first, first, 1e5)
    assert same.inflow.sum() == pytest.approx(same.throughput, rel=1e-12)
    assert same.level == pytest.approx(5e4 if np.ptp(first.speeds) else 0, rel=1e-8)
