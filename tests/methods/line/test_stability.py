import math

import pytest

import taktline as tl
from support.lines import exponential

INF = math.inf


def poisson(mean, buffer=INF):
    return tl.Supply(time=tl.Exponential(mean=mean), buffer=buffer)


UNSTABLE = {
    "slower station": (
        tl.Line([exponential(1), exponential(2, "weld")], [INF]),
        r'buffer 1: .*rate of 1 and station "weld" can take no more than 0\.5',
    ),
    "equal rates": (tl.Line([exponential(), exponential()], [INF]), "buffer 1"),
    "too large to fill": (tl.Line([exponential(1), exponential(2)], [10**9]), "1,000,000,000"),
    "failures": (
        tl.Line([exponential(), exponential(0.9, failures=[tl.Failure(mttf=4, mttr=1)])], [INF]),
        r"no more than 0\.8889",
    ),
    "blocking further on": (
        tl.Line([exponential(1.4), exponential(), exponential()], [INF, 0]),
        r"stretch from station 2 to station 3 can take no more than 0\.6667",
    ),
    "supply": (tl.Line([exponential(2)], supply=poisson(1)), "^supply: "),
    "mirror images": (tl.Line([exponential()] * 4, [1, INF, 1]), "buffer 2"),
}

STABLE = {
    "slower station upstream": (tl.Line([exponential(m) for m in (3, 1, 2)], [INF, INF]), 1 / 3),
    "blocking upstream": (tl.Line([exponential(m) for m in (1, 1, 1.2)], [0, INF]), 2 / 3),
    "scrap upstream": (tl.Line([exponential(1, scrap=0.5), exponential(1.5)], [INF]), 0.5),
    "losses": (tl.Line([exponential(), exponential(1.5)], [INF], supply=poisson(1, 0)), 0.5),
    "a name like a number": (
        tl.Line([exponential(3, "saw"), exponential(), exponential(1, "station 1")], [INF, 1]),
        1 / 3,
    ),
    "equal constants": (tl.Line([tl.Station(time=2)] * 2, [INF]), 0.5),
}


@pytest.mark.parametrize("method", ["auto", "exact", "simulation"])
@pytest.mark.parametrize(("line", "message"), UNSTABLE.values(), ids=UNSTABLE)
def test_an_unstable_line_is_named(line, message, method):
    with pytest.raises(tl.UnstableError, match=message):
        tl.evaluate(line, method=method)


@pytest.mark.parametrize(("line", "throughput"), STABLE.values(), ids=STABLE)
def test_a_stable_line_passes_on_what_its_head_makes(line, throughput):
    assert tl.evaluate(line).throughput.value == pytest.approx(throughput, rel=1e-6)


@pytest.mark.parametrize(
    "stream",
    [
        {"supply": poisson(1e9)},
        {"demand": {"time": tl.Exponential(mean=1e9)}, "control": tl.Control("conwip", cards=2)},
    ],
    ids=["supply", "demand"],
)
def test_the_rate_of_a_sparse_stream_is_known_precisely(stream):
    result = tl.evaluate(tl.Line([exponential(1e-9)] * 2, [2], **stream), method="exact")
    assert result.throughput.value == pytest.approx(1e-9, rel=1e-12, abs=0)
    assert result.throughput.error < 1e-20
