import json
import math

import numpy as np
import pytest
from typer.testing import CliRunner

import taktline as tl
from support.bernoulli_lines import LINES, PAPER
from support.lines import EXAMPLES
from taktline import BernoulliLine
from taktline.cli._main import app
from taktline.design import release

TEN = BernoulliLine([0.7] * 10, time_unit="min")


def rate(line, lead_time=None, **options):
    return release(line, lead_time=lead_time, **options).choice["release"]


def test_table_4_2():
    for name, wanted, best, bound, loss in PAPER["releases"]:
        line = BernoulliLine(LINES[name])
        plan, lower = release(line, lead_time=wanted), rate(line, wanted, policy="lower-bound")
        assert plan.proven
        assert plan.result.lead_time.value == pytest.approx(wanted, rel=1e-12)
        assert (plan.model.release, lower) == pytest.approx((best, bound), abs=0.00051)
        assert 100 * (1 - lower / plan.model.release) == pytest.approx(loss, abs=0.1)


def test_section_3_2():
    found = [rate(BernoulliLine([p] * 10), 30) for p in (0.5, 0.7, 0.9)]
    assert found == pytest.approx([0.25, 0.55, 0.85])


def test_equation_4_8_in_any_time_unit():
    root = (8 * 1.5 - 2 - math.sqrt(64 * 0.3**2 + 4 * 0.4 * 0.1)) / 14
    for slot in (1e-9, 1, 1e9):
        assert rate(BernoulliLine([0.6, 0.9], cycle_time=slot), 9 * slot) == pytest.approx(root)


def test_the_knee_of_equal_machines_is_equation_3_7():
    for p, scale in ((0.1, 20), (0.5, 20), (0.9, 20), (0.999, 5)):
        knee = p * (1 - math.sqrt((1 / p - 1) / scale))
        assert rate(BernoulliLine([p] * 7), scale=scale) == pytest.approx(knee, rel=1e-10)


def test_the_knee_of_unequal_machines_has_the_greatest_curvature():
    efficiencies = np.array(LINES["L1"])
    loads = np.linspace(0.5, 0.999, 5000)
    rates = 0.75 * loads[:, None]
    slope = np.gradient(((1 - rates) / (efficiencies - rates)).mean(axis=1) / 20, loads)
    curvature = np.gradient(slope, loads) / (1 + slope**2) ** 1.5
    details = release(BernoulliLine(efficiencies), lead_time=50).details
    assert details["knee_release"] == pytest.approx(0.75 * loads[curvature.argmax()], abs=2e-4)
    assert details["shortest_lead_time"] == pytest.approx((1 / efficiencies).sum())


@pytest.mark.parametrize("case", PAPER["conwip"])
def test_section_6(case):
    plan = release(BernoulliLine(case["efficiencies"]), lead_time=case["wanted"], policy="conwip")
    assert plan.choice["cards"] == plan.details["published_cards"] == case["cards"]
    assert plan.result.lead_time.value == pytest.approx(case["exact"], abs=1e-6)
    assert plan.result.lead_time.value == pytest.approx(case["printed"], abs=0.07)


def test_rounding_costs_no_card_and_no_part():
    line = BernoulliLine([0.8] * 10)
    assert release(line, lead_time=30, policy="conwip").details["published_cards"] == 21
    assert release(line, lead_time=12.5, policy="conwip").choice == {"cards": 1}
    with pytest.warns(tl.TaktlineWarning, match="the lead time is"):
        assert release(line, lead_time=30, policy="hourly", interval=60).choice["batch"] == 42


@pytest.mark.filterwarnings("ignore:the lead time is")
@pytest.mark.parametrize(("wanted", "batch", "lead_time", "error"), PAPER["hourly"])
def test_hourly_releases(wanted, batch, lead_time, error):
    plan = release(TEN, lead_time=wanted, policy="hourly")
    found = plan.result.lead_time
    assert plan.choice == {"batch": batch, "interval": 60}
    assert found.value == pytest.approx(lead_time, abs=1.5 * math.hypot(error, found.error))
    assert found.error < 0.02 * lead_time
    assert plan.met == (not plan.warnings) == (lead_time < wanted)


def test_finite_buffers_allow_less():
    line = BernoulliLine([0.9, 0.8, 0.85], [0, 1], release=0.5)
    plan = release(line, lead_time=8)
    assert plan.proven
    assert plan.result.lead_time.value == pytest.approx(8, rel=1e-5)
    assert plan.model.release < rate(line.replace(buffers=()), 8)
    assert plan.gain.value == pytest.approx(plan.model.release - 0.5)

    loop = release(line, lead_time=8, policy="conwip")
    more = tl.evaluate(loop.model.replace(cards=loop.model.cards + 1))
    assert loop.result.lead_time.value <= 8 < more.lead_time.value


def test_a_search_by_simulation_is_not_proven():
    plan = release(BernoulliLine([0.9] * 16, [2] * 15), lead_time=30)
    assert (plan.proven, plan.result.method) == (False, "simulation")
    assert plan.result.lead_time.value == pytest.approx(30, rel=0.02)


def test_machines_that_never_fail_take_a_part_in_every_slot():
    line = BernoulliLine([1, 1, 1], [0, 0])
    assert rate(line, 3) == rate(line) == rate(line, 5, policy="lower-bound") == 1


@pytest.mark.parametrize(
    ("line", "options", "message"),
    [
        (TEN, {"lead_time": 14}, "must be above 14.2857 min, .* empty line, got 14 min"),
        (TEN, {"lead_time": 14, "policy": "conwip"}, "must be at least 14.2857 min"),
        (TEN, {"lead_time": -1}, "lead_time must be positive, got -1"),
        (TEN, {"policy": "conwipp"}, 'did you mean "conwip"'),
        (TEN, {"interval": 5}, 'interval needs the policy "hourly"'),
        (TEN, {"lead_time": 15, "policy": "hourly", "interval": 5}, "at least 10 slots"),
        (TEN.replace(time_unit=None), {"policy": "hourly"}, "interval is missing"),
        (BernoulliLine([0.5, 1]), {"lead_time": 3.5, "policy": "lower-bound"}, "above 4, "),
        (BernoulliLine([0.04]), {}, "knee is at a release of 0; give one above 25"),
        (BernoulliLine([0.5, 1], [2]), {}, "only unlimited buffers have a knee"),
        (BernoulliLine([0.5, 1], [2]), {"lead_time": 9, "policy": "lower-bound"}, "buffer 1: "),
        (tl.Line([tl.Station(time=1)]), {}, "needs a BernoulliLine, got a Line"),
    ],
)
def test_bad_wishes_are_named(line, options, message):
    with pytest.raises(tl.InputError, match=message):
        release(line, **options)


def test_a_simulated_search_finds_the_release_of_the_exact_one():
    line = BernoulliLine([0.9, 0.8], [3])
    exact, simulated = (release(line, lead_time=3, method=how) for how in ("exact", "simulation"))
    assert simulated.choice["release"] == pytest.approx(exact.choice["release"], rel=0.01)
    assert (exact.proven, simulated.proven, simulated.result.method) == (True, False, "simulation")


def test_the_command(tmp_path):
    file = EXAMPLES / "gear-shop.toml"
    command = ["design", "release", str(file), "--policy", "conwip", "--json", "--lead-time"]
    plan = release(tl.load(file), lead_time=60, policy="conwip")
    done = CliRunner().invoke(app, [*command, "60", "-o", str(tmp_path / "new.toml")])
    assert json.loads(done.stdout)["cards"] == plan.model.cards
    assert tl.load(tmp_path / "new.toml") == plan.model
    refused = CliRunner().invoke(app, [*command, "5"])
    assert refused.exit_code == 2
    assert "lead_time must be at least 13.9" in refused.output
