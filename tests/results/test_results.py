import json

import pytest

import taktline as tl
from support.lines import balanced, exponential


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (11.41324, 0.0112, "11.413 ± 0.011"),
        (25617.2, 301.0, "25617 ± 301"),
        (0.7659338559, 4e-10, "0.765934 ± 4e-10"),
        (0.0, 0.0, "0 ± 0"),
        (7.6e-10, 2e-13, "7.6e-10 ± 2e-13"),
        (0.123456, None, "0.1235"),
    ],
)
def test_an_estimate_shows_the_digits_that_its_error_allows(value, error, text):
    assert f"{tl.Estimate(value, error)}" == text


def test_the_dictionary_is_plain_json():
    result = tl.evaluate(tl.Line([exponential(name="saw"), exponential()], [0]))
    data = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert data == result.to_dict()
    assert (data["method"], data["warnings"], data["details"]["states"]) == ("exact", [], 3)
    assert data["throughput"]["value"] == pytest.approx(2 / 3)
    assert [station["name"] for station in data["stations"]] == ["saw", "station 2"]
    assert data["buffers"] == [{"level": {"value": 0, "error": 0}}]


def test_a_time_unit_adds_the_rate_per_hour():
    assert "(30 ± " in str(tl.evaluate(tl.Line([exponential(2)], time_unit="min")))


def test_names_stay_text():
    result = tl.evaluate(tl.Line([exponential(name="<script>\x1b[31m[red]")], name="<b>"))
    assert "<script>\\x1b[31m[red]" in str(result)
    assert "&lt;script&gt;" in result._repr_html_()
    assert "<b>" not in result._repr_html_()


@pytest.mark.parametrize(
    ("stations", "bottleneck"),
    [
        ([exponential(1), exponential(3, servers=2), exponential(1.2)], "station 2"),
        ([exponential(1.1), exponential(1), exponential(1, rework=0.2)], "station 3"),
        ([exponential(1, scrap=0.5), exponential(1.5), exponential(1.5)], "station 1"),
        (
            [exponential(1, failures=[tl.Failure(mttf=2, mttr=1)]), *[exponential(1.2)] * 2],
            "station 1",
        ),
    ],
)
def test_the_bottleneck_has_the_least_capacity_for_its_flow(stations, bottleneck):
    assert tl.evaluate(tl.Line(stations, [2, 2])).bottleneck == bottleneck


def test_the_bottleneck_of_a_balanced_line_is_its_middle():
    assert tl.evaluate(balanced(5, 1)).bottleneck == "station 3"
