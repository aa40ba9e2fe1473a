"""The simulator of period lines, period by period."""

import math

import numpy as np
import pytest
from scipy import stats

import taktline as tl
from support.period_lines import by_the_paper, context, draws, five_stages, path, random_tree
from support.period_trials import shortfalls, trial
from taktline import _core
from taktline.methods.period_line._simulator import Simulator, Total, advance

POLICIES = ("kanban", "conwip", "hybrid", "base-stock", "extended-kanban", "push", "push-pull")


def random_control(rng, policy, count):
    cards, stocks = rng.integers(5, 14, count), rng.integers(0, 6, count)
    orders, late = {"late_orders": rng.random() < 0.5}, {"late_cards": rng.random() < 0.5}
    plan = {"forecast": rng.integers(5), "safety_stock": rng.integers(20), **orders}
    pushing = [f"stage {j + 1}" for j in range(count) if rng.random() < 0.5]
    settings = {
        "kanban": {"cards": cards, **late},
        "conwip": {"cards": rng.integers(2 * count, 6 * count)},
        "hybrid": {"cards": cards[1:], "total": rng.integers(2 * count, 6 * count)},
        "base-stock": {"stocks": stocks, **orders},
        "extended-kanban": {"cards": cards, "stocks": stocks, **orders, **late},
        "push": {"buffers": [math.inf if size > 11 else size for size in cards], **plan},
        "push-pull": {"buffers": cards, "pushing": pushing, **plan, **late},
    }
    return tl.PeriodControl(policy, **settings[policy])


@pytest.mark.parametrize("policy", POLICIES)
def test_every_period_follows_the_equations_of_the_paper(policy):
    rng = np.random.default_rng(POLICIES.index(policy))
    for count in range(1, 13):
        control = random_control(rng, policy, count)
        line = tl.PeriodLine(
            random_tree(rng, count), demand={0: 0.3, 2: 0.4, 7: 0.3}, control=control
        )
        simulator, totals, (demands, capacities) = Simulator(line), path(line, 80), draws(line, 80)
        rest = [*simulator.at_rest(line._limits()), 0]
        stock = [rest[j] - rest[after] for j, after in enumerate(simulator.successors)]
        for r in (count, 31):
            expected = list(by_the_paper(line, stock, demands[:, r], capacities[:, r]))
            assert np.array_equal(totals[:, r, Total.MADE : simulator.stocks.stop], expected)
        backlog = np.minimum(totals[..., Total.BACKLOG, None], 20)
        assert np.array_equal(totals[..., simulator.histogram], backlog == np.arange(1, 21))
        at_once = advance(simulator.start(line._limits(), 0, bins=20), [45, 35], context())
        assert np.array_equal(at_once.sum(axis=0), totals.sum(axis=0))


@pytest.mark.parametrize("late_orders", [False, True])
@pytest.mark.parametrize(("forecast", "safety"), [(4, 5), (3, 0), (4, 9)])
def test_push_is_extended_kanban_path_by_path(forecast, safety, late_orders):
    buffers = [10, 10, 15, 9, 9]
    push = five_stages(
        "push", forecast=forecast, safety_stock=safety, buffers=buffers, late_orders=late_orders
    )
    pull = five_stages(
        "extended-kanban",
        cards=[*buffers[:4], buffers[4] + forecast],
        stocks=[forecast] * 4 + [safety + forecast],
        late_orders=late_orders,
        late_cards=True,
    )
    assert np.array_equal(path(push, 500), path(pull, 500))

    other = pull.replace(control=pull.control.replace(late_orders=not late_orders))
    assert not np.array_equal(path(push, 500), path(other, 500))


def test_push_is_not_extended_kanban_whose_cards_return_at_once():
    push = five_stages("push", forecast=4, safety_stock=5, buffers=[10, 10, 15, 9, 5])
    pull = five_stages("extended-kanban", cards=[10, 10, 15, 9, 9], stocks=[4, 4, 4, 4, 9])
    assert not np.array_equal(path(push, 500), path(pull, 500))


def test_extended_kanban_with_full_stocks_is_kanban():
    cards = [8, 8, 9, 9, 10]
    extended = five_stages("extended-kanban", cards=cards, stocks=cards)
    assert np.array_equal(path(extended, 500), path(five_stages("kanban", cards=cards), 500))


@pytest.mark.parametrize("size", [2, 3, 4, 5, 6, 129, 130, 300])
def test_draws_follow_their_table_on_every_instruction_set(size, monkeypatch):
    chances = np.random.default_rng(size).dirichlet(np.full(size, 5))
    table = dict(zip(range(0, 2 * size, 2), chances, strict=True))
    control = tl.PeriodControl("conwip", cards=5)
    line = tl.PeriodLine([tl.PeriodStage(capacity=table)], demand=table, control=control)
    demands, capacities = draws(line, 2000)
    for drawn in (demands, capacities):
        counts = np.bincount(drawn.astype(int).ravel(), minlength=2 * size)
        assert stats.chisquare(counts[::2], chances * drawn.size).pvalue > 1e-4
    for other in (capacities, np.roll(demands, 1, axis=0), np.roll(demands, 1, axis=1)):
        assert abs(np.corrcoef(demands.ravel(), other.ravel())[0, 1]) < 4 / demands.size**0.5
    for isa in _core.supported_isas():
        monkeypatch.setenv("TAKTLINE_ISA", isa)
        assert np.array_equal(draws(line, 200)[0], demands[:200])


def test_a_rare_value_comes_as_often_as_it_should():
    line = five_stages("conwip", {0: 1 - 1e-5, 1: 1e-5}, cards=30)
    totals = advance(Simulator(line).start(line._limits(), 0), [10**6], context())
    assert totals[..., Total.DEMANDED].sum() == pytest.approx(320, abs=4 * 320**0.5)


@pytest.mark.parametrize(
    ("policy", "key", "others"),
    [
        ("kanban", "cards", {}),
        ("base-stock", "stocks", {}),
        ("extended-kanban", "stocks", {"cards": [14] * 5}),
    ],
)
def test_one_run_answers_for_every_level_of_the_finished_stock(policy, key, others):
    before = [8, 8, 9, 9] if key == "cards" else [4, 4, 4, 4]
    lines = {n: five_stages(policy, **{key: [*before, n]}, **others) for n in (5, 7, 12)}
    simulator = Simulator(lines[7])
    one = shortfalls(simulator, lines[7]._limits(), 12, 500, 20_000, context())
    for level, line in lines.items():
        own, shifted = trial(simulator, line._limits(), 500, 20_000, context()), one.at(level)
        assert np.array_equal(shifted.stocks[:, :-1], own.stocks[:, :-1])
        # They differ only in that `at` averages over the period's demand.
        assert shifted.stocks[:, -1].mean() == pytest.approx(own.stocks[:, -1].mean(), abs=0.003)
        assert shifted.fill_rate.mean() == pytest.approx(own.fill_rate.mean(), abs=3e-4)
        assert shifted.backlog.mean() == pytest.approx(own.backlog.mean(), abs=0.003)
