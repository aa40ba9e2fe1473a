"""The engines run a plant by its links, streams and tie order, and stop at a deadlock."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import taktline as tl
from support.lines import assert_covers, balanced, exponential, random_line
from support.pull_lines import random_control
from taktline import _core
from taktline._core import PlantColumn, StationColumn
from taktline.methods._shared._call import run_context
from taktline.methods._shared._replications import seeding
from taktline.methods._shared._statistics import ratio
from taktline.methods.plant._compiled import compiled
from taktline.methods.plant._deadlock import naming_deadlocks
from taktline.methods.plant._from_line import spec_of
from taktline.methods.plant._simulated_result import result_of
from taktline.methods.plant._simulation import simulate_plant
from taktline.methods.plant._spec import (
    EXIT,
    Arrivals,
    BufferSpec,
    Link,
    PlantSpec,
    SharedPlaces,
    StationSpec,
)
from taktline.methods.plant._totals import Totals

pytestmark = pytest.mark.filterwarnings("ignore::taktline.TaktlineWarning")

ANY_TIME = tl.Failure(mttf=5, mttr=1, clock="time")


def simulate(plant, **options):
    with run_context(**{"parts": 6400, "threads": 2} | options) as context:
        return simulate_plant(plant, context, result_of)


def rows_of(plant, parts):
    """The totals of the event engine's replications, after as many parts of warm-up."""
    replications = _core.simulate_plant(
        compiled(plant), _core.PlantEngine.events, seeding(0), lambda: None
    )
    with naming_deadlocks(plant):
        return replications.advance(np.full((2, 32), parts, np.uint64), 2, lambda: None)[1]


def graph(times, buffers, ways, tie_order=None):
    """Each way is a string of the names along it. Stations are letters, and "." is the exit."""
    numbers = {name: n for n, name in enumerate([*times, *(each.name for each in buffers)])}
    numbers["."] = EXIT
    links = {Link(numbers[a], numbers[b]) for way in ways for a, b in pairwise(way)}
    return PlantSpec(
        stations=tuple(
            StationSpec(name, f'station "{name}"', numbers[name], time)
            for name, time in times.items()
        ),
        buffers=tuple(buffers),
        links=tuple(sorted(links)),
        tie_order=tuple(numbers[name] for name in tie_order or times),
        model=balanced(1, 0),
    )


def relisted(plant):
    """The same plant with its stations and its buffers listed in another order."""
    count = len(plant.stations)
    stations, buffers = [*range(1, count), 0], range(count)[::-1]
    new = {old: n for n, old in enumerate([*stations, *(count + b for b in buffers)])}
    new[EXIT] = EXIT
    control = plant.control and plant.control._replace(
        loops=tuple(
            each._replace(first=new[each.first], last=new[each.last]) for each in plant.loops
        ),
        stages=tuple(range(new[j], new[j] + 1) for j in range(count)),
    )
    return replace(
        plant,
        stations=tuple(plant.stations[old] for old in stations),
        buffers=tuple(plant.buffers[old] for old in buffers),
        links=tuple(Link(new[a], new[b]) for a, b, *_ in plant.links),
        tie_order=tuple(new[old] for old in plant.tie_order),
        control=control,
    )


def with_pallets(line, count, **keys):
    """The line's spec as a loop, with a count that a `Line` might refuse."""
    plant = spec_of(line.replace(pallets=tl.Pallets(1, **keys)))
    return replace(plant, buffers=(plant.buffers[0]._replace(pallets=count), *plant.buffers[1:]))


@pytest.mark.parametrize(
    ("line", "engine"),
    [
        *((random_line(seed), "events") for seed in range(3)),
        *((random_line(seed, for_lanes=True), "lanes") for seed in range(2)),
        *((random_control(seed), "events") for seed in (0, 5, 7)),
        *((random_control(seed, for_lanes=True), "lanes") for seed in (2, 6)),
        (balanced(4, 1).replace(pallets=tl.Pallets(6, buffer=1)), "events"),
        (tl.Line([tl.Station(time=1, failures=[ANY_TIME])] * 4, [0, 1, 0]), "events"),
    ],
)
def test_the_order_in_which_places_are_listed_changes_no_random_number(line, engine):
    plant = spec_of(line)
    plain, other = (simulate(each, engine=engine) for each in (plant, relisted(plant)))
    assert [each.name for each in other.stations] != [each.name for each in plain.stations]

    def values(result, buffers):
        stations = sorted(result.stations, key=lambda station: station.name)
        estimates = [result.throughput, result.wip, result.lead_time]
        estimates += [getattr(s, key) for s in stations for key in ("working", "blocked", "down")]
        estimates += [buffer.level for buffer in buffers] + [s.stock for s in result.stages]
        return [each.value for each in estimates]

    wanted = pytest.approx(values(plain, plain.buffers), rel=1e-9)
    assert values(other, other.buffers[::-1]) == wanted


def test_a_station_keeps_its_random_numbers_by_its_stream():
    alone = spec_of(tl.Line([exponential(1)]))
    instant = tl.Station(time=1e-9)
    second = spec_of(tl.Line([instant, exponential(1)], [1]))
    first, last = second.stations
    swapped = replace(second, stations=(first._replace(stream=1), last._replace(stream=0)))
    spans = [rows_of(each, 100)[:, PlantColumn.SPAN] for each in (alone, swapped, second)]
    assert spans[1] == pytest.approx(spans[0], rel=1e-6)
    assert spans[2] != pytest.approx(spans[0], rel=0.01)


def test_two_feeders_that_merge_make_a_jackson_network():
    times = {name: tl.Exponential(mean=mean) for name, mean in zip("abc", (1, 2, 1), strict=True)}
    sources = [
        BufferSpec(name, entry=True, supply=Arrivals(tl.Exponential(mean=1 / rate), stream))
        for stream, (name, rate) in enumerate({"1": 0.4, "2": 0.1}.items())
    ]
    plant = graph(times, [*sources, BufferSpec("3")], ["1a3c.", "2b3c."])
    rows = rows_of(plant, 5000)
    totals, span = Totals(plant, rows), rows[:, PlantColumn.SPAN]
    assert_covers(ratio(rows[:, PlantColumn.GOOD], span), 0.5)
    for j, load in enumerate([0.4, 0.2, 0.5]):
        assert_covers(ratio(totals.stations[:, j, StationColumn.WORKING], span), load)
        assert_covers(ratio(totals.waiting[:, j], span), load**2 / (1 - load), widest=0.2)
    assert_covers(ratio(rows[:, PlantColumn.PART_TIME], span), 0.4 + 0.2 + 0.5 / (1 - 0.5))


@pytest.mark.parametrize(("tie_order", "blocked"), [("cab", [3, 4]), ("cba", [4, 3])])
def test_the_tie_order_decides_which_of_two_parts_gets_a_place(tie_order, blocked):
    """Both feeders finish at 1. The winner makes a second part, and is blocked only from 2 to 5."""
    times = {"a": tl.Constant(1), "b": tl.Constant(1), "c": tl.Constant(10)}
    buffers = [BufferSpec("1", entry=True), BufferSpec("2", entry=True)]
    plant = graph(times, buffers, ["1ac.", "2bc."], tie_order)
    runs = _core.HorizonRuns(compiled(plant), 5, 0, 1)
    runs.run(1, "baseline", 1, lambda: None)
    stations = Totals(plant, np.array(runs.totals[0])).stations
    assert stations[:2, StationColumn.BLOCKED].tolist() == blocked


@pytest.mark.parametrize("options", [{}, {"horizon": 1000}])
@pytest.mark.parametrize("failures", [[], [ANY_TIME]], ids=["clocks stop", "clocks run on"])
@pytest.mark.parametrize("shared", [0, 2])
def test_a_loop_with_a_pallet_on_every_place_deadlocks(shared, failures, options):
    line = tl.Line([exponential(1, name, failures=failures) for name in ("saw", "weld")], [1])
    places = 2 + 1 + 1 + shared
    assert simulate(with_pallets(line, places - 1, buffer=1, shared=shared), **options).wip.value
    with pytest.raises(
        tl.InputError, match=r'deadlocks at .* knot of station "saw" and station "weld" wait'
    ):
        simulate(with_pallets(line, places, buffer=1, shared=shared), **options)


def test_a_knot_in_one_corner_is_found_while_the_rest_runs_on():
    times = dict.fromkeys("abc", tl.Exponential(mean=1))
    buffers = [
        BufferSpec("1", entry=True),
        BufferSpec("2", 0, entry=True, pallets=2),
        BufferSpec("3", 0),
    ]
    with pytest.raises(tl.InputError, match='knot of station "b" and station "c" wait'):
        rows_of(graph(times, buffers, ["1a.", "2b3c2"]), 20_000)


def test_stations_that_wait_for_a_shared_place_are_no_knot_if_others_will_free_it():
    """The loop of b and c is full whenever the line of a and d has the shared place."""
    times = dict.fromkeys("abcd", tl.Exponential(mean=1))
    buffers = [
        BufferSpec("1", entry=True, supply=Arrivals(tl.Exponential(mean=4), 0)),
        BufferSpec("2", 0, entry=True, pallets=2, overflows=True),
        BufferSpec("3", 0, overflows=True),
        BufferSpec("4", 0, overflows=True),
    ]
    plant = replace(graph(times, buffers, ["1a4d.", "2b3c2"]), shared=SharedPlaces(1, 0.0))
    rows = rows_of(plant, 5000)
    working = Totals(plant, rows).stations[:, 3, StationColumn.WORKING]
    assert_covers(ratio(working, rows[:, PlantColumn.SPAN]), 1 / 4)


@pytest.mark.parametrize("failures", [[], [ANY_TIME]], ids=["clocks stop", "clocks run on"])
def test_a_loop_whose_pallets_are_all_scrapped_stops(failures):
    plant = with_pallets(tl.Line([exponential(1, "saw", failures=failures)]), 3)
    lossy = replace(plant, stations=(plant.stations[0]._replace(scrap=0.1),))
    with pytest.raises(tl.InputError, match=r'deadlocks by .*: no part can reach station "saw"'):
        simulate(lossy)


@pytest.mark.parametrize("backlog", [None, 0, 3, math.inf])
@pytest.mark.parametrize("loop", [0, 1])
def test_a_stage_without_cards_stops_the_line(loop, backlog):
    demand = None if backlog is None else tl.Demand(time=4, backlog=backlog)
    control = tl.Control("extended-kanban", cards=[2, 2], stocks=[1, 1])
    stations = [exponential(1, name, failures=[ANY_TIME]) for name in ("saw", "weld")]
    plant = spec_of(tl.Line(stations, control=control, demand=demand))
    loops = [each._replace(cards=0) if n == loop else each for n, each in enumerate(plant.loops)]
    with pytest.raises(tl.InputError, match='no part can reach station "saw" and station "weld"'):
        simulate(replace(plant, control=plant.control._replace(loops=loops)), engine="events")


@pytest.mark.parametrize("part", ["supply", "demand"])
def test_a_line_that_stands_idle_for_long_is_not_deadlocked(part):
    """Thousands of failures pass between two parts."""
    stream = {"supply": tl.Supply, "demand": tl.Demand}[part](time=20_000)
    control = tl.Control("base-stock", stocks=[0]) if part == "demand" else None
    line = tl.Line([exponential(1, failures=[ANY_TIME])], control=control, **{part: stream})
    assert tl.evaluate(line, horizon=50_000, parts=32).output.parts == (2,)


def test_a_place_without_a_way_out_is_refused():
    buffers = [BufferSpec("1", entry=True), BufferSpec("2")]
    with pytest.raises(ValueError, match="needs a way out"):
        compiled(graph(dict.fromkeys("ab", tl.Constant(1)), buffers, ["1a2b"]))
