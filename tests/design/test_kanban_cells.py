"""The structural results of Muckstadt and Tayur (1991), tried on the exact chain."""

import math
from itertools import permutations, product

import numpy as np
import pytest

import taktline as tl
from support.lines import cases, exponential
from taktline.design._pull._cells import cell_partitions, dominates, undominated_cards

ROUNDING = 1e-8
seeds = pytest.mark.parametrize("seed", range(6))


def merit(stations, cards, cells=None, demand=None, total=None):
    """The throughput, or under a demand minus the mean wait."""
    if demand is None:
        line = tl.Line(stations, control=tl.Control("kanban", cards=cards, cells=cells))
        return tl.evaluate(line, method="exact", threads=1).throughput.value
    line = tl.Line(
        stations,
        control=tl.Control("coloured", cards=cards, cells=cells, total=total),
        demand=tl.Demand(time=tl.Exponential(mean=1 / demand)),
    )
    return -tl.evaluate(line, method="exact", threads=1).demand.wait.value


def machines(rates, good):
    return [exponential(1 / rate, scrap=1 - share) for rate, share in zip(rates, good, strict=True)]


def random_machines(rng, count):
    return [
        tl.Station(
            time=tl.fit(rng.uniform(0.5, 1.5), rng.choice([0.5, 1, 1, 3])),
            scrap=rng.choice([0, 0.1, 0.3]),
        )
        for _ in range(count)
    ]


def allocations(total, count):
    return [each for each in product(range(1, total + 1), repeat=count) if sum(each) == total]


def claim_holds(case, merits):
    claim = case["claim"]
    if "equal" in claim or "all tie" in claim:
        return np.ptp(merits) < ROUNDING
    if "one card more" in claim:
        return min(merits[1:]) > merits[0]
    if "end cell" in claim:
        best = case["lines"][np.argmax(merits)]["cards"]
        return best[0] == best[-1] == 1
    return merits[0] > max(merits[1:])


@pytest.mark.parametrize("case", cases("kanban_cells"))
def test_the_claims_hold_but_for_corollary_6(case):
    ends = case.get("demand"), case.get("total")
    merits = [
        merit(machines(each["rates"], each["good"]), each["cards"], each["cells"], *ends)
        for each in case["lines"]
    ]
    assert np.abs(merits) == pytest.approx(case.get("throughputs") or case["waits"], rel=2e-6)
    assert claim_holds(case, merits) == case["holds"]


def test_the_only_machine_that_scraps_need_not_be_best_first():
    lossy, sound = exponential(1 / 3, scrap=0.05), exponential()
    first = merit([lossy, sound, sound], [1, 1, 1])
    assert merit([sound, lossy, sound], [1, 1, 1]) > 1.04 * first


@seeds
def test_theorem_1_an_allocation_that_dominates_is_no_worse(seed):
    rng = np.random.default_rng(seed)
    count = 3 + seed % 2
    stations = random_machines(rng, count)
    ends = (0.1, 4) if seed in (0, 1) else ()
    tried = allocations(count + 1, count) + allocations(count + 2, count)
    merits = {cards: merit(stations, cards, None, *ends) for cards in tried}
    pairs = [pair for pair in permutations(tried, 2) if dominates(*pair)]
    assert len(pairs) > len(tried)
    for better, worse in pairs:
        assert merits[better] >= merits[worse] - ROUNDING, (better, worse)


@seeds
def test_theorem_4_equal_machines_are_best_in_the_order_of_their_yields(seed):
    rng = np.random.default_rng(seed)
    good, cards = np.sort(rng.uniform(0.5, 1, 3)), rng.integers(1, 4, 3)
    merits = [merit(machines([1] * 3, order), cards) for order in permutations(good)]
    assert np.argmax(merits) == 0
    assert merits[0] > merits[-1] + ROUNDING  # argmax is also 0 if the order does not count


@seeds
def test_theorems_5_and_6_the_candidates_hold_the_best_and_one_cell_beats_all(seed):
    stations = random_machines(np.random.default_rng(seed), 4)
    conwip = merit(stations, [5], [4])
    for cells in cell_partitions(4):
        merits = {cards: merit(stations, cards, cells) for cards in allocations(5, len(cells))}
        best = max(undominated_cards(5, cells=cells), key=merits.get)
        assert max(merits.values()) - ROUNDING <= merits[best] <= conwip + ROUNDING, cells
        more = np.add(best, np.arange(len(cells)) == seed % len(cells))
        assert merit(stations, more, cells) > merits[best]


@seeds
def test_a_line_without_scrap_and_its_mirror_image_make_the_same(seed):
    rng = np.random.default_rng(seed)
    stations = [station.replace(scrap=0) for station in random_machines(rng, 4)]
    cards = rng.integers(1, 4, 4)
    assert merit(stations, cards) == pytest.approx(merit(stations[::-1], cards[::-1]), rel=1e-8)


def test_example_1():
    for other in [(3, 2, 2, 2, 2), (2, 3, 2, 2, 2), (2, 3, 2, 3, 1), (1, 4, 2, 2, 2)]:
        assert dominates((1, 4, 2, 3, 1), other)
        assert not dominates(other, (1, 4, 2, 3, 1))


def test_pairs_of_cells_alone_do_not_decide():
    assert not dominates([1, 2, 1], [2, 1, 2])
    assert dominates([3], [2])
    assert not dominates([2], [3])


@pytest.mark.parametrize(("total", "count"), [(3, 3), (7, 3), (8, 4), (9, 5), (8, 6)])
def test_the_list_is_of_those_that_no_other_dominates(total, count):
    every = allocations(total, count)
    kept = [one for one in every if not any(dominates(o, one) for o in every if o != one)]
    assert list(undominated_cards(total, cells=count)) == kept
    assert len(kept) == math.comb(total - 3, count - 3)


def test_short_lines_and_larger_cells():
    assert list(undominated_cards(5, cells=1)) == [(5,)]
    assert list(undominated_cards(5, cells=2)) == [(1, 4)]
    assert list(undominated_cards(5, cells=[3, 1])) == [(4, 1)]
    assert list(undominated_cards(3, cells=[2, 2])) == [(1, 2), (2, 1)]


def test_partitions():
    assert list(cell_partitions(3)) == [(3,), (1, 2), (2, 1), (1, 1, 1)]
    assert len(set(cell_partitions(9, cells=4))) == math.comb(8, 3)


def test_vast_lists_come_one_by_one():
    assert sum(next(undominated_cards(1000, cells=100))) == 1000
    assert next(cell_partitions(500)) == (500,)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dominates([1, 2], [1, 2, 3]), "one number for every cell.*got 2 and 3"),
        (lambda: dominates([], []), "one number for every cell"),
        (lambda: dominates([1, 0], [1, 2]), "card 2 must be a whole number from 1.*got 0"),
        (lambda: dominates(3, [3]), "cards must be a list, got 3"),
        (lambda: undominated_cards(2, cells=3), "a card to each of the 3 cells, got 2"),
        (lambda: undominated_cards(2.5, cells=1), "total must be a whole number.*got 2.5"),
        (lambda: undominated_cards(5, cells=0), "cells must be a whole number.*got 0"),
        (lambda: undominated_cards(5, cells=[]), "cells must have at least one entry"),
        (lambda: cell_partitions(3, cells=4), "at most the 3 stations, got 4"),
        (lambda: cell_partitions(0), "stations must be a whole number.*got 0"),
    ],
)
def test_bad_input_is_named_at_the_call(call, message):
    with pytest.raises(tl.InputError, match=message):
        call()
