import json
import math

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

import taktline as tl
from support.lines import EXAMPLES, assert_covers, balanced, cases
from taktline.cli._main import app
from taktline.design._lean._law import exponential_level, law_level

FAMILIES = {"exponential": tl.Gamma, "gamma": tl.Gamma, "weibull": tl.Weibull}
FAMILIES["lognormal"] = tl.LogNormal


def line_of(machines, availability, family="exponential", cvs=(1, 1), speed=1, mttr=20, **_):
    means = (mttr * availability / (1 - availability), mttr)
    up, down = (FAMILIES[family](mean=m, scv=cv**2) for m, cv in zip(means, cvs, strict=True))
    machine = tl.FluidStation(speed=speed, failures=[tl.Failure(mttf=up, mttr=down, clock="time")])
    return tl.FluidLine([machine] * machines, [math.inf] * (machines - 1))


def lean(line, efficiency=0.9, **options):
    return tl.design.lean_buffers(line, efficiency=efficiency, threads=1, **options)


@pytest.mark.parametrize("case", cases("lean_buffering", lambda case: "law" in case))
def test_the_formulas(case):
    level, _ = law_level(line_of(**case), case["efficiency"])
    assert level == pytest.approx(case["law"], abs=1e-6)


def is_searched(case):
    """All short lines, and of the slower long ones each family and each kind of variability."""
    if "law" not in case or case["machines"] <= 3:
        return "law" in case
    return case["id"] == "eq5-M10-e0.9-E0.9" or case["cvs"] in ([0.5, 0.5], [1, 0.1])


@pytest.mark.parametrize("case", cases("lean_buffering", is_searched))
def test_the_simulated_lean_level(case):
    line, wanted = line_of(**case), case["efficiency"]
    plan = lean(line, wanted, method="simulation", precision=0.004)
    error = math.hypot(plan.details["level_error"] or 0, case["half_width"])
    assert plan.choice["level"] == pytest.approx(case["simulated"], abs=2.5 * error + 0.001)
    assert plan.details["efficiency"].value > wanted - 0.01
    if case["simulated"]:  # the level is too uncertain to show that the buffers are lean
        assert plan.details["efficiency"].value < wanted + 0.01
    assert plan.model.buffers == pytest.approx(
        [20 * plan.choice["level"]] * len(line.buffers), 1e-5
    )


@pytest.mark.parametrize("case", cases("lean_buffering", lambda case: "printed" in case))
def test_the_distributions_of_table_3(case):
    """The table is coarsely rounded, and its 0.49 is a misprint of 0.47."""
    moments, printed = {"mean": case["mean"], "scv": case["cv"] ** 2}, case["printed"]
    logs = np.log(tl.LogNormal(**moments).sample(100_000))
    mu, sigma = printed["lognormal_mu_sigma"]
    assert [logs.mean(), logs.std()] == pytest.approx(
        [mu, {0.49: 0.47}.get(sigma, sigma)], abs=0.012
    )
    for name, family in (("gamma", tl.Gamma), ("weibull", tl.Weibull)):
        if shape := printed.get(f"{name}_rate_shape", [0, 0])[1]:
            law = (stats.gamma if name == "gamma" else stats.weibull_min)(shape)
            found = np.quantile(family(**moments).sample(100_000), [0.25, 0.75]) / case["mean"]
            assert found == pytest.approx(law.ppf([0.25, 0.75]) / law.mean(), rel=0.015)


@pytest.mark.parametrize(("availability", "level"), [(0.7, 7), (0.85, 3.4), (0.9, 1.8), (0.96, 0)])
@pytest.mark.parametrize("method", ["auto", "enginarlar"])
def test_equation_3_is_exact_for_two_machines(availability, level, method):
    plan = lean(line_of(2, availability, speed=3e6, mttr=1e-5), 0.95, method=method)
    assert plan.choice == {"buffers": (pytest.approx(30 * level),), "level": level}
    assert plan.details["efficiency"].value == pytest.approx(max(0.95, availability))
    assert plan.proven == (method == "auto")
    assert plan.met
    assert plan.gain.value == pytest.approx(3e6 * availability * (max(0.95, availability) - 1))


def test_equation_5_rises_from_its_threshold():
    for machines in (3, 4, 10, 200):
        for availability in (0.3, 0.9, 0.999):
            start = max(availability ** (machines - 1), 0.001)
            wanted = start + (1 - start) * np.linspace(1e-9, 0.999, 50)
            levels = [exponential_level(machines, availability, each) for each in wanted]
            assert (np.diff(levels) >= 0).all()
            assert levels[0] < 1e-5 or start == 0.001


@pytest.mark.parametrize(
    ("line", "wanted"), [(line_of(10, 0.85), 0.95), (line_of(5, 0.8, "gamma", (0.25, 0.25)), 0.7)]
)
def test_the_check_tells_where_the_law_is_no_bound(line, wanted):
    with pytest.warns(tl.TaktlineWarning, match="these buffers reach an efficiency of"):
        plan = lean(line, wanted, method="enginarlar")
    assert plan.details["efficiency"].value < wanted - 0.001
    assert plan.met is False


def test_unequal_machines_by_simulation_and_exactly():
    drift = {"mttf": 80, "mttd": 4, "mttr": 6}
    failure = tl.Failure(mttf=50, mttr=tl.Erlang(k=2, mean=8))
    machines = [
        tl.FluidStation(speed=1, drift=drift),
        tl.FluidStation(speed=1.15, failures=[failure]),
    ]
    line = tl.FluidLine(machines, [1])
    exact, simulated = (lean(line, 0.97, method=method) for method in ("exact", "simulation"))
    assert exact.result.total_throughput.value == pytest.approx(0.97 * 84 / 90)
    found = tl.Estimate(simulated.choice["level"], simulated.details["level_error"])
    assert_covers(found, exact.choice["level"], widest=0.1)


def test_regular_stops_and_a_high_efficiency_for_which_the_law_is_far_too_generous():
    plan = lean(line_of(10, 0.85, "gamma", (0.1, 0.1)), 0.95, precision=0.002)
    assert plan.met
    assert plan.details["efficiency"].value < 0.954
    assert plan.choice["level"] < plan.details["law_level"] / 2


def test_machines_that_never_stop_need_no_buffers():
    line = tl.FluidLine([tl.FluidStation(speed=speed) for speed in (2, 1, 3)], [5, 5])
    assert lean(line).choice == {"buffers": (0, 0), "level": 0}


def test_a_time_limit_gives_the_rough_size(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(
        "taktline.methods._shared._context.RunContext.seconds", property(lambda _: now[0])
    )

    def clock(report):
        now[0] = 70.0 if report.task.startswith("Confirming") else 0.0

    with pytest.warns(tl.TaktlineWarning) as caught:
        plan = lean(line_of(3, 0.9), progress=clock, time_limit=100)
    assert "ended the search at a rough size" in str(caught[0].message)
    assert plan.stopped
    assert plan.choice["level"] == pytest.approx(1.22, abs=0.25)


def test_the_command_line():
    command = ["design", "lean-buffers", str(EXAMPLES / "canning.toml"), "--efficiency"]
    printed = json.loads(CliRunner().invoke(app, [*command, "0.9", "--json"]).stdout)
    assert printed["buffers"] == pytest.approx([200 * printed["level"]] * 4)
    assert printed["result"]["throughput"]["value"] == pytest.approx(0.9 * 36, rel=0.003)
    refused = CliRunner().invoke(app, [*command, "90"])
    assert refused.exit_code == 2
    assert "efficiency must be from 0.001 to 0.999999, got 90" in refused.stderr


UNEQUAL = tl.FluidLine([line_of(1, 0.9, speed=speed).stations[0] for speed in (1, 2)], [0])


@pytest.mark.parametrize(
    ("line", "options", "message"),
    [
        (balanced(2, 1), {}, "needs a FluidLine, got a Line"),
        (line_of(1, 0.9), {}, "at least two stations"),
        (tl.load(EXAMPLES / "drifting-press.toml"), {}, 'station "press": .* takes no feedback'),
        (line_of(3, 0.9), {"method": "law"}, 'no method "law"'),
        (line_of(3, 0.9), {"precision": 0.05}, "precision must be at most 0.033"),
        (line_of(3, 0.9), {"method": "exact"}, "at most two stations"),
        (line_of(3, 0.9, cvs=(1, 2)), {"method": "enginarlar"}, "scv of mttr of at most 1, got 4"),
        (UNEQUAL, {"method": "enginarlar"}, "station 2: .* same speed on all stations, got 2"),
    ],
)
def test_bad_input_is_named(line, options, message):
    with pytest.raises(tl.InputError, match=message):
        lean(line, **options)
