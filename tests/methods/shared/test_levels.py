"""The level-process solver, against closed forms and plain linear algebra."""

import math

import numpy as np
import pytest

from taktline.methods._shared._context import Options, OutOfTime, RunContext
from taktline.methods._shared._levels import Stretch, UnstableLevels, solve_levels


def solve(*stretches, **options):
    return solve_levels(stretches, RunContext(Options(**options), lambda _: None))


def queue(arrival, service, count, phases=1):
    """A birth-death process beside phases that turn in a circle and do not affect it."""
    same = np.eye(phases)
    return Stretch(np.roll(same, 1, axis=1), arrival * same, service * same, count)


@pytest.mark.parametrize("phases", [1, 3, 40])
@pytest.mark.parametrize("count", [1, 2, 32, 33, 1000, 10**6 + 1, 10**12])
def test_a_balanced_queue_is_uniform(count, phases):
    levels = solve(queue(2, 2, count, phases))
    (share,) = levels.shares
    # A change of one rate in its last bit tilts the true answer by that much at every level.
    rel = 1e-12 + 2.2e-16 * count
    assert share.first == pytest.approx(1 / count / phases, rel=rel, abs=0)
    assert share.last == pytest.approx(1 / count / phases, rel=rel, abs=0)
    assert levels.mean == pytest.approx((count - 1) / 2, rel=rel)


@pytest.mark.parametrize("phases", [1, 20])
@pytest.mark.parametrize("load", [1e-6, 0.01, 0.5, 0.999])
@pytest.mark.parametrize("count", [5, 32, 47, 10_000, 10**12])
def test_a_finite_queue_is_geometric_whichever_way_it_drifts(load, count, phases):
    empty = (1 - load) / (1 - load**count)
    full = empty * load ** (count - 1)
    mean = load / (1 - load) - count * load**count / (1 - load**count)
    falling, rising = solve(queue(load, 1, count, phases)), solve(queue(1, load, count, phases))
    for near, far in [
        (falling.shares[0].first, falling.shares[0].last),
        (rising.shares[0].last, rising.shares[0].first),
    ]:
        assert near == pytest.approx(empty / phases, rel=1e-9)
        assert far == pytest.approx(full / phases, rel=1e-8, abs=1e-300)
    assert falling.mean == pytest.approx(mean, rel=1e-9)
    assert rising.mean == pytest.approx(count - 1 - mean, rel=1e-9)


@pytest.mark.parametrize(("inwards", "outwards"), [(3, 1), (1, 3)])
def test_mirrored_drifts_share_the_probability_equally(inwards, outwards):
    low, high = solve(queue(inwards, outwards, 5000), queue(outwards, inwards, 5000)).shares
    assert [low.total.sum(), high.total.sum()] == pytest.approx([0.5, 0.5], rel=1e-9)


@pytest.mark.parametrize("least", [0, -0.05])
@pytest.mark.parametrize(("size", "count"), [(4, 0), (4, 7), (3, 75), (19, 38)])
def test_uneven_levels_match_the_whole_generator(size, count, least):
    rng = np.random.default_rng(size + count)
    sizes, counts = [2, size, size, size, 5], [1, 1, count, 1, 1]
    stretches = [
        Stretch(*(rng.uniform(least, 1, (own, other)) for other in (own, above, below)), repeats)
        for own, above, below, repeats in zip(
            sizes, [*sizes[1:], 1], [1, *sizes[:-1]], counts, strict=True
        )
    ]
    flat = [stretch for stretch in stretches for _ in range(stretch.count)]
    edges = np.cumsum([0] + [len(level.local) for level in flat])
    spans = [slice(*edges[n : n + 2]) for n in range(len(flat))]
    generator = np.zeros((edges[-1], edges[-1]))
    for n, level in enumerate(flat):
        for other, block in [(n - 1, level.down), (n, level.local), (n + 1, level.up)]:
            if 0 <= other < len(flat):
                generator[spans[n], spans[other]] = block
    generator -= np.diag(generator.sum(axis=1))
    generator[:, 0] = 1
    expected = np.linalg.solve(generator.T, np.eye(edges[-1])[0])

    for share, repeats in zip(solve(*stretches).shares, counts, strict=True):
        own = np.array([expected[span] for span in spans[share.start : share.start + repeats]])
        assert share.total == pytest.approx(own.sum(axis=0), abs=1e-12)
        assert share.moment == pytest.approx(np.arange(repeats) @ own, abs=1e-11)
        if repeats:
            assert np.array([share.first, share.last]) == pytest.approx(own[[0, -1]], abs=1e-12)


@pytest.mark.parametrize("kept", [0, 17, 39])
def test_states_that_are_left_for_good_have_no_probability(kept):
    local = np.zeros((40, 40))
    local[:, kept] = 1
    same = np.eye(40)
    start, rest = solve(Stretch(local, same), Stretch(local, same, 0 * same, 3)).shares
    assert start.total == pytest.approx(0)
    assert rest.last == pytest.approx(same[kept])


@pytest.mark.parametrize("load", [0.01, 0.7, 0.9999])
@pytest.mark.parametrize("phases", [1, 4, 50])
def test_an_unlimited_queue_follows_pollaczek_and_khinchine(load, phases):
    same = np.eye(phases)
    onward, done = phases * np.eye(phases, k=1), phases * np.outer(same[-1], same[0])
    levels = solve(
        Stretch(np.zeros((1, 1)), load * same[:1]),
        Stretch(onward, load * same, done[:, :1]),
        Stretch(onward, load * same, done, math.inf),
    )
    assert levels.shares[0].total == pytest.approx(1 - load, rel=1e-8)
    waiting = load**2 * (1 + 1 / phases) / (2 * (1 - load))
    assert levels.mean == pytest.approx(load + waiting, rel=1e-8)


@pytest.mark.parametrize("level", [-1, 0, 2, 1001])
def test_the_tail_of_an_unlimited_queue_is_geometric(level):
    tail = solve(queue(0.9, 1, math.inf, 3)).above(level)
    assert tail == pytest.approx(0.9 ** (level + 1) / 3, rel=1e-9, abs=0)


@pytest.mark.parametrize("arrival", [2, 3])
def test_an_unstable_queue_is_reported(arrival):
    with pytest.raises(UnstableLevels, match="without limit") as caught:
        solve(queue(arrival, 2, math.inf, 3))
    assert (caught.value.rise, caught.value.fall) == pytest.approx((arrival, 2))


def test_blocks_that_do_not_fit_are_refused():
    with pytest.raises(ValueError, match="up of stretch 0"):
        solve(queue(1, 2, 3, phases=2), queue(1, 2, 3, phases=3))
    with pytest.raises(ValueError, match="cannot have inf levels"):
        solve(queue(1, 2, math.inf), queue(1, 2, 3))


def test_the_time_limit_stops_a_long_solution():
    with pytest.raises(OutOfTime):
        solve(queue(1, 1, 10**9, 600), time_limit=0.01)
