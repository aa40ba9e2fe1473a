"""Plants give the values of closed forms, of a separate simulation and of the other engine."""

import math
import re

import numpy as np
import pytest

import taktline as tl
from support.lines import assert_covers, exponential, random_line, some
from support.plants import (
    FLOW_CASES,
    case_measures,
    case_plant,
    disagreements,
    measures,
    random_plant,
    random_tree,
)
from taktline import _core
from taktline.methods.plant._from_plant import spec_of_plant
from taktline.methods.plant._lanes import obstacle_to_lanes

ENGINES = ("events", "lanes")
UNLIMITED = math.inf


def poisson(rate, buffer=UNLIMITED):
    return tl.Supply(time=tl.Exponential(mean=1 / rate), buffer=buffer)


def simulate(plant, parts=200_000, **options):
    return tl.evaluate(plant, method="simulation", parts=parts, **options)


def fits_lanes(plant):
    return not plant._line and not obstacle_to_lanes(spec_of_plant(plant))


@pytest.mark.parametrize("case", FLOW_CASES)
def test_every_measure_of_the_simulated_cases(case):
    result = tl.evaluate(case_plant(case), precision=0.003)
    assert disagreements(measures(result), case_measures(case)) == {}
    for station in result.stations:
        states = ("off", "down", "waiting", "setup", "working", "blocked", "starved")
        assert sum(getattr(station, state).value for state in states) == pytest.approx(1)


@pytest.mark.parametrize("case", ["small-assembly", "small-fork-join", "assembly-tree"])
def test_assemblies_run_on_lanes_and_on_events(case):
    plant = case_plant(case)
    assert simulate(plant).details["engine"] == "lanes"
    assert disagreements(measures(simulate(plant, engine="events")), case_measures(case)) == {}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("rate", [0.3, 0.7])
def test_fork_and_join_of_flatto_and_hahn(rate, engine):
    """Flatto and Hahn (1984): the lead time is (12 - a) / (8 (1 - a))."""
    stations = [
        tl.Station("fork", time=1e-6, supply=poisson(rate), to_each=["to a", "to b"]),
        exponential(1, "a", to="from a"),
        exponential(1, "b", to="from b"),
        tl.Station("join", time=1e-6, needs={"from a": 1, "from b": 1}),
    ]
    ways = {"to a": "a", "to b": "b", "from a": "join", "from b": "join"}
    buffers = [tl.Buffer(name, size=UNLIMITED, to=to) for name, to in ways.items()]
    result = simulate(tl.Plant(stations, buffers), 600_000, engine=engine)
    assert_covers(result.lead_time, (12 - rate) / (8 * (1 - rate)))


def test_a_jackson_network_with_feedback_and_two_supplies():
    stations = [
        exponential(0.8, "a", supply=poisson(0.4), to={"to b": 0.6, "exit": 0.4}),
        exponential(1.0, "b", supply=poisson(0.2), to={"to a": 0.5, "exit": 0.5}),
    ]
    buffers = [tl.Buffer(f"to {name}", size=UNLIMITED, to=name) for name in "ab"]
    result = simulate(tl.Plant(stations, buffers), 400_000)
    loads = np.linalg.solve([[1, -0.5], [-0.6, 1]], [0.4, 0.2]) * [0.8, 1.0]
    assert_covers(result.throughput, 0.6)
    for j, load in enumerate(loads):
        assert_covers(result.stations[j].working, load)
        queues = result.buffers[j].level, result.supplies[j].queue
        waiting = tl.Estimate(sum(q.value for q in queues), sum(q.error for q in queues))
        assert_covers(waiting, load**2 / (1 - load), widest=0.1)
    assert result.bottleneck == "b"


def test_unlike_servers_in_order_lose_what_erlang_says():
    """With equal means, the first k servers of an ordered hunt lose B(k) of the arrivals."""
    gate = tl.Station("gate", time=1e-6, supply=poisson(2), to=["a", "b", "c", "scrap"])
    result = simulate(tl.Plant([gate, *(exponential(1, name) for name in "abc")]))
    lost = [1, 2 / 3, 2 / 5, 4 / 19]
    assert_covers(result.throughput, 2 * (1 - lost[3]))
    for k in range(3):
        assert_covers(result.stations[k + 1].working, 2 * (lost[k] - lost[k + 1]))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("parts", [1, 5])
def test_a_limit_over_a_line_makes_a_closed_cyclic_queue(parts, engine):
    plant = tl.Plant.from_line(tl.Line([exponential()] * 3, [UNLIMITED] * 2))
    result = simulate(plant.replace(limits=[tl.Limit(parts=parts)]), engine=engine)
    assert_covers(result.throughput, parts / (parts + 2))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("places", [0, 1, 3])
def test_blocking_before_service_loses_the_place_on_the_server(places, engine):
    """Two equal stations then make an M/M/1 queue with room for one part more than the buffer."""
    stations = [exponential(1, "a", to="between", blocking="before"), exponential(1, "b")]
    plant = tl.Plant(stations, [tl.Buffer("between", size=places, to="b")])
    result = simulate(plant, engine=engine)
    assert_covers(result.throughput, (places + 1) / (places + 2))
    assert_covers(result.stations[0].blocked, 1 / (places + 2))


def test_an_oven_that_takes_whatever_waits():
    """With no limit on the batch, the queue empties at each start: it holds rate x mean time."""
    oven = exponential(2, "oven", supply=poisson(1), batch={"least": 1, "most": 1000})
    result = simulate(tl.Plant([oven]), 400_000)
    idle = 1 / 3 / (1 / 3 + 2)  # an operation sees no arrival with probability 1/3
    assert_covers(result.stations[0].starved, idle)
    assert_covers(result.supplies[0].queue, (1 - idle) * 2)


@pytest.mark.parametrize(
    ("batch", "lead_time"),
    [
        (3, 1 + 4 + 1),  # the parts wait 8, 4 and 0
        ({"most": 3, "wait": 5}, 1 + 3 + 1),  # 5 and 1
        ({"most": 3, "wait": 4}, 1 + 2 + 1),  # the part that comes as the wait ends is taken along
        ({"least": 1, "most": 3}, 1 + 0 + 1),
    ],
)
def test_a_batch_starts_when_enough_parts_wait_or_the_oldest_has_waited(batch, lead_time):
    feed = tl.Station("feed", time=1, supply=tl.Supply(time=4), to="rack")
    plant = tl.Plant(
        [feed, tl.Station("oven", time=1, batch=batch)], [tl.Buffer("rack", size=3, to="oven")]
    )
    assert tl.evaluate(plant).lead_time.value == pytest.approx(lead_time, rel=1e-3)


@pytest.mark.parametrize("unit", [0.1, 0.7, 1 / 60, 3e7])
def test_events_that_are_simultaneous_in_decimals_are_so_in_the_engine(unit):
    """The two pieces reach the oven after 1 + 2 and after 3, and so always share a batch."""
    stations = [
        tl.Station("cut", time=11 * unit, to_each=["belt", "c"]),
        tl.Station("b", time=2 * unit, to="oven"),
        tl.Station("c", time=3 * unit, to="oven"),
        tl.Station("oven", time=unit, batch={"least": 1, "most": 3}),
    ]
    plant = tl.Plant(stations, [tl.Buffer("belt", size=1, to="b", transit_time=unit)])
    result = simulate(plant, 1_000_000)
    assert result.stations[3].working.value == pytest.approx(1 / 11)
    assert result.lead_time.value == pytest.approx(15 * unit)


@pytest.mark.parametrize("first", [{"least": 1, "most": 4}, None])
@pytest.mark.parametrize("second", [{"least": 1, "most": 4}, None])
def test_a_part_goes_to_the_first_of_a_list_that_can_take_it(first, second):
    stations = [
        tl.Station("spare", time=1, batch=second),
        tl.Station("usual", time=1, batch=first),
        tl.Station("feed", time=2, to=["usual", "spare"]),
    ]
    spare, usual, _ = tl.evaluate(tl.Plant(stations)).stations
    assert (spare.working.value, usual.working.value) == pytest.approx((0, 0.5))


def test_a_batch_that_reserves_starts_short_once_its_wait_is_over():
    batch = {"most": 3, "wait": 1.5}
    oven = exponential(0.5, "oven", supply=poisson(0.5), batch=batch, blocking="before", to="out")
    result = simulate(tl.Plant([oven], [tl.Buffer("out", size=1, to="exit")]))
    assert_covers(result.throughput, 0.5)


@pytest.mark.parametrize(("accumulating", "blocked"), [(True, 0), (False, 3)])
def test_a_belt_that_stands_takes_no_part(accumulating, blocked):
    """Of three parts in 100, the second stands at the end from 8 to 12. The third is ready at 9."""
    stations = [
        tl.Station("cast", time=100, batch=3, to="tray"),
        tl.Station("load", time=3, to="belt"),
        tl.Station("pack", time=7),
    ]
    belt = tl.Buffer("belt", size=9, to="pack", transit_time=2, accumulating=accumulating)
    result = tl.evaluate(tl.Plant(stations, [tl.Buffer("tray", size=3, to="load"), belt]))
    assert result.stations[1].blocked.value == pytest.approx(blocked / 100, rel=1e-3)
    assert result.buffers[1].level.value == pytest.approx((2 + 6 + 10 - blocked) / 100, rel=1e-3)


@pytest.mark.parametrize(("prefer", "shares"), [((), (0.5, 0.5)), (("b",), (0, 1))])
def test_a_merge_takes_turns_unless_it_prefers_one_feeder(prefer, shares):
    feeders = [tl.Station(name, time=1, to="pack") for name in "ab"]
    result = tl.evaluate(tl.Plant([*feeders, tl.Station("pack", time=4, prefer=prefer)]))
    assert [4 * each.working.value for each in result.stations[:2]] == pytest.approx(
        shares, abs=1e-3
    )


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("needs", "lead_time"), [({"slow": 1, "fast": 1}, 11), ({"fast": 1, "slow": 1}, 5.5)]
)
def test_only_the_main_piece_has_a_lead_time_as_scrap(needs, lead_time, engine):
    """Half of the fast pieces are scrapped at once. A good one takes 10, and 1 to join."""
    stations = [
        tl.Station("slow", time=10, to="join"),
        tl.Station("fast", time=1e-6, to="join", scrap=0.5),
        tl.Station("join", time=1, needs=needs),
    ]
    result = simulate(tl.Plant(stations), engine=engine)
    assert_covers(result.lead_time, lead_time)


@pytest.mark.parametrize("seed", some(s for s in range(90) if fits_lanes(random_tree(s))))
def test_lanes_and_events_agree_on_random_trees(seed):
    plant = random_tree(seed)
    lanes, events = (simulate(plant, 100_000, engine=each, quantiles=[0.9]) for each in ENGINES)
    ours, theirs = (measures(r) | {"90%": r.lead_time_quantiles[0.9]} for r in (lanes, events))
    assert disagreements(ours, theirs) == {}


def flows_by_the_stations(plant, result):
    """The rate at which each station without batches starts parts, from its working time."""
    return {
        station.name: share.working.value
        * station.servers
        * (1 - station.rework)
        / station.time.mean
        for station, share in zip(plant.stations, result.stations, strict=True)
    }


def random_graph(seed):
    """Stations with a buffer each, which send parts on, back, out and to scrap by shares."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(3, 9))
    stations, buffers = [], []
    for j in range(count):
        onward = [f"to {j + 1}" if j + 1 < count else "exit"]
        others = ["exit", "scrap", *(f"to {k}" for k in range(1, count))]
        targets = list(dict.fromkeys([*onward, *map(str, rng.choice(others, 2))]))
        shares = np.array([3, *rng.uniform(0.2, 1, len(targets) - 1)])
        station = tl.Station(
            str(j),
            time=tl.fit(rng.uniform(0.5, 2), rng.choice([0.3, 1, 2])),
            servers=rng.choice([1, 2]),
            scrap=rng.choice([0, 0.1]),
            rework=rng.choice([0, 0.2]),
            failures=[tl.Failure(mttf=30, mttr=3, clock="time")] * int(rng.integers(2)),
            to=dict(zip(targets, shares / shares.sum(), strict=True)),
        )
        stations.append(station)
        buffers += [tl.Buffer(f"to {j}", size=4, to=str(j), transit_time=rng.choice([0, 1]))] * (
            j > 0
        )
    return tl.Plant(stations, buffers, limits=[tl.Limit(parts=4)])


@pytest.mark.parametrize("seed", range(12))
def test_flow_is_conserved_and_littles_law_holds_on_random_graphs(seed):
    plant = random_graph(seed)
    result = simulate(plant)
    flows = flows_by_the_stations(plant, result)
    into = dict.fromkeys(["exit", "scrap", *(buffer.name for buffer in plant.buffers)], 0.0)
    for station in plant.stations:
        passed = flows[station.name] * (1 - station.scrap / (1 - station.rework))
        for target, share in station.to.items():
            into[target] += passed * share
    for buffer in plant.buffers:
        assert into[buffer.name] == pytest.approx(flows[buffer.to], rel=0.03)
    assert into["exit"] == pytest.approx(result.throughput.value, rel=0.03)
    assert result.wip.value == pytest.approx(flows["0"] * result.lead_time.value, rel=0.02)


@pytest.mark.parametrize("method", ["auto", "decomposition", "simulation"])
@pytest.mark.parametrize("seed", range(3))
def test_a_plant_that_is_a_plain_line_has_the_numbers_of_the_line(seed, method, recwarn):
    line = random_line(seed)
    plant = tl.Plant.from_line(line)
    plant = plant.replace(stations=plant.stations[::-1])
    ours, theirs = (tl.evaluate(each, method=method, precision=0.02) for each in (plant, line))
    assert (ours.method, ours.throughput, ours.wip) == (
        theirs.method,
        theirs.throughput,
        theirs.wip,
    )
    assert [each.blocked for each in ours.stations[::-1]] == [s.blocked for s in theirs.stations]
    assert [each.level for each in ours.buffers] == [each.level for each in theirs.buffers]


@pytest.mark.parametrize(
    "keys",
    [
        {"control": tl.Control("kanban", cards=[1, 2, 1]), "buffers": ()},
        {"control": tl.Control("kanban", cards=[3, 2], cells=[2, 1]), "buffers": (0, 1)},
        {"control": tl.Control("echelon", cards=[4, 3, 2]), "buffers": (1, 2)},
        {"control": tl.Control("coloured", cards=[2, 2, 1], total=4), "buffers": ()},
        {"pallets": tl.Pallets(3)},
    ],
)
def test_cards_and_pallets_become_limits_with_the_same_throughput(keys):
    line = tl.Line([exponential(mean) for mean in (1, 0.8, 1.1)], [1, 1]).replace(**keys)
    exact = tl.evaluate(line, method="exact").throughput.value
    assert_covers(simulate(tl.Plant.from_line(line), 500_000).throughput, exact, widest=0.01)


def test_only_a_plain_line_has_an_exact_chain():
    with pytest.raises(tl.MethodError, match=r'plain line.*; use method "simulation"'):
        tl.evaluate(case_plant("small-assembly"), method="exact")


@pytest.mark.parametrize(
    ("case", "problem"),
    [
        ("small-split-merge", 'station "sort": engine "lanes" takes no choice of routes'),
        ("oven-and-belt", 'station "test": engine "lanes" needs single servers'),
    ],
)
def test_lanes_refuse_by_name_what_their_recursion_does_not_hold_for(case, problem):
    with pytest.raises(tl.MethodError, match=re.escape(problem)):
        tl.evaluate(case_plant(case), engine="lanes")


def test_a_shift_from_an_empty_start():
    """Kits are complete at 4, 8, 12 and so on, and each takes 3 more."""
    stations = [
        tl.Station("frame", time=1, to="mount"),
        tl.Station("wheel", time=2, to="wheels"),
        tl.Station("mount", time=3, needs={"frame": 1, "wheels": 2}),
    ]
    plant = tl.Plant(stations, [tl.Buffer("wheels", size=2, to="mount")])
    assert [tl.evaluate(plant, horizon=end).output.parts for end in (14.9, 15)] == [(2,), (3,)]
    assert tl.evaluate(plant, horizon=15).lead_time.value == pytest.approx(7)


@pytest.mark.parametrize("plant", [random_plant(1), case_plant("assembly-tree")], ids=ENGINES)
def test_a_seed_fixes_the_result_on_any_threads_and_instruction_set(plant, monkeypatch, recwarn):
    results = [simulate(plant, 20_000, threads=threads) for threads in (1, 2)]
    for isa in _core.supported_isas():
        monkeypatch.setenv("TAKTLINE_ISA", isa)
        results.append(simulate(plant, 20_000))
    assert all(each == results[0] for each in results)
    assert simulate(plant, 20_000, seed=1) != results[0]
