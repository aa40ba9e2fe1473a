"""A short pass through every compiled engine, on two threads. `.ci/sanitize` runs it too."""

import json
import math
from dataclasses import dataclass, field
from functools import cache

import pytest

import taktline as tl
from support.lines import DATA, assert_agree, balanced, exponential, measures, random_line
from support.plants import (
    disagreements,
    random_job_shop,
    random_plant,
    random_staffed_plant,
    random_tree,
    random_tree_with_products,
)
from support.plants import measures as plant_measures
from support.pull_lines import random_control, without_far_tail
from taktline.methods._kinds import KINDS

pytestmark = pytest.mark.filterwarnings("ignore::taktline.TaktlineWarning")

SAVED = DATA / "format-1"
NUMERICAL = 1e-7  # the largest relative error that an exact method may state
SAMPLING = 0.05  # that of a headline from a simulation, whose precision binds only some
ROUNDING = 1e-9  # a plan, and so its fixed costs, is found to about this


def simulate(model, **options):
    return tl.evaluate(model, method="simulation", parts=20_000, threads=2, **options)


def model_of(name):
    return tl.load(SAVED / f"{name}.toml")


def result_of(kind):
    return tl.load_result(SAVED / f"{kind}.result.json")


# Each of the following gives a model and its true measures, by their paths.


def released(kind):
    """The saved models are small, and their results come from "auto"."""
    truth = measures(result_of(kind))
    if kind == "plant":  # it was saved under another rule for parts that board a belt together
        del truth[".buffers.5.level"]
    return model_of(kind), truth


def solved_by(method, model):
    return model, measures(tl.evaluate(model, method=method))


def known(model, **values):
    return model, {f".{name}": tl.Estimate(value, 0) for name, value in values.items()}


def plain_line(_):
    line = model_of("line")
    times = [tl.fit(each.time.mean / each.servers, each.time.scv) for each in line.stations]
    return solved_by("exact", tl.Line([tl.Station(time=time) for time in times], line.buffers))


def as_plant(source):
    """A plant that is a plain line has the line's methods."""

    def converted(_):
        line, truth = source("line")
        return tl.Plant.from_line(line), {
            key: truth[key] for key in (".throughput", ".wip", ".lead_time")
        }

    converted.__name__ = source.__name__
    return converted


def saturated_kanban(_):
    return solved_by("exact", model_of("line-control").replace(demand=None))


def finite_buffers(kind):
    return solved_by("exact", model_of(kind).replace(release=None, buffers=[2] * 5))


def printed_loop(_):
    """A row of the paper's Table 1, which has three decimals."""
    row = json.loads((DATA / "container_loops.json").read_text())["cases"][2]
    names = ("card_wait", "stock_wait", "demand_wait", "lead_time")
    return known(tl.ContainerLoop(**row["loop"]), **dict(zip(names, row["printed"], strict=True)))


def slotted_pair(kind):
    """The decomposition of two machines and one product is a single block, and exact."""
    return solved_by("decomposition", tl.SlottedLine(model_of(kind).stations[:2], [14]))


def short_slotted_line(kind):
    line = model_of(kind)
    return solved_by("exact", line.replace(stations=line.stations[:3], buffers=[4, 4]))


def fluid_twins(kind):
    """Between equal machines the level has a flat density, and masses at both ends."""
    line = model_of(kind)
    station, (size,) = line.stations[1].replace(name=None, drift=None), line.buffers
    up, down = station.failures[0].mttf.mean, station.failures[0].mttr.mean
    total = 2 * (2 * down + up) + size / station.speed * (2 + down / up + up / down)
    throughput = station.speed * up / (up + down) * (1 - 2 * down / total)
    return known(tl.FluidLine([station] * 2, [size]), throughput=throughput, wip=size / 2)


def one_base(kind):
    """Without spares at the depot it has a product form, for which "spanjers" is exact."""
    network = model_of(kind)
    depot = network.depot.replace(spares=0)
    return solved_by("spanjers", network.replace(depot=depot, bases=network.bases[:1]))


def newsvendor(kind):
    """One operation with an exponential time."""
    model = model_of(kind)
    only = model.operations[0].replace(time=tl.Exponential(mean=5), feeds=None)
    ratio = 1 + model.delay_cost / only.holding_cost
    cost = 5 * only.holding_cost * math.log(ratio)
    return known(model.replace(operations=[only]), cost=cost, on_time=1 - 1 / ratio)


def released_plan(kind):
    model, truth = released(kind)
    return model.with_starts(result_of(kind).starts), truth


@dataclass
class Case:
    """Methods that must match the truth within their errors, unless `off` allows them more."""

    kind: str
    methods: str
    source: object = released
    widest: float = NUMERICAL  # of the relative errors that they state
    off: dict = field(default_factory=dict)  # the relative tolerance of an approximation


def flow(throughput, wip):
    return {"throughput": throughput, "wip": wip, "lead_time": throughput + wip}


CASES = [
    Case("line", "auto exact decomposition"),  # one window holds all three stations
    Case("line", "simulation", widest=SAMPLING),
    Case("line", "helber", plain_line, off=flow(0.004, 0.02)),
    Case("line", "van-vuuren", plain_line, off=flow(0.003, 0.005)),
    Case("line", "koukoumialos decomposition", saturated_kanban, off=flow(0.008, 0.01)),
    Case("plant", "auto simulation", widest=SAMPLING),
    Case("plant", "exact decomposition", as_plant(plain_line)),
    Case("plant", "helber", as_plant(plain_line), off=flow(0.004, 0.02)),
    Case("plant", "van-vuuren", as_plant(plain_line), off=flow(0.003, 0.005)),
    Case("cyclic-line", "auto exact"),
    Case("cyclic-line", "simulation", widest=SAMPLING),
    Case("cyclic-line", "lee", off=flow(0.025, 0.02)),
    Case("period-line", "auto simulation", widest=SAMPLING),
    Case("container-loop", "auto exact"),
    Case("container-loop", "kim", off={"throughput": ROUNDING, "utilization": ROUNDING}),
    Case("container-loop", "kim", printed_loop, off={"stock_wait": 1e-3, "lead_time": 1e-4}),
    Case("bernoulli-line", "auto exact meerkov"),  # its buffers are unlimited
    Case("bernoulli-line", "simulation", widest=SAMPLING),
    Case("bernoulli-line", "meerkov", finite_buffers, off=flow(0.015, 0.015)),
    Case("slotted-line", "auto simulation", widest=SAMPLING),
    Case("slotted-line", "exact", slotted_pair),
    Case("slotted-line", "decomposition", off=flow(0.01, 0.025)),
    Case("slotted-line", "decomposition", short_slotted_line, off=flow(0.004, 0.02)),
    Case("fluid-line", "auto simulation", widest=SAMPLING),
    Case("fluid-line", "exact kim", fluid_twins),
    Case("fluid-line", "kim", off={"throughput": 0.06, "total_throughput": 0.06, "wip": 0.02}),
    Case("product-loops", "auto exact"),
    Case("product-loops", "simulation", widest=SAMPLING),
    Case("parallel-machines", "auto bounds simulation", widest=SAMPLING),
    Case("repair-network", "auto simulation", widest=SAMPLING),
    Case("repair-network", "exact", one_base),
    Case("repair-network", "spanjers", off={"availability": 0.01, "running": 0.002}),
    Case("markov", "auto exact"),
    Case("markov", "simulation", widest=SAMPLING),
    Case("sourcing", "auto", widest=SAMPLING),
    Case("job-shop", "auto simulation", widest=SAMPLING),
    Case("job-shop", "van-nyen", off={"cost": 0.035, "wip_cost": 0.09, "stock_cost": 0.045}),
    # Whichever method plans an assembly, a simulation gives the costs of the plan.
    Case("assembly", "auto sample-average", widest=SAMPLING),
    Case("assembly", "exact decomposition axsater", newsvendor, widest=SAMPLING),
    Case("assembly", "simulation", released_plan, widest=SAMPLING),
]


@cache
def built(source, kind):
    return source(kind)


def evaluated(model, method):
    """With another seed than that of the saved results, so that no simulation meets itself."""
    return tl.evaluate(model, method=method, precision=0.02, seed=1, threads=2)


def assert_within_errors(ours, truth, widest):
    assert truth
    assert truth.keys() <= ours.keys()
    for path, true in truth.items():
        found = ours[path]
        allowed = 2.5 * math.hypot(found.error, true.error or 0)
        assert abs(found.value - true.value) <= allowed + ROUNDING * max(1, true.value), path
        if widest == NUMERICAL:
            assert found.error <= widest * max(1, true.value), path
        elif path.count(".") == 1 or path.startswith(".measures."):
            assert found.error <= widest * true.value, path


def test_every_method_of_every_kind_has_a_case():
    tried = {(case.kind, method) for case in CASES for method in case.methods.split()}
    assert tried == {(name, method) for name, kind in KINDS.items() for method in kind.methods}


@pytest.mark.parametrize(
    ("case", "method"),
    [
        pytest.param(case, method, id=f"{case.kind}-{method}-{case.source.__name__}")
        for case in CASES
        for method in case.methods.split()
    ],
)
def test_every_method_of_a_kind_is_near_the_truth(case, method):
    model, truth = built(case.source, case.kind)
    ours = measures(evaluated(model, method))
    if case.off:
        for name, tolerance in case.off.items():
            true = truth[f".{name}"].value
            assert ours[f".{name}"].value == pytest.approx(true, rel=tolerance), name
    else:
        assert_within_errors(ours, truth, case.widest)


def test_the_integrated_cost_of_an_assembly_is_that_of_the_newsvendor():
    model, truth = newsvendor("assembly")
    assert evaluated(model, "exact").exact_cost == pytest.approx(truth[".cost"].value, rel=1e-4)


@pytest.mark.parametrize(("method", "most"), [("axsater", 1.06), ("decomposition", 1.38)])
def test_planning_an_assembly_stage_by_stage_costs_more_than_the_saved_plan(method, most):
    """The decomposition is poor on deep trees such as this one."""
    best = result_of("assembly").cost.value
    assert best < evaluated(model_of("assembly"), method).cost.value < most * best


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


@pytest.mark.parametrize("seed", range(12))
def test_plants_on_lanes_and_on_events(seed):
    """Where lanes do not apply, the two seeds of the event engine must agree."""
    with_products = (random_tree_with_products, random_staffed_plant, random_job_shop)
    for plant in (draw(seed) for draw in (random_tree, random_plant, *with_products)):
        first, second = simulate(plant), simulate(plant, engine="events", seed=1)
        assert disagreements(plant_measures(first), plant_measures(second)) == {}


def test_a_plant_that_deadlocks():
    with pytest.raises(tl.UnstableError, match="deadlocks at time"):
        simulate(model_of("plant").replace(limits=[]))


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
