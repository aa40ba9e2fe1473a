import math

import numpy as np
import pytest
from scipy import stats

import taktline as tl
from taktline.models._changes import changed

SAMPLES = 400_000

# Each with its mean and scv, worked out by hand.
MOMENTS = [
    (tl.Exponential(mean=2.5), 2.5, 1),
    (tl.Erlang(mean=3, k=4), 3, 0.25),
    (tl.Erlang(mean=3, k=50), 3, 0.02),
    (tl.Coxian(rates=[2, 0.5], probabilities=[0.25]), 1, 2),
    (tl.Coxian(rates=[1, 1, 1], probabilities=[1, 0.5]), 2.5, 2.75 / 6.25),
    (tl.Hyperexponential(rates=[1, 0.25], probabilities=[0.5, 0.5]), 2.5, 17 / 6.25 - 1),
    (tl.PhaseType(initial=[1, 0], generator=[[-2, 2], [1, -2]]), 2, 0.75),
    *(
        (family(mean=1.7, scv=scv), 1.7, scv)
        for family in (tl.Gamma, tl.Weibull, tl.LogNormal)
        for scv in (0.05, 0.6, 2)
    ),
    (tl.Uniform(1, 3), 2, 1 / 12),
    (tl.Triangular(1, 2, 6), 3, 7 / 54),
    (tl.Triangular(0, 0, 3), 1, 0.5),
    (tl.Triangular(0, 3, 3), 2, 0.125),
    *((tl.Normal(mean=2, sd=2 * cv), 2, cv**2) for cv in (0.01, 0.3, 0.75, 0.76, 0.98, 1 - 1e-15)),
    (tl.Empirical([1, 1, 4]), 2, 0.5),
    *((tl.fit(4, scv), 4, scv) for scv in (0.013, 0.09, 0.1, 1 / 3, 0.4, 0.5, 0.7, 1, 5, 600)),
]

CUT_NORMALS = [stats.truncnorm(cut, np.inf, -3 * cut, 3) for cut in (-12, -2, -0.1, 0.1, 3, 8)]


@pytest.mark.parametrize(("time", "mean", "scv"), MOMENTS, ids=repr)
def test_samples_have_the_stated_moments(time, mean, scv):
    assert (time.mean, time.scv) == pytest.approx((mean, scv))
    samples = time.sample(SAMPLES, seed=1)
    squares = (samples - mean) ** 2
    assert samples.min() >= 0
    assert samples.mean() == pytest.approx(mean, abs=4.5 * mean * math.sqrt(scv / SAMPLES))
    assert squares.mean() == pytest.approx(scv * mean**2, abs=4.5 * stats.sem(squares))


@pytest.mark.parametrize(
    ("time", "law"),
    [
        (tl.Exponential(mean=2), stats.expon(scale=2)),
        (tl.fit(2, 1), stats.expon(scale=2)),
        (tl.Coxian(rates=[2, 1], probabilities=[0.5]), stats.expon()),
        (tl.fit(2, 0.25), stats.gamma(4, scale=0.5)),
        (tl.Erlang(mean=20, k=20), stats.gamma(20)),
        (tl.Gamma(mean=1, scv=4), stats.gamma(0.25, scale=4)),
        (tl.Weibull(mean=math.sqrt(math.pi) / 2, scv=4 / math.pi - 1), stats.weibull_min(2)),
        (tl.LogNormal(mean=math.exp(0.5), scv=math.e - 1), stats.lognorm(1)),
        (tl.Uniform(0, 5), stats.uniform(0, 5)),
        (tl.Triangular(1, 2, 5), stats.triang(0.25, 1, 4)),
        *((tl.Normal(mean=law.mean(), sd=law.std()), law) for law in CUT_NORMALS),
    ],
    ids=lambda value: repr(value) if isinstance(value, tl.Distribution) else "",
)
def test_samples_follow_the_law(time, law):
    assert stats.kstest(time.sample(100_000, seed=2), law.cdf).pvalue > 1e-3


def test_samples_are_uncorrelated_within_and_between_seeds():
    first, second = (tl.Exponential(mean=1).sample(SAMPLES, seed=seed) - 1 for seed in (0, 1))
    products = [first @ second, *(first[lag:] @ first[:-lag] for lag in (1, 2, 8, 16, 128))]
    assert np.abs(products).max() < 4 * math.sqrt(SAMPLES)


@pytest.mark.parametrize(
    ("time", "mean", "scv"), [row for row in MOMENTS if row[0]._phase_count()], ids=repr
)
def test_a_queue_before_a_phase_type_server_obeys_pollaczek_khinchine(time, mean, scv):
    load = 0.5 / max(1, scv)
    supply = tl.Supply(time=tl.Exponential(mean=mean / load))
    result = tl.evaluate(tl.Line([tl.Station(time=time)], supply=supply), method="exact")
    assert result.supply.queue.value == pytest.approx(load**2 * (1 + scv) / 2 / (1 - load), 1e-5)


@pytest.mark.parametrize("law", CUT_NORMALS)
def test_a_normal_time_finds_the_law_that_it_was_cut_from(law):
    assert tl.Normal(mean=law.mean(), sd=law.std())._uncut() == pytest.approx(law.args[2:], 1e-7)


def test_times_that_their_family_cannot_have_are_refused():
    with pytest.raises(tl.InputError, match=r"sd must be below the mean.* got 2 and 2; a gamma"):
        tl.Normal(mean=2, sd=2)
    with pytest.raises(tl.InputError, match="rising order, got 1, 4 and 3"):
        tl.Triangular(1, 4, 3)


@pytest.mark.parametrize("time", [tl.Normal(mean=3, sd=0), tl.Triangular(3, 3, 3)], ids=repr)
def test_a_time_without_spread_is_constant(time):
    assert (set(time.sample(20)), time.scv) == ({3}, 0)


@pytest.mark.parametrize(
    ("time", "change", "expected"),
    [
        (tl.Normal(mean=2, sd=1), {"mean": 0.5}, tl.Normal(mean=0.5, sd=0.25)),
        (tl.Normal(mean=2, sd=1), {"mean": 4, "sd": 3}, tl.Normal(mean=4, sd=3)),
        (tl.Triangular(1, 2, 6), {"mean": 6}, tl.Triangular(2, 4, 12)),
    ],
)
def test_a_new_mean_alone_keeps_the_shape(time, change, expected):
    assert changed(tl.Station(time=time), {"time": change}).time == expected


def test_fit_is_constant_at_scv_zero():
    assert tl.fit(mean=3, scv=0) == tl.Constant(3)
    assert set(tl.Constant(3).sample(20)) == {3}


def test_fit_is_the_coxian_with_balanced_means():
    def throughput(time):
        return tl.evaluate(tl.Line([tl.Station(time=time)] * 3, [0, 1])).throughput.value

    coxian = tl.Coxian(rates=[2 / 3, 2 / 3 * 0.125], probabilities=[0.125])
    assert throughput(tl.fit(3, 4)) == pytest.approx(throughput(coxian), rel=1e-9)


def test_asking_for_the_moments_leaves_a_time_as_it_was():
    asked, fresh = (tl.Coxian(rates=[2, 4], probabilities=[0.5]) for _ in range(2))
    assert asked.mean == pytest.approx(1 / 2 + 0.5 / 4)
    assert (asked, hash(asked), repr(asked)) == (fresh, hash(fresh), repr(fresh))
    assert asked.replace(probabilities=[1]).mean == pytest.approx(1 / 2 + 1 / 4)
