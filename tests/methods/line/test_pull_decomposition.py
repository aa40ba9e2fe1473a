"""The decompositions of controlled lines, against closed forms, the exact chain and simulation."""

import math
import warnings

import numpy as np
import pytest

import taktline as tl
from support.lines import assert_covers, exponential, measures
from taktline.methods.line.pull.decomposition import _iteration
from taktline.methods.line.pull.decomposition._factors import convolved, from_rates
from taktline.methods.line.pull.decomposition._layout import completion_mean, completion_scv
from taktline.methods.line.pull.decomposition._network import Queue

both = pytest.mark.parametrize("method", ["decomposition", "koukoumialos"])
policies = pytest.mark.parametrize("policy", ["kanban", "echelon", "conwip"])


def solve(line, method="decomposition", **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*fitted by their moments")
        return tl.evaluate(line, method=method, threads=1, **options)


def controlled(stations, policy, cards, cells=None, **ends):
    """`cards` are those of each stage on its own, and add up under the other policies."""
    counts = {"kanban": cards, "echelon": np.cumsum(cards[::-1])[::-1], "conwip": sum(cards)}
    return tl.Line(stations, control=tl.Control(policy, cards=counts[policy], cells=cells), **ends)


def demand(rate, backlog=math.inf):
    return tl.Demand(time=tl.Exponential(mean=1 / rate), backlog=backlog)


def supply(rate, buffer=math.inf):
    return tl.Supply(time=tl.Exponential(mean=1 / rate), buffer=buffer)


def irregular(seed, policy, unit=1.0, **ends):
    """Unequal times, servers, cells, failures, rework and scrap."""
    rng = np.random.default_rng(seed)
    cells = rng.choice([1, 1, 1, 2], rng.integers(3, 7))
    stations = [
        tl.Station(
            time=tl.fit(unit * servers * rng.uniform(0.8, 1.2), 0.1 * 20 ** rng.random()),
            servers=servers,
            failures=[tl.Failure(mttf=40 * unit, mttr=2 * unit)] * (rng.random() < 0.2),
            scrap=rng.choice([0, 0, 0, 0.1]),
            rework=rng.choice([0, 0, 0, 0.1]),
        )
        for servers in rng.choice([1, 1, 1, 2], cells.sum())
    ]
    return controlled(stations, policy, rng.integers(3, 7, len(cells)), cells, **ends)


def values(result):
    return {path: estimate.value for path, estimate in measures(result).items()}


UNEQUAL = [exponential(1.0, scrap=0.1), exponential(2.5, servers=3), exponential(0.7, rework=0.2)]


@both
@pytest.mark.parametrize(
    "line",
    [
        controlled(UNEQUAL, "conwip", [5]),
        controlled(UNEQUAL, "conwip", [2]),
        controlled(UNEQUAL, "conwip", [4], demand=demand(0.7, 0)),
        controlled(UNEQUAL, "conwip", [4], demand=demand(3, 0), supply=supply(0.9, 0)),
        controlled(UNEQUAL[:2], "kanban", [2, 4]),
        controlled(UNEQUAL[:2], "kanban", [1, 1]),
        controlled(UNEQUAL[1:2], "kanban", [4], demand=demand(0.9)),
        controlled(UNEQUAL[:1], "kanban", [3], demand=demand(1.2, 4)),
        controlled(UNEQUAL[:1], "kanban", [3], supply=supply(0.8, 6)),
        controlled(UNEQUAL[:1], "kanban", [1], supply=supply(0.8)),
    ],
)
def test_lines_of_product_form_come_out_exactly(line, method):
    truth = values(tl.evaluate(line, method="exact"))
    assert values(solve(line, method)) == pytest.approx(truth, rel=1e-5, abs=1e-6)


@both
@pytest.mark.parametrize("cards", [1, 2, 4, 10, 5000])
def test_the_penny_fab(cards, method):
    """Hopp and Spearman, Factory Physics: the practical worst case."""
    result = solve(controlled([exponential(2)] * 4, "conwip", [cards]), method)
    assert result.throughput.value == pytest.approx(cards / (2 * (cards + 3)), rel=1e-9)
    assert result.wip.value == pytest.approx(cards)


@pytest.mark.parametrize("cards", range(1, 9))
def test_the_penny_fab_with_constant_times(cards):
    result = solve(controlled([tl.Station(time=2)] * 4, "conwip", [cards]))
    assert result.throughput.value == pytest.approx(min(cards / 8, 0.5), rel=0.012)


@both
@pytest.mark.parametrize("scv", [0, 0.3, 5])
@pytest.mark.parametrize(("servers", "cards"), [(1, 1), (1, 4), (3, 2), (3, 3), (3, 5)])
def test_a_lone_station_is_never_idle_for_want_of_cards(servers, cards, scv, method):
    line = controlled([tl.Station(time=tl.fit(2, scv), servers=servers)], "conwip", [cards])
    assert solve(line, method).throughput.value == pytest.approx(min(servers, cards) / 2, rel=1e-5)


@pytest.mark.parametrize("cards", [1, 4])
@pytest.mark.parametrize("scv", [0, 0.4])
def test_one_machine_has_the_open_orders_of_pollaczek_and_khinchine(scv, cards):
    line = controlled([tl.Station(time=tl.fit(1, scv))], "kanban", [cards], demand=demand(0.8))
    result = solve(line)
    orders = result.stages[0].wip.value + result.demand.backlog.value
    assert orders == pytest.approx(0.8 + 0.8**2 * (1 + scv) / (2 * 0.2), rel=0.01)


@pytest.mark.parametrize("time", [tl.fit(1.5, 3), tl.fit(1.5, 0.3)])
@pytest.mark.parametrize("servers", [1, 3])
def test_marie_is_exact_for_one_station_with_lost_sales(time, servers):
    station = tl.Station(time=time, servers=servers)
    line = controlled([station], "conwip", [6], demand=demand(0.6 * servers, 0))
    truth = values(tl.evaluate(line, method="exact"))
    assert values(solve(line, "koukoumialos")) == pytest.approx(truth, rel=1e-5, abs=1e-7)


@policies
@pytest.mark.parametrize("scv", [0, 0.1, 0.5, 1, 2])
def test_ten_stages_of_three_cards_are_within_3_percent(scv, policy):
    stations = [tl.Station(time=tl.fit(1 - 0.04 * (j % 3), scv)) for j in range(10)]
    line = controlled(stations, policy, [3] * 10)
    truth = solve(line, "simulation", parts=1_000_000)
    assert solve(line).throughput.value == pytest.approx(truth.throughput.value, rel=0.03)


@policies
def test_irregular_lines_are_close_and_within_about_their_errors(policy):
    """A few in a hundred are off by more than 3%, and one of these is by 3.03%."""
    offs = []
    for seed in range(5):
        line = irregular(seed, policy)
        result, truth = solve(line), solve(line, "simulation", parts=100_000)
        assert_covers(result.throughput, truth.throughput.value, widest=0.12)
        assert_covers(result.holding_cost, truth.holding_cost.value, widest=0.22)
        assert result.holding_cost.value == pytest.approx(truth.holding_cost.value, rel=0.06)
        assert result.throughput.error < 0.06 * result.throughput.value
        offs.append(abs(result.throughput.value / truth.throughput.value - 1))
    assert np.mean(offs) < 0.015
    assert max(offs) < 0.031


@pytest.mark.parametrize("scv", [0.1, 0.5])
def test_one_card_a_stage_gains_from_regular_times(scv):
    line = controlled([tl.Station(time=tl.fit(1, scv))] * 4, "kanban", [1] * 4)
    truth = solve(line, "simulation", parts=200_000)
    assert solve(line).throughput.value == pytest.approx(truth.throughput.value, rel=0.05)


@both
@policies
@pytest.mark.parametrize(
    "ends",
    [
        {},
        {"demand": demand(0.3)},
        {"demand": demand(0.7, 5), "supply": supply(1, 3)},
        {"demand": demand(0.8, 0), "supply": supply(0.3)},
    ],
)
def test_the_measures_fit_together(ends, policy, method):
    failing = exponential(0.8, failures=[tl.Failure(mttf=30, mttr=2)], scrap=0.1)
    stations = [tl.Station(time=tl.fit(1.5, 0.5), servers=2), failing, exponential()]
    result = solve(controlled(stations, policy, [3, 2], [2, 1], **ends), method)
    assert min(values(result).values()) >= 0
    for station in result.stations:
        shares = station.working, station.blocked, station.starved, station.down
        assert sum(share.value for share in shares) == pytest.approx(1)
    held = sum(stage.wip.value + stage.stock.value for stage in result.stages)
    assert held == pytest.approx(result.wip.value)
    if served := result.demand:
        taken = (1 - served.lost.value) / ends["demand"].time.mean
        assert taken == pytest.approx(result.throughput.value)
        tail = sum(share.value for share in served.backlog_tail)
        assert tail == pytest.approx(served.backlog.value, rel=1e-5)


@both
@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_time_unit_changes_nothing(unit, method):
    plain, other = (
        solve(irregular(3, "kanban", each, demand=demand(0.4 / each)), method) for each in (1, unit)
    )
    assert other.demand.wait.value == pytest.approx(plain.demand.wait.value * unit, rel=1e-4, abs=0)
    assert other.wip.value == pytest.approx(plain.wip.value, rel=1e-5)


@both
@policies
def test_rates_far_apart_leave_the_slowest_to_decide(policy, method):
    means = [1e-9, 1e9, 1, 1e-9]
    stations = [tl.Station(time=tl.fit(mean, 0.5)) for mean in means]
    result = solve(controlled(stations, policy, [60] * 4), method)
    assert result.throughput.value == pytest.approx(1e-9, rel=1e-6, abs=0)
    assert np.isfinite(list(values(result).values())).all()


def test_a_vast_backlog_that_is_always_full_saturates_the_line():
    free = controlled([exponential()] * 3, "kanban", [3] * 3)
    result = solve(free.replace(demand=demand(2, 10**5)))
    assert result.throughput.value == pytest.approx(solve(free).throughput.value, rel=1e-5)
    assert result.demand.backlog.value == pytest.approx(10**5, abs=2)


def test_loops_of_ones_own_and_loops_that_never_bind():
    stations = [exponential(mean) for mean in (1, 0.8, 1.1)]
    loops = [tl.Loop(2, 3, cards=4), tl.Loop(1, 1, cards=2)]
    own = solve(tl.Line(stations, [6, 4], control=tl.Control("loops", loops=loops)))
    assert own.throughput == solve(controlled(stations, "kanban", [2, 4], [1, 2])).throughput
    slack = solve(tl.Line(stations, control=tl.Control("echelon", cards=[4, 9, 4])))
    assert slack.throughput == solve(controlled(stations, "conwip", [4])).throughput


def test_the_completion_time_has_the_moments_of_its_chain():
    failure = tl.Failure(mttf=7, mttr=2)
    station = exponential(1.5, failures=[failure], rework=0.25)
    generator = np.array([[-0.75 / 1.5 - 1 / 7, 1 / 7], [1 / 2, -1 / 2]])
    first = np.linalg.solve(-generator, np.ones(2))
    second = 2 * np.linalg.solve(-generator, first)
    assert completion_mean(station) == pytest.approx(first[0])
    assert completion_scv(station) == pytest.approx(second[0] / first[0] ** 2 - 1)


def test_factors_far_beyond_the_range_of_a_double():
    """Two sets of ever so many servers are one, with the sum of their mean times."""
    counts = np.arange(1, 3001)
    one, other, together = (from_rates(np.log(counts / mean)) for mean in (1, 3, 4))
    assert convolved(one, other) == pytest.approx(together, abs=1e-8)


@pytest.mark.parametrize("ratio", [0.2, 1 - 1e-9, 1, 1.001, 30])
def test_a_limited_queue_is_geometric(ratio):
    queue, chances = Queue(math.log(ratio), 20), float(ratio) ** np.arange(21)
    chances /= chances.sum()
    assert queue.mean == pytest.approx(chances @ np.arange(21))
    assert queue.full == pytest.approx(chances[-1], rel=1e-6, abs=0)
    assert queue.above(4) == pytest.approx(chances[5:].sum())


def test_errors_are_none_where_they_are_not_known():
    line = controlled([exponential()] * 3, "echelon", [3] * 3, demand=demand(0.6))
    assert solve(line).demand.backlog.error is None
    assert solve(line).stages[0].wip.error > 0
    assert solve(line, "koukoumialos").holding_cost.error is None


@both
def test_fitted_times_are_named(method):
    stations = [exponential(), tl.Station("oven", time=tl.LogNormal(mean=1, scv=0.6))]
    with pytest.warns(tl.TaktlineWarning, match='times of station "oven" were fitted'):
        tl.evaluate(controlled(stations, "kanban", [2, 2]), method=method)


def test_an_unfinished_iteration_says_so(monkeypatch):
    monkeypatch.setattr(_iteration, "_MOST_SWEEPS", 2)
    with pytest.warns(tl.TaktlineWarning, match="did not converge in 2 sweeps"):
        assert not solve(irregular(1, "kanban")).details["converged"]


@both
def test_a_demand_between_the_true_capacity_and_the_methods_is_refused(method):
    """They are 0.5816 and 0.5714."""
    line = controlled([exponential()] * 3, "echelon", [1] * 3, demand=demand(0.578))
    with pytest.raises(tl.MethodError, match=r'demand: .* too low.*use method "exact"'):
        solve(line, method)
    assert solve(line.replace(demand=demand(0.571)), method).demand.backlog.value > 100


IDLE_FAILURE = tl.Failure(mttf=50, mttr=1, clock="time")


@both
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"control": tl.Control("hybrid", cards=[2], total=3)}, 'control: .* policy "hybrid"'),
        ({"control": tl.Control("base-stock", stocks=[1, 1])}, 'control: .* policy "base-stock"'),
        ({"control": tl.Control("conwip", cards=5001)}, "over 5,000 cards in a loop, got 5,001"),
        ({"buffers": [3]}, "buffer 1: .* fewer places than the 4 cards that reach it, got 3"),
        ({"demand": tl.Demand(time=5)}, "demand: .* whose times are not exponential"),
        ({"supply": tl.Supply(time=5, buffer=1)}, "supply: .* whose times are not exponential"),
        ({"stations": [exponential(failures=[IDLE_FAILURE])] * 2}, 'station 1: .* "time" clock'),
    ],
)
def test_what_cannot_be_modelled_is_named(changes, message, method):
    line = controlled([exponential()] * 2, "kanban", [2, 2], demand=demand(0.1))
    with pytest.raises(tl.MethodError, match=message):
        solve(line.replace(**changes), method)


def test_refusals_of_one_method():
    line = controlled([tl.Station(time=tl.fit(1, 2), servers=80)] * 2, "conwip", [200])
    with pytest.raises(tl.MethodError, match=r"at most 59 servers.*got 80"):
        solve(line, "koukoumialos")
    with pytest.raises(tl.MethodError, match="does not take the option width"):
        solve(line, width=3)
    with pytest.raises(tl.MethodError, match="a line without pull control"):
        solve(tl.Line([exponential()] * 2, [1]), "koukoumialos")
