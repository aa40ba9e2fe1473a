"""The report page and the charts."""

import re
import shutil
from functools import cache

import pytest
from typer.testing import CliRunner

import taktline as tl
from support.lines import EXAMPLES, balanced, exponential
from support.reports import NAMES, take_little_effort
from taktline.cli._main import app
from taktline.methods._kinds import KINDS, kind_of


@pytest.fixture(autouse=True)
def _little_effort(monkeypatch):
    take_little_effort(monkeypatch)


def written(model, folder):
    tl.report(model, path := folder / "report.html")
    return path


def test_the_page_opens_with_the_answer(tmp_path):
    """Two exponential stations are a finite queue: the first is blocked 1/15 of the time."""
    line = tl.Line([exponential(2, "lathe"), exponential(1, "wash")], [1], time_unit="min")
    text = written(line, tmp_path).read_text()
    answer = text[text.index('id="answer"') : text.index('id="figures"')]
    assert "The line makes 28 parts an hour." in answer  # 30 * (1 - 1/15)
    assert "The bottleneck is &#34;lathe&#34;" in answer
    assert re.findall("<strong>(.*?)</strong>", answer)[0].endswith("at &#34;lathe&#34;")
    assert text.count("<figure") == 6


@cache
def one_example_of_each_kind():
    files = sorted(EXAMPLES.glob("*.toml"), key=lambda path: path.stat().st_size, reverse=True)
    return {kind_of(tl.load(path)).name: path for path in files}


@pytest.mark.filterwarnings("ignore::taktline.TaktlineWarning")
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_a_page_with_a_chart_and_a_notebook_view(kind, tmp_path):
    model = tl.load(one_example_of_each_kind()[kind])
    text = written(model, tmp_path).read_text()
    assert "<svg" in text
    assert "could not be computed" not in text
    assert not re.search(r"\b(nan|None)\b", text)
    assert "<table>" in model._repr_html_()


@pytest.mark.filterwarnings("ignore::taktline.TaktlineWarning")
@pytest.mark.parametrize("count", [5, 100])
def test_in_a_browser_names_stay_text_and_the_page_fits_a_phone(count, browser, tmp_path):
    stations = [tl.Station(name, time=tl.fit(1, 0.5)) for name in NAMES]
    stations += [tl.Station(time=0.5)] * (count - len(NAMES))
    line = tl.Line(stations, [1] * (count - 1), name=NAMES[0])
    path = written(line, tmp_path)
    page = browser.new_page(viewport={"width": 360, "height": 700})
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.goto(path.as_uri())

    assert (requests, complaints) == ([path.as_uri()], [])
    assert page.locator("script").count() == 0
    assert page.inner_text("h1") == NAMES[0]
    assert all(name in page.inner_text("#results") for name in NAMES)
    if count == 5:
        assert set(NAMES[1:]) <= set(page.locator("svg text").all_text_contents())
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("figure svg:visible").first.bounding_box()["width"] > 300
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 3 + count // 12


def test_the_charts_show_the_result():
    result = tl.evaluate(line := balanced(2, 2))
    widths = [bar.get_width() for bar in tl.plot.shares(result).axes[0].patches]
    assert widths == pytest.approx([0.8, 0.8, 0.2, 0, 0, 0.2, 0, 0])
    assert [bar.get_width() for bar in tl.plot.levels(result, line).axes[0].patches] == (
        pytest.approx([2, 1])
    )
    places, rates = tl.plot.tradeoff(line).axes[0].lines[0].get_data()
    assert list(rates) == pytest.approx([(n + 2) / (n + 3) for n in places])
    assert len(set(places)) >= 5
    times, shares = tl.plot.lead_times(balanced(1, 0), precision=0.008).axes[0].lines[0].get_data()
    assert list(shares) == pytest.approx([1 - 2.718282**-time for time in times], abs=0.01)
    assert min(shares) < 0.1 < 0.9 < max(shares)
    assert tl.plot.gains(tl.design.sensitivity(line))._repr_svg_().startswith("<svg")


def test_a_chart_that_does_not_apply_is_refused():
    with pytest.raises(tl.InputError, match="no buffers"):
        tl.plot.levels(tl.evaluate(balanced(1, 0)))


def test_the_command_keeps_its_input_and_an_old_page(tmp_path):
    model = shutil.copy(EXAMPLES / "dye-containers.toml", tmp_path / "line.toml")
    before, page = model.read_text(), tmp_path / "line.html"
    refused = CliRunner().invoke(app, ["report", str(model), "-o", str(model)])
    assert refused.exit_code == 2
    assert "is the input file" in refused.stderr
    assert model.read_text() == before

    page.write_text("old")
    refused = CliRunner().invoke(app, ["report", str(model), "--method", "none"])
    assert refused.exit_code == 2
    assert 'no method "none"' in refused.stderr
    assert page.read_text() == "old"
    assert CliRunner().invoke(app, ["report", str(model)]).exit_code == 0
    assert page.read_text().startswith("<!DOCTYPE html>")
