"""Fits recover the parameters behind made-up logs, and go into models."""

import json
import math

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

import taktline as tl
from support.lines import EXAMPLES
from support.logs import exponential, log_text, stops, two_shifts
from taktline.cli._main import app
from taktline.fitting._families import FAMILIES
from taktline.fitting._log import fit_log
from taktline.fitting._times import fit_times

pytestmark = pytest.mark.filterwarnings("ignore::taktline.TaktlineWarning")

HEADER = "machine,stop,restart,cause\n"
# Up for 100 and 200 minutes, and down for 10, 20 and 30.
THREE_STOPS = HEADER + (
    "saw,2024-03-25 08:00,2024-03-25 08:10,jam\n"
    "saw,2024-03-25 09:50,2024-03-25 10:10,jam\n"
    "saw,2024-03-25 13:30,2024-03-25 14:00,jam\n"
)


@pytest.fixture
def fitted(tmp_path):
    def fit(text, **options):
        (tmp_path / "log.csv").write_text(text, encoding="utf-8")
        return fit_log(tmp_path / "log.csv", **options)

    return fit


def means(answer):
    (mode,) = answer.machines[0].modes
    return mode.mttf.distribution.mean, mode.mttr.distribution.mean


def best(times, choice="best"):
    return fit_times(times, choice, 1, mean=times.mean(), count=len(times), memoryless=False)


@pytest.mark.parametrize("name", ["gamma", "lognormal", "weibull"])
@pytest.mark.parametrize("shape", [0.4, 3])
def test_estimates_are_those_of_scipy(name, shape):
    law = getattr(stats, FAMILIES[name].in_scipy)
    times = law.rvs(shape, scale=7, size=200, random_state=1)
    expected, _, scale = law.fit(times, floc=0)
    assert np.ravel(FAMILIES[name].estimate(times)) == pytest.approx([expected, scale], rel=1e-3)


def test_the_p_value_allows_for_estimated_parameters():
    times = np.random.default_rng(5).gamma(1.3, size=60)
    peer = stats.goodness_of_fit(
        stats.expon, times, known_params={"loc": 0}, statistic="ks", n_mc_samples=2000
    )
    ours = best(times, "exponential")
    assert ours.distance == pytest.approx(peer.statistic)
    assert ours.p_value == pytest.approx(peer.pvalue, abs=0.08)


def test_rounding_to_minutes_does_not_speak_against_the_true_family():
    random = np.random.default_rng(0)
    samples = [60 * np.round(random.exponential(4, 150)) for _ in range(30)]
    p_values = [best(times, "exponential").p_value for times in samples]
    assert 0.35 < np.mean(p_values) < 0.65  # that of a uniform variable, within 3 deviations


def test_times_of_no_family_keep_their_two_moments():
    random = np.random.default_rng(0)
    times = np.concatenate([random.normal(10, 1, 100), random.normal(50, 1, 100)])
    answer = best(times)
    assert answer.rejected
    assert answer.family == "moments"
    assert answer.distribution.scv == pytest.approx(times.var(ddof=1) / times.mean() ** 2, 1e-5)


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_size_of_the_times_changes_no_shape(scale):
    times = np.random.default_rng(0).lognormal(0, 0.8, 200)
    assert best(times * scale).distribution.scv == pytest.approx(best(times).distribution.scv)


def test_a_mode_keeps_ageing_across_the_stops_of_another(fitted):
    modes = {
        "jam": (exponential(100), lambda random: random.lognormal(1, 0.8)),
        "wear": (lambda random: 500 * random.weibull(3), exponential(40)),
    }
    jam, wear = fitted(log_text({"saw": stops(modes, 250_000, 1)})).machines[0].modes
    truths = [
        (jam.mttf, "exponential", 100, 1),
        (jam.mttr, "lognormal", math.exp(1.32), math.expm1(0.64)),
        (wear.mttf, "weibull", 500 * math.gamma(4 / 3), 0.1321),
        (wear.mttr, "exponential", 40, 1),
    ]
    for times, family, mean, scv in truths:
        assert times.family == family
        assert times.distribution.mean == pytest.approx(mean, rel=3 * math.sqrt(scv / times.count))
        assert times.distribution.scv == pytest.approx(scv, rel=0.2)


def test_three_stops_by_hand(fitted):
    answer = fitted(THREE_STOPS)
    assert means(answer) == (150, 20)
    interval = 600 / stats.chi2.ppf([0.975, 0.025], 4)
    assert answer.machines[0].modes[0].mttf.interval == pytest.approx(interval)
    assert "MTTF is on the time clock" in str(answer)


def test_uptime_before_and_after_a_machines_stops_counts(fitted):
    answer = fitted(THREE_STOPS + "weld,2024-03-25 09:00,2024-03-25 09:05,jam\n")
    assert answer.machines[1].modes[0].mttf.distribution.mean == 355


def test_nights_and_weekends_are_noticed_and_can_be_taken_out(fitted):
    own = list(stops({"jam": (exponential(100), exponential(10))}, 40_000, 2))
    text = log_text({"saw": own}, two_shifts)
    assert any("--hours" in warning for warning in fitted(text).warnings)
    nonstop = fitted(log_text({"saw": own}))
    assert not nonstop.warnings
    assert means(fitted(text, hours="Mon-Fri 06:00-22:00")) == pytest.approx(means(nonstop), 1e-3)


def test_a_night_shift_runs_past_midnight_and_other_stops_are_reported(fitted):
    answer = fitted(THREE_STOPS, hours="Sun 22-10:30")
    assert means(answer) == (100, 15)
    assert [(problem.row, problem.kind) for problem in answer.problems] == [(4, "outside hours")]


def test_a_planned_stop_is_neither_failure_nor_uptime(fitted):
    text = THREE_STOPS + "saw,2024-03-25 12:00,2024-03-25 12:30,Lunch\n"
    assert means(fitted(text, planned=["lunch"])) == (135, 20)


def test_overlapping_stops_count_once(fitted):
    answer = fitted(THREE_STOPS + "saw,2024-03-25 10:00,2024-03-25 10:40,motor\n")
    assert means(answer) == (135, 30)
    assert [(problem.row, problem.kind) for problem in answer.problems] == [(5, "overlap")]
    assert "overlaps row 3" in str(answer)


@pytest.mark.parametrize(("end", "kind"), [("", "open"), ("2024-03-25 09:00", "reversed")])
def test_a_stop_without_an_end_is_a_failure_but_no_repair_time(fitted, end, kind):
    answer = fitted(THREE_STOPS.replace("2024-03-25 10:10", end))
    assert means(answer) == (150, 20)
    assert answer.machines[0].modes[0].mttr.count == 2
    assert [(problem.row, problem.kind) for problem in answer.problems] == [(3, kind)]


def test_a_wrong_year_is_pointed_at(fitted):
    text = log_text({"saw": stops({"jam": (exponential(100), exponential(10))}, 3000, 2)})
    answer = fitted(text + "saw,2042-03-05 10:00,2042-03-05 10:10,jam\n")
    assert any(f"before row {len(text.splitlines()) + 1}" in warning for warning in answer.warnings)


@pytest.mark.parametrize(
    "text",
    [
        "Date,From,To\n25.03.2024,22:00,22:10\n25.03.2024,23:50,00:10\n26.03.2024,3:30,4:00\n",
        "Start;Duration (min)\n45376,25;10\n45376,3263889;20\n45376,4791667;30\n",
        "stop,start\n3/25/24 8:00,3/25/24 8:10\n3/25/24 9:50,3/25/24 10:10\n"
        "3/25/24 1:30 PM,3/25/24 2:00 PM\n",
        "start date,start time,downtime\n25 Mar 2024,8:00,600 s\n25 Mar 2024,9:50,00:20:00\n"
        "25 Mar 2024,13:30,0.5 h\nTotal,,1 h\n",
        THREE_STOPS.replace("stop,restart", "start,stop"),
    ],
)
def test_other_layouts_give_the_same(fitted, text):
    assert means(fitted(text)) == (150, 20)


def test_a_workbook_with_cells_of_dates_and_times(tmp_path):
    from datetime import datetime, time

    from openpyxl import Workbook

    book = Workbook()
    book.active.append(["Day", "Off", "End"])
    for start, end in ((time(8), time(8, 10)), (time(9, 50), time(10, 10)), (13.5 / 24, time(14))):
        book.active.append([datetime(2024, 1, 2), start, end])
    book.save(tmp_path / "log.xlsx")
    assert means(fit_log(tmp_path / "log.xlsx", columns={"start": "Off"})) == (150, 20)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (THREE_STOPS.replace("2024-03-25", "01/02/2024"), {}, "row 2.*--dates dmy or --dates mdy"),
        (THREE_STOPS.replace("09:50", "29:50"), {}, 'row 3, column "stop".*29:50'),
        ("start,duration\n2024-03-25 08:00,10\n", {}, "row 2.*--time-unit"),
        ("machine,cause\nsaw,jam\n", {}, "--column start="),
        (HEADER, {}, "no rows"),
        (HEADER + "saw,2024-03-25 08:00,2024-03-25 08:10,jam\n", {}, "too few stops"),
        (HEADER + "saw,,2024-03-25 08:10,jam\n", {}, "too few stops"),
        (THREE_STOPS, {"hours": "weekdays"}, "hours must be like"),
        (THREE_STOPS, {"timezone": "Nowhere"}, "timezone must be"),
        ("cycle time\n4 s\n5\n", {}, "row 3.*--time-unit"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(fitted, text, options, message):
    with pytest.raises(tl.InputError, match=message):
        fitted(text, **options)


def test_failures_go_into_a_model_in_its_unit(fitted):
    stations = [tl.Station("SAW", time=1), tl.Station("weld", time=1)]
    with pytest.warns(tl.TaktlineWarning, match='unchanged: "weld"'):
        line = fitted(THREE_STOPS).apply_to(tl.Line(stations, [1], time_unit="s"))
    assert line.stations[0].failures == (
        tl.Failure(mttf=9000, mttr=1200, clock="time", name="jam"),
    )
    assert line.stations[1] == stations[1]
    with pytest.raises(tl.InputError, match="time_unit"):
        fitted(THREE_STOPS).apply_to(tl.Line(stations, [1]))


def test_cycle_times_go_into_lines_of_both_kinds(fitted):
    answer = fitted("machine,cycle time (s)\nsaw,30\nsaw,30\nweld,10\nweld,0\nweld,20\n")
    assert [(problem.row, problem.kind) for problem in answer.problems] == [(5, "not positive")]
    stations = [tl.Station(name, time=1) for name in ("saw", "weld")]
    saw, weld = answer.apply_to(tl.Line(stations, [1], time_unit="min")).stations
    assert saw.time == tl.Constant(0.5)
    assert (weld.time.mean, weld.time.scv) == pytest.approx((0.25, 50 / 225), rel=1e-5)
    machines = [tl.FluidStation(name, speed=1) for name in ("saw", "weld")]
    fluid = answer.apply_to(tl.FluidLine(machines, [1], time_unit="min"))
    assert [machine.speed for machine in fluid.stations] == pytest.approx([2, 4])


def test_the_command_writes_a_new_model_and_never_over_an_input(tmp_path):
    model, new = tmp_path / "line.toml", tmp_path / "new.toml"
    model.write_bytes(before := (EXAMPLES / "logs/brackets.toml").read_bytes())
    command = ["fit", str(EXAMPLES / "logs/stops.csv"), "--hours", "Mon-Fri 6-22"]
    command += ["--model", str(model), "--json", "-o"]
    refused = CliRunner().invoke(app, [*command, str(model)])
    assert refused.exit_code == 2
    assert "is the input file" in refused.stderr
    assert model.read_bytes() == before
    printed = CliRunner().invoke(app, [*command, str(new)]).stdout
    assert [problem["kind"] for problem in json.loads(printed)["problems"]] == ["overlap", "open"]
    assert [failure.name for failure in tl.load(new).stations[0].failures] == ["jam", "blade"]


def test_names_stay_text(fitted):
    answer = fitted(THREE_STOPS.replace("saw", "<script>").replace("jam", "[red]\x1b"))
    assert "<script>  [red]\\x1b" in str(answer)
    assert "<script>" not in answer._repr_html_()


def test_spellings_of_one_name_are_one_machine(fitted):
    text = THREE_STOPS.replace("saw", "Säge", 1).replace("saw", "SA\u0308GE", 1)
    answer = fitted(text.replace("saw", "säge."))
    assert [machine.name for machine in answer.machines] == ["Säge"]


def test_a_repair_across_the_end_of_summer_time(fitted):
    text = "start,end\n2024-10-27 01:00,2024-10-27 01:10\n2024-10-27 02:50,2024-10-27 02:20\n"
    assert means(fitted(text, timezone="Europe/Berlin")) == (100, 20)


def test_the_fitted_model_is_up_as_much_as_the_log(fitted):
    modes = {"jam": (exponential(50), exponential(10)), "belt": (exponential(200), exponential(60))}
    own = list(stops(modes, 20_000, 3))
    share = 1 - sum(end - start for start, end, _ in own) / (own[-1][1] - own[0][0])
    answer = fitted(log_text({"saw": own}), dist="exponential")
    line = answer.apply_to(
        tl.Line([tl.Station("saw", time=tl.Exponential(mean=1))], time_unit="min")
    )
    assert tl.evaluate(line, method="exact").throughput.value == pytest.approx(share, rel=0.005)
