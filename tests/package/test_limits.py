"""Under a memory cap, what is too large gets an error, and the process lives on."""

import itertools
import json
import subprocess
import sys

import pytest

import taktline as tl
from taktline.files._disk import MOST_BYTES

CAPPED = """
import json, mmap, resource, warnings
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2)
import taktline as tl
from taktline import _host, markov

warnings.simplefilter("ignore")
station = tl.Station(time=tl.Exponential(mean=1))
counts = [markov.Variable(name, high=10**6) for name in "abc"]
walk = markov.MarkovModel(counts, [
    markov.Event(f"{i} {step}", rate=1, guard=guard, updates={n: n + step})
    for i, n in enumerate(counts) for step, guard in ((1, n < 10**6), (-1, n > 0))
])

def attempt(name, model, method):
    try:
        answer = tl.evaluate(model, method=method, parts=32, threads=1).method
    except tl.TaktlineError as error:
        answer = f"{type(error).__name__}: {error}"
    print(json.dumps([name, answer]))

attempt("line", tl.Line([station] * 9, [6] * 8), "exact")
attempt("kanban", tl.Line([station] * 8, control={"policy": "kanban", "cards": [6] * 8}), "exact")
attempt("long", tl.Line([station] * 100_000, [1] * 99_999), "simulation")
attempt("buffer", tl.Line([station.replace(time=2), station], [10**9]), "simulation")

# Taking all but 100 MB spares the test the time to fill them.
ballast = mmap.mmap(-1, int(_host.free_memory() - 1e8))
attempt("markov", walk, "exact")
_host._memory_limits = lambda: [1e12]  # as if another process took it after the check
attempt("unforeseen", tl.Line([station] * 9, [6] * 8), "exact")
attempt("afterwards", tl.Line([station] * 2, [1]), "exact")
"""


@pytest.fixture(scope="module")
def answers():
    output = subprocess.check_output([sys.executable, "-c", CAPPED], text=True, timeout=300)
    return dict(map(json.loads, output.splitlines()))


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the cap")
@pytest.mark.parametrize(
    ("case", "beginning", "cause"),
    [
        ("line", "MethodError", "memory"),
        ("kanban", "MethodError", "memory"),
        ("long", "MethodError", "memory"),
        ("markov", ("MethodError", "ComputationError"), "memory"),
        ("unforeseen", "ComputationError", "memory ran out"),
        ("buffer", "simulation", ""),
        ("afterwards", "exact", ""),
    ],
)
def test_under_two_gigabytes(answers, case, beginning, cause):
    assert answers[case].startswith(beginning)
    assert cause in answers[case]


@pytest.mark.parametrize(
    ("build", "most"),
    [
        (lambda n: tl.Line([tl.Station(time=1)] * n, [0] * (n - 1)), 100_000),
        (lambda n: tl.Station(time=1, servers=n), 10_000),
        (lambda n: tl.Line([tl.Station(time=1)] * 2, [n]), 10**9),
        (lambda n: tl.Hyperexponential(rates=[1] * n, probabilities=[1 / n] * n), 1000),
    ],
    ids=["stations", "servers", "places", "phases"],
)
def test_a_limit_is_reached_and_not_passed(build, most):
    build(most)
    with pytest.raises(tl.InputError, match=f"{most:,}"):
        build(most + 1)


def test_a_list_is_counted_before_its_entries_are_read():
    with pytest.raises(tl.InputError, match="stations must have 1 to 100,000 entries, got 200,000"):
        tl.Line([{"time": -1}] * 200_000, [-1] * 199_999)


def test_an_endless_list_is_refused():
    with pytest.raises(tl.InputError, match="buffers must have at most 100,000 entries, got more"):
        tl.Line([tl.Station(time=1)] * 3, itertools.repeat(4))


@pytest.mark.parametrize("suffix", ["toml", "json", "csv", "xlsx"])
@pytest.mark.parametrize("read", [tl.load, tl.load_result])
def test_a_huge_file_is_refused(read, suffix, tmp_path):
    with (tmp_path / f"huge.{suffix}").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    with pytest.raises(tl.InputError, match="at most 33,554,432 bytes"):
        read(tmp_path / f"huge.{suffix}")
