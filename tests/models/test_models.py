import math
import pickle
import re

import numpy as np
import pytest

import taktline as tl
from support.lines import balanced, exponential, random_line

ONE = tl.Station(time=1)

BAD_MODELS = [
    (lambda: tl.Station("weld", time=-1), 'station "weld": time must be positive, got -1'),
    (lambda: tl.Station("weld", time=0), "time must be positive, got 0"),
    (lambda: tl.Station(time=math.nan), "time must be a number, got nan"),
    (lambda: tl.Station(time=math.inf), "time must be finite"),
    (lambda: tl.Station(time="5"), 'time must be a number or a distribution, got "5"'),
    (lambda: tl.Station(time=True), "got True"),
    (lambda: tl.Line([tl.Station("saw")]), 'station "saw": time is missing'),
    (lambda: tl.Station("saw", 1.0), "by keyword, got 1 by position"),
    (lambda: tl.Station(time=1, servers=1.5), "servers must be a whole number from 1 to 10,000"),
    (lambda: tl.Station(time=1, servers=0), "got 0"),
    (lambda: tl.Station(time=1, sevrers=2), 'unknown key "sevrers"; did you mean "servers"?'),
    (lambda: tl.Station(time=1, scrap=1.5), "scrap must be from 0 to 1, got 1.5"),
    (lambda: tl.Station(time=1, scrap=0.5, rework=0.5), "must add up to less than 1"),
    (lambda: tl.Station(time=1, failures=tl.Failure(mttf=1, mttr=1)), "failures must be a list"),
    (
        lambda: tl.Station("weld", time=1, failures=[{"mttf": 9, "mttr": -5}]),
        'station "weld", failure 1: mttr must be positive, got -5',
    ),
    (lambda: tl.Failure(mttf=1, mttr=1, clock="tme"), 'did you mean "time"?'),
    (lambda: tl.Line([]), "stations must have 1 to 100,000 entries, got 0"),
    (lambda: tl.Line([ONE] * 3, [1]), "buffers must have 2 sizes for 3 stations"),
    (lambda: tl.Line([ONE] * 3, [1, -2]), "buffer 2 must be a whole number from 0"),
    (lambda: tl.Line([ONE] * 2, [2.5]), "or inf, got 2.5"),
    (lambda: tl.Line([ONE] * 2, 4), "buffers must be a list, got 4"),
    (lambda: tl.Line([ONE, 3], [0]), "station 2 must be a Station"),
    (lambda: tl.Line([exponential(name="a")] * 2, [0]), "stations 1 and 2 must have different"),
    (lambda: tl.fit(1, -0.5), "fit: scv must be from 1e-12 to 1e+06, got -0.5"),
    (lambda: tl.fit(-1, 0), "mean must be positive, got -1"),
    (lambda: tl.LogNormal(0.0, 1.0), "lognormal: give mean= and scv= by keyword"),
    (lambda: tl.Uniform(3, 2), "high must not be below low, got 2 and 3"),
    (lambda: tl.Empirical([]), "at least one time"),
    (lambda: tl.Empirical([1, -2]), "value 2 must be positive, got -2"),
    (lambda: tl.Coxian(rates=[1, 2], probabilities=[]), "probabilities must have 1 value"),
    (lambda: tl.Hyperexponential(rates=[1, 2], probabilities=[0.5, 0.6]), "add up to 1, got 1.1"),
    (lambda: tl.PhaseType(initial=[1], generator=[[1]]), "row 1 must be negative on the diagonal"),
    (lambda: tl.PhaseType(initial=[1, 0], generator=[[-1, 2], [0, -1]]), "zero or less, got 1"),
    (lambda: tl.PhaseType(initial=[1, 0], generator=[[-1, 1], [1, -1]]), "must end from every"),
    (lambda: balanced(3, 1).replace(buffers=[1]), "buffers must have 2 sizes"),
]


@pytest.mark.parametrize(("build", "message"), BAD_MODELS, ids=[row[1] for row in BAD_MODELS])
def test_a_bad_model_names_place_rule_and_value(build, message):
    with pytest.raises(tl.InputError, match=re.escape(message)):
        build()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "exat"}, 'did you mean "exact"?'),
        ({"precision": 0}, "precision must be above 0 and below 1, got 0"),
        ({"precision": 0.1, "parts": 1000}, "precision or parts, not both"),
        ({"parts": -5}, "parts must be a whole number"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"threads": 0}, "threads must be a whole number"),
        ({"time_limit": -1}, "time_limit must be positive"),
        ({"quantiles": [95]}, "quantile 1 must be above 0 and below 1, got 95"),
        ({"progress": "yes"}, "progress must be True, False or a function"),
        ({"method": "exact", "quantiles": [0.5]}, 'option quantiles; use method "simulation"'),
        ({"method": "simulation", "precision": 1e-9}, "many hours of simulation"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(tl.InputError, match=re.escape(message)):
        tl.evaluate(balanced(2, 1), **options)


def test_only_models_are_evaluated():
    with pytest.raises(tl.InputError, match=r"model must be a Line.*load\(\)"):
        tl.evaluate("line.toml")


def test_numpy_numbers_are_numbers():
    station = tl.Station(time=np.float32(0.5), servers=np.int64(2))
    assert tl.Line([station] * 2, np.array([3])) == tl.Line(
        [tl.Station(time=0.5, servers=2, scrap=0)] * 2, [3]
    )


def test_models_results_and_errors_pickle():
    line = random_line(4)
    result = tl.evaluate(line)
    assert pickle.loads(pickle.dumps((line, result))) == (line, result)
    assert hash(line) == hash(random_line(4))
    error = pickle.loads(pickle.dumps(tl.UnstableError("too slow", ("buffer 1",))))
    assert str(error) == "buffer 1: too slow"


def test_a_model_cannot_change():
    with pytest.raises(tl.InputError, match=r"buffers cannot be set.*replace\(buffers="):
        balanced(2, 1).buffers = (-1,)
