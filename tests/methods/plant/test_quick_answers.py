"""The shortcuts to an answer change no value: control variates, skipping and wider lanes."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import taktline as tl
from support.lines import assert_agree, exponential
from taktline import _core


def simulate(model, **options):
    return tl.evaluate(model, method="simulation", **options)


def stopping(mean, mttf, mttr, **fields):
    return exponential(mean, failures=[tl.Failure(mttf=mttf, mttr=mttr)], **fields)


STOPPING = tl.Line(
    [stopping(1, 500, 50), stopping(1.8, 300, 40, servers=2, scrap=0.03), stopping(0.9, 900, 200)],
    [4, 6],
)


@pytest.mark.parametrize("engine", ["lanes", "events"])
def test_control_variates_cut_the_error_and_keep_the_laws(engine):
    """`raw` is the error that the failures of the last station alone would give."""
    parts = 1_000_000
    result = simulate(STOPPING, parts=parts, engine=engine)
    raw = 1.96 * math.sqrt(parts * 0.9 / 900 * 2 * 200**2) * result.throughput.value / parts
    assert result.throughput.error / result.throughput.value < raw / 2
    assert_agree(result, tl.evaluate(STOPPING, method="exact"))
    for each in result.stations:
        assert sum(
            map(float, (each.working, each.blocked, each.starved, each.down))
        ) == pytest.approx(1)


def test_a_corrected_result_is_the_same_on_any_threads_and_instruction_set(monkeypatch):
    narrow = tl.Station(time=tl.fit(1, 0.03), failures=[tl.Failure(mttf=80, mttr=9)])
    line = tl.Line([narrow, *STOPPING.stations], [3, 4, 6])
    results = []
    for threads, isa in enumerate(_core.supported_isas(), 1):
        monkeypatch.setenv("TAKTLINE_ISA", isa)
        results.append(simulate(line, parts=600_000, threads=threads))
    assert all(result == results[0] for result in results)


@pytest.mark.parametrize("seed", range(8))
def test_lanes_take_several_servers_as_the_event_engine_does(seed):
    draw = np.random.default_rng(seed)
    stations = [
        tl.Station(
            time=tl.fit(servers * draw.uniform(0.7, 1.1), draw.choice([0.02, 0.3, 2])),
            servers=int(servers),
            scrap=float(draw.choice([0, 0.2]) * (seed % 2)),
            failures=[tl.Failure(mttf=60, mttr=draw.uniform(1, 8))],
        )
        for servers in draw.integers(1, 5, 4 if seed < 6 else 24)
    ]
    supply = tl.Supply(time=tl.Exponential(mean=1.1), buffer=2) if seed % 3 == 0 else None
    line = tl.Line(stations, draw.integers(0, 4, len(stations) - 1).tolist(), supply=supply)
    assert_agree(*(simulate(line, engine=each, parts=300_000) for each in ("lanes", "events")))


@pytest.mark.parametrize("seed", range(8))
def test_skipping_gives_what_the_lane_kernel_does(seed):
    """Where cycles are equal, throughput has a kink and criticality no single value."""
    draw, ties = np.random.default_rng(seed), seed % 2
    stations = [
        tl.Station(
            time=float(draw.choice([0.7, 0.9, 1, 1])) if ties else draw.uniform(0.8, 1),
            failures=[
                tl.Failure(
                    mttf=draw.uniform(2000, 6000), mttr=tl.fit(mttr, draw.choice([0, 0.5, 1]))
                )
                for mttr in draw.uniform(5, 400, draw.integers(1, 3))
            ],
        )
        for _ in range(4)
    ]
    line = tl.Line(stations, draw.choice([0, 1, 7, 60, 200], 3).tolist())
    skipped = simulate(line, precision=0.003)
    assert skipped.details["engine"] == "skipping"
    lanes = simulate(line, engine="lanes", precision=0.003)
    assert_agree(skipped, lanes)
    for ours, theirs in zip(skipped.stations, lanes.stations, strict=True) if not ties else ():
        allowed = 2 * math.hypot(ours.criticality.error, theirs.criticality.error) + 0.01
        assert ours.criticality.value == pytest.approx(theirs.criticality.value, abs=allowed)


@pytest.mark.parametrize("shape", [2, 2.5, 9, 40, 1e4])
def test_narrow_gamma_times_have_their_distribution(shape):
    samples = tl.Gamma(mean=3, scv=1 / shape).sample(400_000, seed=1)
    assert stats.kstest(samples, stats.gamma(shape, scale=3 / shape).cdf).pvalue > 1e-3
    assert samples.var() == pytest.approx(9 / shape, rel=0.015)


@pytest.mark.parametrize(
    "time",
    [
        tl.Constant(2),
        tl.Exponential(mean=2),
        tl.Erlang(mean=2, k=3),
        tl.Gamma(mean=2, scv=1.7),
        tl.Weibull(mean=2, scv=0.4),
        tl.LogNormal(mean=2, scv=2),
        tl.Uniform(1, 4),
        tl.Triangular(0.5, 2, 5),
        tl.Empirical([1, 2, 7]),
        *(tl.fit(2, scv) for scv in (0.07, 0.4, 0.7, 1, 4)),
    ],
    ids=repr,
)
def test_the_mean_of_a_capped_repair_is_that_of_its_samples(time):
    samples = time.sample(400_000)
    for cap in (0.3, 1.5, 3, 50):
        capped = np.minimum(samples, cap)
        assert time._capped_mean(cap) == pytest.approx(capped.mean(), abs=capped.std() / 150 + 1e-5)


@pytest.mark.parametrize(
    ("name", "throughput", "error"),
    [("multi12", 0.014895, 0.000013), ("bottling", 8.180, 0.012), ("weeks", 0.18628, 0.00016)],
)
def test_real_lines_make_what_long_plain_runs_gave(name, throughput, error):
    result = tl.evaluate(tl.load(Path(__file__).parents[2] / "data" / "lines" / f"{name}.toml"))
    allowed = 1.5 * math.hypot(error, result.throughput.error)
    assert result.throughput.value == pytest.approx(throughput, abs=allowed)
    assert result.throughput.error <= 0.001 * result.throughput.value
