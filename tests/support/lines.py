"""Lines and comparisons that many tests share."""

import json
from pathlib import Path

import numpy as np
import pytest

import taktline as tl

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
DATA = ROOT / "tests" / "data"

# What two results may differ by, as a share of the value, and still be said to agree.
WIDEST_HEADLINE = 0.12
WIDEST_DETAIL = 0.5  # a short run sees a long backlog only roughly


def some(items):
    """As a list, which must not be empty: a loop over nothing passes, and pytest skips it."""
    items = list(items)
    assert items
    return items


def cases(name, keep=lambda case: True):
    """The cases of a file in tests/data, as parameters."""
    listed = json.loads((DATA / f"{name}.json").read_text())["cases"]
    return some(pytest.param(case, id=case["id"]) for case in listed if keep(case))


def line_of(case):
    servers = case.get("servers", [1] * len(case["rates"]))
    stations = [
        tl.Station(time=tl.fit(1 / rate, scv), servers=count)
        for rate, scv, count in zip(case["rates"], case["scv"], servers, strict=True)
    ]
    return tl.Line(stations, case["buffers"])


def exponential(mean=1.0, name=None, **more):
    return tl.Station(name, time=tl.Exponential(mean=mean), **more)


def balanced(stations, places):
    return tl.Line([exponential()] * stations, [places] * (stations - 1))


def random_line(seed, *, for_lanes=False):
    """A small line with phase-type times and any of the features."""
    rng = np.random.default_rng(seed)

    def time(mean, scvs):
        return tl.fit(mean * rng.uniform(0.6, 1.4), rng.choice(scvs))

    def failure():
        clock = "operation" if for_lanes else rng.choice(["operation", "time"])
        return tl.Failure(mttf=time(20, [1, 1, 0.5]), mttr=time(2, [1, 1, 2]), clock=clock)

    def station():
        servers = 1 if for_lanes else rng.choice([1, 1, 2])
        return tl.Station(
            time=time(servers, [0.4, 0.7, 1, 1, 3]),
            servers=servers,
            failures=[failure() for _ in range(rng.choice([0, 0, 1, 3 - servers]))],
            scrap=rng.choice([0, 0, 0.15]),
            rework=rng.choice([0, 0, 0.2]),
        )

    count = rng.integers(2, 4)
    supply = tl.Supply(time=time(1.3, [1, 0.5]), buffer=rng.integers(3))
    return tl.Line(
        [station() for _ in range(count)],
        rng.integers(0, 4, count - 1),
        supply=supply if rng.random() < 0.3 else None,
    )


def measures(result):
    """Every estimate of a result, by its path. Criticalities are left out: chains have none."""

    def walk(path, value):
        if isinstance(value, dict) and value.keys() == {"value", "error"}:
            yield path, tl.Estimate(**value)
        elif isinstance(value, dict | list):
            for key, item in value.items() if isinstance(value, dict) else enumerate(value):
                if key != "criticality":
                    yield from walk(f"{path}.{key}", item)

    return dict(walk("", result.to_dict()))


def assert_agree(first, second, errors=2.5, slack=1e-4):
    """2.5 half-widths are five standard errors, so that thousands of comparisons can all hold.

    Errors must not be so wide that anything agrees: see `WIDEST_HEADLINE` and `WIDEST_DETAIL`.
    """
    ours, theirs = measures(first), measures(second)
    assert ours.keys() == theirs.keys()
    for path, one in some(ours.items()):
        other = theirs[path]
        allowed = errors * np.hypot(one.error, other.error) + slack
        assert one.value == pytest.approx(other.value, abs=allowed), path
        if path.count(".") == 1:
            assert allowed - slack <= WIDEST_HEADLINE * abs(other.value), path
        assert allowed - slack <= WIDEST_DETAIL * max(1, abs(other.value)), path


def assert_covers(estimate, truth, errors=2.0, widest=0.05):
    """The interval holds the truth, and reaches at most the share `widest` of it to each side."""
    assert abs(estimate.value - truth) <= errors * estimate.error + 1e-12 * abs(truth)
    assert errors * estimate.error <= widest * abs(truth)
