"""Products and changeovers give the values of closed forms, on lanes and on events."""

import math

import pytest

import taktline as tl
from support.lines import assert_covers, exponential
from support.plants import case_plant, disagreements, measures, random_tree_with_products
from taktline.methods.plant._from_plant import spec_of_plant
from taktline.methods.plant._lanes import obstacle_to_lanes

ENGINES = ("events", "lanes")


def campaigns(**counts):
    return [{"product": name, "count": count} for name, count in counts.items()]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_cycle_takes_its_operations_and_its_changeovers(engine):
    """The work is 10 + 2 * 20 + 30, and the changeovers are 1 + 5 + 0."""
    press = exponential(1, "press", setup_time=5, setup_times={"a": {"b": 1}, "c": {"a": 0}})
    products = [tl.Product("a"), tl.Product("b", times={"press": 2}), tl.Product("c")]
    plant = tl.Plant([press], products=products, sequence=campaigns(a=10, b=20, c=30))
    result = tl.evaluate(plant, method="simulation", engine=engine)
    assert_covers(result.throughput, 60 / 86)
    assert_covers(result.stations[0].setup, 6 / 86)
    assert_covers(result.products[1].throughput, 20 / 86)
    assert_covers(result.products[1].lead_time, 2 + 1 / 20)
    assert_covers(result.products[1].wip, 41 / 86)


def test_changeovers_under_a_sequence_run_on_lanes():
    plant = case_plant("campaigns")
    alone = plant.replace(
        stations=[each.replace(setup_crew=None) for each in plant.stations],
        products=[each.replace(to=None) for each in plant.products],
        crews=[],
    )
    assert tl.evaluate(alone, precision=0.01).details["engine"] == "lanes"
    with pytest.raises(tl.MethodError, match=r'"print": engine "lanes" takes no crews'):
        tl.evaluate(plant, method="simulation", engine="lanes")


@pytest.mark.parametrize("engine", ENGINES)
def test_in_random_order_a_changeover_comes_whenever_two_draws_differ(engine):
    products = [tl.Product("a", share=0.75), tl.Product("b", share=0.25)]
    plant = tl.Plant([tl.Station("press", time=1, setup_time=2)], products=products)
    result = tl.evaluate(plant, method="simulation", engine=engine)
    assert_covers(result.throughput, 1 / (1 + 2 * 2 * 0.75 * 0.25))
    assert_covers(result.products[1].throughput, 0.25 / 1.75)


TREES = {seed: random_tree_with_products(seed) for seed in range(40)}


@pytest.mark.parametrize(
    "seed", [n for n, each in TREES.items() if not obstacle_to_lanes(spec_of_plant(each))]
)
def test_trees_with_products_on_lanes_and_on_events(seed):
    plant = TREES[seed]
    first, second = (
        tl.evaluate(plant, method="simulation", parts=100_000, engine=each) for each in ENGINES
    )
    assert disagreements(measures(second), measures(first)) == {}
    for result in (first, second):
        total = sum(product.wip.value for product in result.products)
        assert total == pytest.approx(result.wip.value, rel=0.002)


def job_shop(rate):
    def product(name, *route):
        return tl.Product(name, route=route, supply=tl.Supply(time=tl.Exponential(mean=1 / rate)))

    return tl.Plant(
        [exponential(1, "saw"), exponential(2, "mill")],
        [tl.Buffer(f"at {name}", size=math.inf, to=name) for name in ("saw", "mill")],
        products=[product("shaft", "saw", "mill", "saw"), product("gear", "mill")],
    )


def test_a_job_shop_with_alike_times_is_a_kelly_network():
    """Kelly (1975): each visit takes as long as in a single queue with the station's load."""
    result, saw, mill = tl.evaluate(job_shop(0.15), precision=0.002), 1 / 0.7, 2 / 0.4
    assert_covers(result.products[0].lead_time, 2 * saw + mill)
    assert_covers(result.products[1].lead_time, mill)


@pytest.mark.parametrize("buffers", [[], [tl.Buffer("at saw", size=0, to="saw")]])
def test_arrivals_with_no_place_to_wait_are_lost_as_erlang_says(buffers):
    shaft = tl.Product("shaft", route=["saw"], supply=tl.Supply(time=tl.Exponential(mean=1)))
    plant = tl.Plant([tl.Station("saw", time=1, servers=2)], buffers, products=[shaft])
    assert_covers(tl.evaluate(plant).supplies[0].lost, 0.5 / (1 + 1 + 0.5))


def test_an_overloaded_job_shop_is_refused_with_both_figures():
    with pytest.raises(tl.UnstableError, match=r'"mill" at a rate of 0.6, and no more than 0.5'):
        tl.evaluate(job_shop(0.3))


def test_changeovers_that_overload_a_station_are_named():
    supply = tl.Supply(time=tl.Exponential(mean=1.5))
    press = tl.Station("press", time=1, setup_time=1, supply=supply)
    plant = tl.Plant([press], products=[tl.Product("a"), tl.Product("b")], sequence=["a", "b"])
    with pytest.raises(tl.UnstableError, match=r"0.6667, .* its changeovers no more than 0.5"):
        tl.evaluate(plant)
