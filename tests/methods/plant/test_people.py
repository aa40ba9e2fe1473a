"""Crews give the values of closed forms and of a separate simulation."""

import math

import pytest

import taktline as tl
from support.lines import assert_covers, exponential
from support.plants import (
    FLOW_CASES,
    PEOPLE_CASES,
    SHARES,
    case_measures,
    case_plant,
    disagreements,
    measures,
)


def poisson(rate):
    return tl.Supply(time=tl.Exponential(mean=1 / rate))


@pytest.mark.parametrize("case", PEOPLE_CASES)
def test_every_measure_of_the_simulated_cases(case):
    result = tl.evaluate(case_plant(case), precision=0.003)
    assert disagreements(measures(result), case_measures(case)) == {}
    for station in result.stations:
        assert sum(getattr(station, state).value for state in SHARES) == pytest.approx(1)


@pytest.mark.parametrize(("repairers", "down"), [(1, 2.6743278), (2, 1.6609088), (3, 1.4569905)])
def test_the_machine_repair_problem(repairers, down):
    """Rossetti, Simulation Modeling using the KSL, table C.3. By Little's law, the machines that
    are down tell how long one waits."""
    stops = tl.Failure(mttf=10, mttr=4)
    machines = tl.Station("machines", time=1, servers=5, failures=[stops], repair_crew="fitters")
    plant = tl.Plant([machines], crews=[tl.Crew("fitters", size=repairers)])
    result, breakdowns = tl.evaluate(plant, parts=4_000_000), (5 - down) / 10
    assert_covers(result.stations[0].down, down / 5, widest=0.02)
    assert_covers(result.crews[0].load, 4 * breakdowns / repairers, widest=0.02)
    assert_covers(result.crews[0].wait, down / breakdowns - 4, widest=0.1)


def test_one_operator_for_several_queues_is_the_priority_queue_of_cobham():
    """Cobham (1954): class k waits W / ((1 - s[k-1]) (1 - s[k])), where W is the mean work in hand
    and s the loads up to that class. So many servers hold every part that waits."""
    stations = [
        exponential(1, name, servers=60, supply=poisson(0.3), crew="one", priority=priority)
        for name, priority in (("urgent", 1), ("usual", 0))
    ]
    result = tl.evaluate(tl.Plant(stations, crews=[tl.Crew("one")]), parts=1_000_000)
    for station, wait in zip(result.stations, (0.6 / 0.7, 0.6 / (0.7 * 0.4)), strict=True):
        assert_covers(station.waiting, 0.3 * wait / 60)


@pytest.mark.parametrize(("machines", "cycle"), [(3, 5), (6, 6 * 1.25)])
def test_an_operator_who_loads_and_walks_sets_the_pace_once_the_machines_are_many(machines, cycle):
    """A machine takes a walk, the loading and the run. The operator takes the first two of each."""
    stations = [tl.Station(time=3.75, load_time=1, crew="operator")] * machines
    result = tl.evaluate(tl.Plant(stations, crews=[tl.Crew("operator", walk_time=0.25)]))
    assert_covers(result.throughput, machines / cycle)
    assert result.crews[0].load.value == pytest.approx(machines * 1.25 / cycle, abs=1e-3)
    assert result.stations[0].working.value == pytest.approx(4.75 / cycle, abs=1e-3)


@pytest.mark.parametrize("case", FLOW_CASES)
def test_ample_crews_endless_shifts_and_changeovers_of_zero_change_nothing(case):
    plant = case_plant(case)
    everyone = dict.fromkeys(("crew", "setup_crew", "repair_crew"), "all")
    staffed = plant.replace(
        stations=[each.replace(**everyone, setup_time=0) for each in plant.stations],
        crews=[tl.Crew("all", size=sum(each.servers for each in plant.stations))],
        products=[tl.Product("a"), tl.Product("b")],
        calendars=[tl.Calendar("round the clock", period=1440, on=[[0, 720], [720, 1440]])],
        calendar="round the clock",
    )
    options = {"method": "simulation", "parts": 100_000, "engine": "events"}
    result = tl.evaluate(staffed, **options)
    assert disagreements(measures(result), measures(tl.evaluate(plant, **options))) == {}
    assert result.crews[0].wait.value == 0
    assert {(s.off.value, s.waiting.value, s.setup.value) for s in result.stations} == {(0, 0, 0)}


def test_the_measures_of_effectiveness_are_those_of_the_definition():
    """In 8 of every 24 hours, an operation of 2 brings 0.5 of repairs and 0.3 of changeovers."""
    press = tl.Station(
        "press",
        time=2,
        failures=[tl.Failure(mttf=8, mttr=2)],
        scrap=0.1,
        setup_time=3,
        repair_crew="fitter",
    )
    plant = tl.Plant(
        [tl.Station("feed", time=0.01, to="press"), press],
        products=[tl.Product("a"), tl.Product("b")],
        sequence=[{"product": name, "count": 10} for name in "ab"],
        crews=[tl.Crew("fitter")],
        calendars=[tl.Calendar("day", hours="08:00-16:00")],
        calendar="day",
        time_unit="min",
    )
    feed, press = tl.evaluate(plant, precision=0.002).stations
    assert_covers(press.availability, 2 / 2.8)
    assert press.performance.value == pytest.approx(1)
    assert press.quality.value == pytest.approx(0.9)
    assert_covers(press.oee, 0.9 * 2 / 2.8)
    assert_covers(press.stand_alone_rate, 0.9 / 2.8)
    assert_covers(feed.oee, 0.01 / 2.8)
    assert feed.stand_alone_rate.value == pytest.approx(100, rel=0.01)


def test_more_work_than_the_people_can_do_is_refused_with_both_figures():
    stations = [exponential(2, name, servers=3, supply=poisson(0.6), crew="team") for name in "ab"]
    with pytest.raises(tl.UnstableError, match=r'crew "team".* needs 2.4 people and only 2 are'):
        tl.evaluate(tl.Plant(stations, crews=[tl.Crew("team", size=2)]))


@pytest.mark.parametrize(("slow", "is_stable"), [(0.6, False), (0.3, True)])
def test_the_network_of_rybko_and_stolyar(slow, is_stable):
    """Rybko and Stolyar (1992): each person has a load of 0.7. But the two operations that go first
    never run together, so their loads must add up to less than 1."""
    stations, buffers = [], []
    for flow, (first, second) in {"east": "ab", "west": "ba"}.items():
        stations += [
            exponential(0.1, f"{flow} 1", supply=poisson(1), to=flow, crew=first),
            exponential(slow, f"{flow} 2", crew=second, priority=1),
        ]
        buffers.append(tl.Buffer(flow, size=math.inf, to=f"{flow} 2"))
    plant = tl.Plant(stations, buffers, crews=[tl.Crew("a"), tl.Crew("b")])
    if is_stable:
        assert_covers(tl.evaluate(plant, precision=0.005).throughput, 2)
    else:
        with pytest.raises(tl.UnstableError, match="grows without limit"):
            tl.evaluate(plant)
