"""Normal, triangular and uniform times in sheets."""

import pytest
from scipy import stats

import taktline as tl

pytestmark = pytest.mark.filterwarnings("ignore::taktline.TaktlineWarning")


def time_in(tmp_path, header, row):
    (tmp_path / "line.csv").write_text(f"name,{header}\na,{row}\n")
    return tl.load(tmp_path / "line.csv").stations[0].time


@pytest.mark.parametrize(
    ("header", "row", "time"),
    [
        ("Distribution,Mean (s),Std Dev (s)", "Normal,30,4", tl.Normal(mean=30, sd=4)),
        ("dist,ct,cv", "Gaussian,30,50%", tl.Normal(mean=30, sd=15)),
        ("dist,Min (min),Most likely (s),Max (min)", "tri,1,90,4", tl.Triangular(1, 1.5, 4)),
        ("dist,CT min,CT mode,CT max", "triangular,1,2,6", tl.Triangular(1, 2, 6)),
        ("dist,mean,min,max", "triangular,3,1,6", tl.Triangular(1, 2, 6)),
        ("dist,ct,low,mode,high", "triangular,2,1,2,6", tl.Triangular(1, 2, 6)),
        ("optimistic,most likely,pessimistic", "1,2,6", tl.Triangular(1, 2, 6)),
        ("dist,ct,minimum,maximum", "uniform,,0,5", tl.Uniform(0, 5)),
    ],
)
def test_a_time_is_read_and_written(tmp_path, header, row, time):
    assert time_in(tmp_path, header, row) == time
    line = tl.Line([tl.Station("a", time=time), tl.Station("b", time=1)], [0], time_unit="min")
    for name in ("out.csv", "out.xlsx"):
        tl.save(line, tmp_path / name)
        assert tl.load(tmp_path / name) == line


@pytest.mark.parametrize(
    ("family", "law"), [("uniform", stats.uniform(2, 6)), ("triangular", stats.triang(0.5, 2, 6))]
)
def test_a_mean_and_a_spread_give_a_symmetric_range(tmp_path, family, law):
    time = time_in(tmp_path, "dist,ct,sd", f"{family},{law.mean()},{law.std()}")
    assert (time.low, time.high) == pytest.approx(law.support())


@pytest.mark.parametrize(
    ("header", "row", "problem"),
    [
        ("dist,ct,sd", "normal,3,4", '"sd" .*sd must be below the mean'),
        ("dist,ct,sd", "uniform,3,2", '"sd" .*at most 1.732'),
        ("dist,ct", "triangular,3", '"dist" .*or columns for min and max'),
        ("dist,min,mode,max", "triangular,1,7,6", '"mode" .*from min to max, here 1 to 6, got "7"'),
        ("dist,min,max", "triangular,1,6", '"mode".*must be given'),
        ("dist,min,max", "uniform,6,1", '"max" .*at least the 6'),
        ("dist,ct,min,max", "uniform,5,1,3", '"ct" .*a mean time of 5'),
    ],
)
def test_a_time_that_cannot_be_is_refused_at_its_cell(tmp_path, header, row, problem):
    with pytest.raises(tl.InputError, match=f"row 2, column {problem}"):
        time_in(tmp_path, header, row)
