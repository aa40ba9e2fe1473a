"""A short pass through every compiled engine, on two threads. `.ci/sanitize` runs it too."""

import pytest

import taktline as tl
from lines import ROOT, assert_agree, balanced, exponential, random_line
from taktline.methods._kinds import KINDS
from test_pull import random_control, without_far_tail

pytestmark = pytest.mark.filterwarnings("ignore::taktline.TaktlineWarning")

SAVED = ROOT / "tests" / "data" / "format-1"


def simulate(model, **options):
    return tl.evaluate(model, method="simulation", parts=20_000, threads=2, **options)


@pytest.mark.parametrize("kind", KINDS)
def test_every_method_of_a_kind_is_near_its_saved_result(kind):
    """The saved models are small, and their results come from "auto"."""
    model, saved = tl.load(SAVED / f"{kind}.toml"), tl.load_result(SAVED / f"{kind}.result.json")
    measure = next(
        key
        for key, value in vars(saved).items()
        if isinstance(value, tl.Estimate | dict) and key != "details"
    )
    for method in KINDS[kind].methods:
        try:
            result = tl.evaluate(model, method=method, precision=0.02, threads=2)
        except tl.MethodError:
            continue
        ours, theirs = getattr(result, measure), getattr(saved, measure)
        pairs = (
            zip(ours.values(), theirs.values(), strict=True)
            if isinstance(ours, dict)
            else [(ours, theirs)]
        )
        for one, other in pairs:
            if kind == "assembly":  # its other methods make other plans, which cost more
                assert one.value > 0.95 * other.value, method
            else:
                assert one.value == pytest.approx(other.value, rel=0.25), method


@pytest.mark.parametrize("isa", ["baseline", None])
@pytest.mark.parametrize("seed", range(2))
def test_both_simulators_of_lines(seed, isa, monkeypatch):
    if isa:
        monkeypatch.setenv("TAKTLINE_ISA", isa)
    line = random_line(seed, for_lanes=True)
    assert_agree(*(simulate(line, engine=each, quantiles=[0.5]) for each in ("lanes", "events")))


@pytest.mark.parametrize("seed", [0, 5, 7])
def test_card_loops(seed):
    line = random_control(seed, for_lanes=True)
    exact = without_far_tail(tl.evaluate(line, method="exact"))
    for engine in ("lanes", "events"):
        assert_agree(exact, without_far_tail(simulate(line, engine=engine)), slack=0.02)


def test_pallets_and_shifts():
    loop = balanced(3, 1).replace(pallets=tl.Pallets(6, buffer=1, shared=2))
    assert_agree(tl.evaluate(loop), simulate(loop))
    slower = loop.replace(pallets=loop.pallets.replace(travel=3))
    assert (
        simulate(slower, horizon=500).output.mean.value < 500 * tl.evaluate(loop).throughput.value
    )


@pytest.mark.parametrize(("stations", "places"), [(7, 4), (4, 41)])
def test_the_sparse_solvers_and_the_windows(stations, places):
    line = balanced(stations, places)
    exact = tl.evaluate(line, method="exact").throughput.value
    assert tl.evaluate(line, method="decomposition").throughput.value == pytest.approx(
        exact, rel=0.01
    )


def test_the_fluid_decomposition():
    station = tl.Station(
        time=1, failures=[tl.Failure(mttf=50, mttr=5), tl.Failure(mttf=90, mttr=2)]
    )
    line = tl.Line([station] * 4, [5] * 3)
    fluid = tl.evaluate(line, method="decomposition").throughput.value
    assert fluid == pytest.approx(simulate(line).throughput.value, rel=0.03)


def test_transients_and_matrices():
    generator = tl.markov.chain(tl.Line([exponential()] * 2, [1])).generator
    assert tl.markov.steady_state(generator).probabilities == pytest.approx([0.25] * 4)
    model = tl.load(SAVED / "markov.toml")
    late = tl.markov.chain(model, time=1e4).probabilities
    assert late == pytest.approx(tl.markov.chain(model).probabilities)
