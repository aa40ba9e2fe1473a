"""No method or engine leaves out a feature in silence, and each states what its work costs."""

import math
from dataclasses import replace

import pytest

import taktline as tl
from support.lines import EXAMPLES, balanced, exponential
from taktline._record import Record
from taktline.design._pull._service_evaluator import ServiceEvaluator
from taktline.design._search._evaluators import evaluate_candidate
from taktline.methods._kinds import KINDS
from taktline.methods._shared._call import run_context
from taktline.methods._shared._effort import TRANSITIONS_A_SECOND, WORK_A_SECOND
from taktline.methods._shared._features import features, features_of_kind, unknown_feature
from taktline.methods.line import _exact
from taktline.methods.plant import _lanes

HOLDING_COST = features(tl.Station, "holding_cost")
DEAR = tl.Line([exponential(), exponential(1, "weld", holding_cost=2)], [1])


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_methods_list_real_fields_and_auto_knows_them_all(kind):
    everything = features_of_kind(kind.model)
    assert kind.methods["auto"].knows == everything
    assert all(method.knows <= everything for method in kind.methods.values())


def test_a_new_field_is_a_feature_from_the_start():
    class Oven(Record):
        __module__, _noun = "taktline.models", "oven"
        name: str
        batch_size: int = 1

    class Bakery(Record):
        __module__ = "taktline.models"
        ovens: tuple[Oven, ...]

    small, large = Oven(name="small"), Oven(name="large", batch_size=6)
    assert unknown_feature(Bakery(ovens=(small,)), frozenset()) is None
    found = unknown_feature(Bakery(ovens=(small, large)), frozenset())
    assert found == ("cannot model batch_size", ('oven "large"',))
    assert unknown_feature(Bakery(ovens=(large,)), features(Oven, "batch_size")) is None


@pytest.mark.parametrize("method", KINDS["line"].methods)
def test_a_method_refuses_a_field_that_it_was_not_taught(method, monkeypatch):
    methods = KINDS["line"].methods
    untaught = replace(methods[method], knows=methods[method].knows - HOLDING_COST)
    monkeypatch.setitem(methods, method, untaught)
    problem = f'station "weld": method "{method}" cannot model holding_cost'
    with pytest.raises(tl.MethodError, match=problem):
        tl.evaluate(DEAR, method=method)


def test_auto_passes_over_a_chain_and_a_kernel_that_lack_a_feature(monkeypatch):
    assert tl.evaluate(DEAR).method == "exact"
    monkeypatch.setattr(_exact, "FEATURES", _exact.FEATURES - HOLDING_COST)
    assert tl.evaluate(DEAR, precision=0.01).details["engine"] == "lanes"
    monkeypatch.setattr(_lanes, "_FEATURES", _lanes._FEATURES - HOLDING_COST)
    assert tl.evaluate(DEAR, precision=0.01).details["engine"] == "events"
    with pytest.raises(tl.MethodError, match='engine "lanes" cannot model holding_cost'):
        tl.evaluate(DEAR, engine="lanes")


def test_the_fields_of_a_users_subclass_are_left_alone():
    class Site(tl.Line):
        town: str = ""

    line = Site([exponential()] * 2, [2], town="Ulm")
    assert tl.evaluate(line).throughput.value == pytest.approx(0.8)


def candidate(model, method, **options):
    with run_context(threads=1) as context:
        return evaluate_candidate(model, method, context, **options)


@pytest.mark.parametrize("method", ["exact", "auto"])
def test_a_chain_charges_for_its_transitions(method):
    small, large = (candidate(balanced(3, places), method) for places in (1, 20))
    more = large.result.details["transitions"] - small.result.details["transitions"]
    assert large.effort - small.effort == pytest.approx(more / TRANSITIONS_A_SECOND)


def test_a_simulation_charges_for_its_parts():
    short, long = (candidate(balanced(3, 1), "simulation", parts=n) for n in (64_000, 640_000))
    assert long.effort - short.effort == pytest.approx(3 * 576_000 / WORK_A_SECOND)


def test_a_fluid_line_in_sections_charges_for_their_simulations():
    line = tl.load(EXAMPLES / "canning.toml")
    fast = [each.replace(speed=1.3 * each.speed) for each in line.stations[:2]]
    cut = line.replace(stations=[*fast, *line.stations[2:]], buffers=[100, math.inf, 100, 100])
    short, long = (candidate(cut, "simulation", precision=each) for each in (0.01, 0.001))
    assert long.result.details["sections"] == 2
    assert long.effort > 2 * short.effort


def test_the_search_for_a_service_target_gets_whole_results():
    control, demand = tl.Control("kanban", cards=[2], batch=5), tl.Demand(time=4, backlog=0)
    line = tl.Line([exponential()], control=control, demand=demand.replace(time=tl.fit(4, 1)))
    with run_context() as context:
        result = ServiceEvaluator("exact", cost=1, budget=1)(line, context).result
    # Lost sales from two cards at a load of 1/4 are those of an M/M/1/2 queue: 1 in 21.
    assert result.item_throughput.value == pytest.approx(5 / 4 * 20 / 21)
