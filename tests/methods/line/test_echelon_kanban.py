"""The tables of Koukoumialos and Liberopoulos (2006)."""

import warnings

import numpy as np
import pytest

import taktline as tl
from support.lines import cases, some


def line_of(case):
    cards, scv = case["cards"], case["scv"]
    time = tl.Exponential(mean=1) if scv == 1 else tl.fit(1, scv)
    costs = case.get("costs", [1] * len(cards))
    return tl.Line(
        [tl.Station(time=time, holding_cost=cost) for cost in costs],
        control=tl.Control(case["policy"], cards=cards[0] if case["policy"] == "conwip" else cards),
        demand=tl.Demand(time=tl.Exponential(mean=1 / case["demand"]))
        if "demand" in case
        else None,
    )


def figure(result, key):
    """Its values and their errors."""
    estimates = {
        "throughput": lambda: [result.throughput],
        "cost": lambda: [result.holding_cost],
        "wip": lambda: [stage.wip for stage in result.stages],
        "stock": lambda: [stage.stock for stage in result.stages],
        "backlog": lambda: [result.demand.backlog],
        "backorder_wait": lambda: [result.demand.backorder_wait],
        "no_stock_percent": lambda: [result.demand.fill_rate],
        "waiting_percent": lambda: [result.demand.backlog_tail[0]],
    }[key]()
    values, errors = np.array([(each.value, each.error or 0) for each in estimates]).T
    scale = 100 if key.endswith("percent") else 1
    return scale * (1 - values if key == "no_stock_percent" else values), scale * errors


# The paper stopped its iteration early, which shows in the backlog near saturation.
PRINTED_WITHIN = {
    "throughput": {"abs": 0.001},
    "cost": {"rel": 0.0005},
    "wip": {"abs": 0.002},
    "stock": {"abs": 0.002},
    "backlog": {"rel": 0.02, "abs": 0.0005},
    "backorder_wait": {"rel": 0.01},
    "no_stock_percent": {"rel": 0.01, "abs": 0.002},
    "waiting_percent": {"rel": 0.02, "abs": 0.002},
}


@pytest.mark.parametrize("case", cases("echelon_kanban", lambda case: "approximation" in case))
def test_the_printed_approximations(case):
    """For plain kanban they are those of Di Mascolo, Frein and Dallery (1996)."""
    methods = ["koukoumialos"] + ["decomposition"] * (case["policy"] != "kanban")
    for method in methods:
        result = tl.evaluate(line_of(case), method=method, threads=1)
        for key, printed in some(case["approximation"].items()):
            # Table 6 has two decimals.
            within = {"abs": 0.01} if case["id"].startswith("table6") else PRINTED_WITHIN[key]
            assert figure(result, key)[0] == pytest.approx(np.ravel(printed), **within), key


def assert_as_simulated_in_the_paper(case, result):
    for key, printed in case.get("simulated", {}).items():
        values, errors = figure(result, key)
        rounding = 0.005 if key.endswith("percent") else 0.001
        allowed = np.multiply(printed, case["interval_percent"] / 100) + 2.5 * errors + rounding
        assert (abs(values - printed) <= allowed).all(), key


@pytest.mark.parametrize("case", cases("echelon_kanban", lambda case: "exact" in case))
def test_the_exact_chain(case):
    result = tl.evaluate(line_of(case), method="exact", threads=1)
    for key, truth in some(case["exact"].items()):
        assert figure(result, key)[0] == pytest.approx(np.ravel(truth), rel=1e-5), key
    assert_as_simulated_in_the_paper(case, result)


@pytest.mark.parametrize("case", cases("echelon_kanban", lambda case: "resimulated" in case))
def test_the_simulation(case):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"only \d+ demands had to wait")  # at a load of 0.1
        result = tl.evaluate(line_of(case), method="simulation", parts=1_000_000, threads=1)
    for key, truth in some(case["resimulated"].items()):
        values, errors = figure(result, key)
        assert (abs(values - truth) <= 3 * errors + 0.0005 * max(1, truth)).all(), key
        assert (errors <= (0.15 if key.startswith("back") else 0.05) * max(1, truth)).all(), key
    assert_as_simulated_in_the_paper(case, result)
