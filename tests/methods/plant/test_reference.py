"""The event engine agrees with a plain simulator that was written from the rules alone."""

import math

import pytest

import taktline as tl
from support.plant_reference import Deadlock, simulate
from support.plants import (
    FLOW_CASES,
    PEOPLE_CASES,
    case_measures,
    case_plant,
    disagreements,
    measures,
    random_job_shop,
    random_plant,
    random_staffed_plant,
)

# The rules leave open the order of some moves at one moment, as under limits that overlap. The two
# simulators differ in it on a few random plants, which are not among these.
SEEDS = (2, 6, 10, 20, 23, 29, 32, 34, 36, 37, 45, 47, 53, 60, 83, 91, 94, 103, 116)


def features(plant):
    """For each feature, whether the plant has it."""
    stations, buffers = plant.stations, plant.buffers
    batches = [each.batch for each in stations if each.batch]
    clocks = [mode.clock for each in stations for mode in each.failures]
    supplies = [each.supply for each in stations if each.supply]
    named = [each.to for each in (*stations, *buffers)]
    return {
        **{
            f"{form.__name__} on {noun}": any(isinstance(each.to, form) for each in places)
            for form in (tuple, dict)
            for noun, places in (("a station", stations), ("a buffer", buffers))
        },
        **{
            key: any(getattr(each, key) for each in stations)
            for key in ("to_each", "prefer", "scrap", "rework")
        },
        **{f"{clock} clock": clock in clocks for clock in ("operation", "time")},
        "quantities": any(max(each.needs.values()) > 1 for each in stations if each.needs),
        "servers": any(each.servers > 1 for each in stations),
        "blocking before": any(each.blocking == "before" for each in stations),
        "prefer on a buffer": any(each.prefer for each in buffers),
        "size 0": any(each.size == 0 for each in buffers),
        "conveyor": any(each.transit_time and each.accumulating for each in buffers),
        "belt that stands": any(not each.accumulating for each in buffers),
        "full batch": any(each.least in (None, each.most) for each in batches),
        "least": any(each.least and each.least < each.most for each in batches),
        "wait": any(each.wait for each in batches),
        "limit on all": any(each.over is None for each in plant.limits),
        "limit on some": any(each.over for each in plant.limits),
        "lossy supply": any(each.buffer < math.inf for each in supplies),
        "unlimited supply": any(each.buffer == math.inf for each in supplies),
        "supply on the way": any(each.supply and each.name in named for each in stations),
    }


def on_events(plant, parts=50_000):
    return measures(tl.evaluate(plant, method="simulation", engine="events", parts=parts))


def station(name, mean=1.0, **fields):
    return tl.Station(name, time=tl.Exponential(mean=mean), **fields)


# The tree is left out for its size: it takes the reference longer than the others together.
@pytest.mark.parametrize("case", [case for case in FLOW_CASES if case != "assembly-tree"])
def test_the_reference_gives_the_simulated_cases(case):
    assert not disagreements(simulate(case_plant(case), 2500), case_measures(case))


# The body shop is left out for its size. The others run the longer, the rarer their long repairs.
@pytest.mark.parametrize("case", [case for case in PEOPLE_CASES if case != "body-shop"])
def test_the_reference_gives_the_simulated_cases_with_people(case):
    duration = {"unlike-shifts": 14_400, "job-shop": 14_400, "tended-machines": 8000}.get(
        case, 2500
    )
    assert not disagreements(simulate(case_plant(case), duration), case_measures(case))


def test_the_reference_finds_a_knot_while_the_rest_runs_on():
    stations = [
        station("saw", to="rack"),
        station("polish", to={"rack": 0.5, "exit": 0.5}),
        station("press"),
    ]
    plant = tl.Plant(stations, [tl.Buffer("rack", size=2, to="polish")])
    with pytest.raises(Deadlock) as caught:
        simulate(plant, 300)
    assert caught.value.args == ({"saw", "rack", "polish"},)


def test_the_seeds_use_every_feature():
    used = [features(random_plant(seed)) for seed in SEEDS]
    assert [key for key in used[0] if not any(each[key] for each in used)] == []


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_plant_behaves_as_the_reference(seed):
    plant = random_plant(seed)
    assert not disagreements(on_events(plant), simulate(plant, 4000, seed))


CORNERS = {
    "a buffer of size 0 lets its preferred feeder go first": tl.Plant(
        [station("a", to="gate"), station("b", to="gate"), station("c")],
        [tl.Buffer("gate", size=0, to="c", prefer=["a"])],
    ),
    "a part that waited for a limit takes its first choice": tl.Plant(
        [station("a", 0.2, to=["c", "b"]), station("b"), station("c")],
        limits=[tl.Limit(over=["b", "c"], parts=1)],
    ),
    "the longest wait goes first when two limits free a place at once": tl.Plant(
        [station("a", 0.2, to="c"), station("b", to="c"), station("c")],
        limits=[tl.Limit(parts=2), tl.Limit(over=["b", "c"], parts=1)],
    ),
    "the longest wait takes each of several places that a limit frees": tl.Plant(
        [
            station("a", servers=3, to="rack"),
            station(
                "b", servers=3, to="rack", supply=tl.Supply(time=tl.Exponential(mean=1), buffer=4)
            ),
            station("c", batch=3),
        ],
        [tl.Buffer("rack", size=3, to="c")],
        limits=[tl.Limit(parts=3)],
    ),
    "a belt stays still if the next part is already at its end": tl.Plant(
        [station("a", 0.5, batch=2, to="belt"), station("b", 2)],
        [tl.Buffer("belt", size=2, to="b", transit_time=1, accumulating=False)],
    ),
    "parts that enter a conveyor together reach a batch together": tl.Plant(
        [station("a", 3, batch=3, to="belt"), station("b", batch={"least": 1, "most": 3})],
        [tl.Buffer("belt", size=3, to="b", transit_time=1.9)],
    ),
}


@pytest.mark.parametrize("rule", CORNERS)
def test_a_corner_of_the_rules_behaves_as_the_reference(rule):
    """The run is long, since rounding in a late clock can part what is simultaneous."""
    plant = CORNERS[rule]
    assert not disagreements(on_events(plant, 1_000_000), simulate(plant, 4000))


STAFFED = [  # plant 2 is one of those whose overlapping limits leave an order open
    *((random_staffed_plant, seed) for seed in (0, 1, 3, 4, 5, 6, 7, 11)),
    *((random_job_shop, seed) for seed in (0, 1, 2, 6)),
]


def features_of_work(plant):
    """For each feature of products, people and hours, whether the plant has it."""
    stations, products = plant.stations, plant.products
    routes = [[step.station for step in each.route] for each in products]
    hours = {each.name: each.calendar or plant.calendar for each in plant.crews}
    tasks = ("setup_time", "setup_times", "load_time", "crew", "setup_crew", "repair_crew")
    return {
        **{key: any(getattr(each, key) for each in stations) for key in (*tasks, "priority")},
        **{key: any(getattr(each, key) for each in products) for key in ("share", "times", "to")},
        "sequence": bool(plant.sequence),
        "a second visit": any(len(set(route)) < len(route) for route in routes),
        "routes beside a flow": any(routes) and not all(routes),
        "walk_time": any(each.walk_time for each in plant.crews),
        "several people": any(each.size > 1 for each in plant.crews),
        "a span past its period": any(b > c.period for c in plant.calendars for _, b in c.on),
        "a crew with other hours": any(
            hours[each.crew] != (each.calendar or plant.calendar) for each in stations if each.crew
        ),
    }


def test_the_staffed_plants_use_every_feature():
    used = [features_of_work(draw(seed)) for draw, seed in STAFFED]
    assert [key for key in used[0] if not any(each[key] for each in used)] == []


@pytest.mark.parametrize(("draw", "seed"), STAFFED)
def test_a_staffed_plant_behaves_as_the_reference(draw, seed):
    plant = draw(seed)
    assert not disagreements(on_events(plant, 100_000), simulate(plant, 2000, seed))


def shift(name, *spans):
    return tl.Calendar(name, period=10, on=spans)


def arriving(name, route, mean):
    return tl.Product(name, route=route, supply=tl.Supply(time=tl.Exponential(mean=mean)))


WEAR = tl.Failure(mttf=3, mttr=1)
AGE = WEAR.replace(clock="time")
TWO_PRODUCTS = [tl.Product("red"), tl.Product("blue")]

CORNERS_OF_WORK = {
    "work that ends with the shift ends in it, and no new part is taken": tl.Plant(
        [tl.Station("a", time=1, to="b", calendar="days"), tl.Station("b", time=0.5)],
        calendars=[shift("days", [2, 7])],
    ),
    "a breakdown frees a person who walks, sets up or loads": tl.Plant(
        [
            station("a", 0.3, load_time=1, crew="team", failures=[AGE]),
            station("b", 0.3, setup_time=2, setup_crew="team", failures=[AGE], repair_crew="team"),
        ],
        products=TWO_PRODUCTS,
        crews=[tl.Crew("team", walk_time=tl.Exponential(mean=1))],
    ),
    "the operation clock stands during set-up and loading": tl.Plant(
        [station("a", setup_time=2, load_time=1, failures=[WEAR])], products=TWO_PRODUCTS
    ),
    "a repeat is loaded again, and asks for its person again": tl.Plant(
        [station("a", 0.3, load_time=1, rework=0.5, crew="team"), station("b", crew="team")],
        crews=[tl.Crew("team")],
    ),
    "a person stays at a station rather than walk": tl.Plant(
        [station(name, load_time=tl.Exponential(mean=0.5), crew="team") for name in "abc"],
        crews=[tl.Crew("team", size=2, walk_time=1)],
    ),
    "a request keeps its age while its station is off": tl.Plant(
        [station("a", 2, crew="team", calendar="days"), *(station(n, crew="team") for n in "bc")],
        crews=[tl.Crew("team", walk_time=0.37)],
        calendars=[shift("days", [0, 2], [3, 7])],
    ),
    "a repair keeps to its crew's hours, or else to none": tl.Plant(
        [station("a", failures=[AGE], repair_crew="fitters"), station("b", failures=[AGE])],
        crews=[tl.Crew("fitters", calendar="nights")],
        calendars=[shift("days", [0, 6]), shift("nights", [5, 9])],
        calendar="days",
    ),
    "a batch has the set-up and the time of its first part": tl.Plant(
        [station("a", to="rack"), station("b", batch=2, setup_time=1)],
        [tl.Buffer("rack", size=3, to="b")],
        products=[tl.Product("red"), tl.Product("blue", times={"b": 4})],
        sequence=["red", "blue", "blue"],
    ),
    "a product that is not cut in two takes its own way": tl.Plant(
        [station("a", to_each=["b", "rack"]), station("b"), station("c"), station("d", 2)],
        [tl.Buffer("rack", size=2, to="c")],
        products=[tl.Product("red"), tl.Product("blue", to={"a": "rack", "rack": "d"})],
    ),
    "a part that is lost takes no turn in the sequence": tl.Plant(
        [station("a", supply=tl.Supply(time=tl.Exponential(mean=1), buffer=0), setup_time=1)],
        products=TWO_PRODUCTS,
        sequence=["red", "red", "blue"],
    ),
    "an arrival without a buffer is lost off shift": tl.Plant(
        [station("a", calendar="days"), station("b")],
        products=[arriving("red", ["a", "b"], 1), arriving("blue", ["b"], 2)],
        calendars=[shift("days", [0, 6])],
    ),
}


@pytest.mark.parametrize("rule", CORNERS_OF_WORK)
def test_a_corner_of_the_rules_of_work_behaves_as_the_reference(rule):
    plant = CORNERS_OF_WORK[rule]
    assert not disagreements(on_events(plant), simulate(plant, 4000))
