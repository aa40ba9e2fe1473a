"""A plant that deadlocks or whose queues grow says so, and gives no rate."""

import math
import re
import warnings

import numpy as np
import pytest

import taktline as tl
from support.lines import EXAMPLES, assert_covers, exponential
from support.plants import case_plant, random_plant
from taktline import _core
from taktline.methods._shared._replications import seeding
from taktline.methods.plant._compiled import compiled
from taktline.methods.plant._deadlock import risks
from taktline.methods.plant._from_plant import spec_of_plant

LOOP = case_plant("small-rework-loop")
UNLIMITED = math.inf


def poisson(rate, buffer=UNLIMITED):
    return tl.Supply(time=tl.Exponential(mean=1 / rate), buffer=buffer)


def buffers(size, **ways):
    return [tl.Buffer(name, size=size, to=to) for name, to in ways.items()]


def deadlock_time(plant, seed):
    replications = _core.simulate_plant(
        compiled(plant), _core.PlantEngine.events, seeding(seed, 1), lambda: None
    )
    with pytest.raises(_core.Deadlock) as found:
        replications.advance(np.full((1, 1), 10**6, np.uint64), 1, lambda: None)
    return found.value.args[2]


def test_the_mean_time_to_deadlock_of_ciws_guide():
    """One server of rate 5 with 3 places gets 6 arrivals a time unit, and half of its parts rejoin
    its queue. The mean of 1.62203 is from a separate chain."""
    door = tl.Station("door", time=1e-9, supply=poisson(6, 0), blocking="before", to="queue")
    server = exponential(0.2, "server", to={"queue": 0.5, "exit": 0.5})
    plant = spec_of_plant(tl.Plant([door, server], buffers(3, queue="server")))
    times = [deadlock_time(plant, seed) for seed in range(2000)]
    error = 1.96 * np.std(times) / len(times) ** 0.5
    assert_covers(tl.Estimate(np.mean(times), error), 1.62203, widest=0.08)


@pytest.mark.parametrize("options", [{}, {"horizon": 500}])
def test_a_deadlock_names_its_knot_its_time_and_a_limit(options):
    knot = 'station "test", station "repair", buffer "to test" and buffer "to repair" wait'
    limit = 'a limit of 5 parts over "test", "repair", "to test" and "to repair" would prevent'
    messages = set()
    for threads in (1, 2, 4):
        with pytest.raises(
            tl.InputError, match=rf"at time \d.* knot of {knot}.*; {limit}"
        ) as error:
            tl.evaluate(LOOP.replace(limits=[]), threads=threads, **options)
        messages.add(str(error.value))
    assert len(messages) == 1


@pytest.mark.parametrize("failures", [[], [tl.Failure(mttf=5, mttr=1, clock="time")]])
def test_a_knot_in_one_corner_is_found_while_the_rest_runs_on(failures):
    stations = [each.replace(failures=failures) for each in LOOP.stations]
    plant = tl.Plant([exponential(0.1, "elsewhere"), *stations], LOOP.buffers)
    with pytest.raises(tl.InputError, match='knot of station "test", station "repair", buffer'):
        tl.evaluate(plant)


def test_parts_are_never_swapped():
    stations = [
        exponential(1, "feed", to="a"),
        exponential(1, "a", to={"b": 0.5, "exit": 0.5}),
        exponential(1, "b", to="a"),
    ]
    with pytest.raises(tl.InputError, match=r'knot of station "a" and station "b" .* of 1 part '):
        tl.evaluate(tl.Plant(stations))


def fork_and_join(size, scrap=0.0, **fork):
    stations = [
        exponential(1, "cut", **fork or {"to_each": ["left", "right"]}),
        exponential(1, "drill", to="drilled", scrap=scrap),
        exponential(1, "join", needs={"drilled": 1, "right": 1}),
    ]
    return tl.Plant(stations, buffers(size, left="drill", drilled="join", right="join"))


def two_feeders(size, limits=(), slow=1.0, supply=None):
    stations = [
        exponential(1, "frame", to="frames"),
        exponential(slow, "wheel", to="wheels", supply=supply),
        exponential(0.5, "mount", needs={"frames": 1, "wheels": 1}),
    ]
    return tl.Plant(stations, buffers(size, frames="mount", wheels="mount"), limits=limits)


def shared_fixture(parts=1):
    stations = [exponential(1, "a", to="b"), exponential(1, "b", to="c"), exponential(1, "c")]
    return tl.Plant(stations, limits=[tl.Limit(over=["a", "c"], parts=parts)])


def odd_batches():
    press = exponential(1, "press", batch=3, to="oven")
    return tl.Plant([press, exponential(1, "oven", batch=2)])


@pytest.mark.parametrize(
    ("plant", "cause"),
    [
        (LOOP.replace(limits=[LOOP.limits[0].replace(parts=6)]), "a limit of 5 parts"),
        (fork_and_join(3, scrap=0.05), "scrap, shares or quantities put them out of step"),
        (fork_and_join(3, to={"left": 0.5, "right": 0.5}), "put them out of step"),
        (
            two_feeders(4, [tl.Limit(parts=5)], supply=poisson(1, 0)),
            "a limit of 6 parts in its place",
        ),
        (shared_fixture(), 'a limit of 1 part over "a", "b" and "c"'),
        (odd_batches(), "a buffer of 2 places"),
    ],
)
def test_a_structure_that_allows_a_deadlock_is_warned_of_before_a_run_meets_it(plant, cause):
    with pytest.warns(tl.TaktlineWarning) as warned:
        tl.evaluate(plant, horizon=1e-6, parts=32)
    assert any(re.match(f"the plant can deadlock: .*{cause}", str(w.message)) for w in warned)
    with pytest.raises(tl.InputError, match=f"the plant deadlocks at time .*{cause}"):
        tl.evaluate(plant)


def two_benches(parts):
    """A knot needs both benches full, so a limit may be one part looser than with one."""
    stations = [
        exponential(1, "build", to="test"),
        exponential(1, "test", to={"exit": 0.5, "bay": 0.5}),
        *(exponential(3, name, to="test") for name in ("left", "right")),
    ]
    limit = tl.Limit(over=["test", "bay", "left", "right"], parts=parts)
    return tl.Plant(stations, buffers(1, bay=["left", "right"]), limits=[limit])


@pytest.mark.parametrize(
    "plant",
    [
        LOOP,
        tl.load(EXAMPLES / "bicycles.toml"),  # repaired parts go first, so their buffer never fills
        two_benches(3),
        shared_fixture(2),
        fork_and_join(0),
        two_feeders(4, [tl.Limit(parts=6)]),
        two_feeders(4, [tl.Limit(over=["frame", "frames", "mount"], parts=1)]),
    ],
)
def test_a_plant_that_cannot_deadlock_gets_no_warning(plant):
    assert tl.evaluate(plant, parts=300_000).warnings == ()


def test_one_more_part_in_the_loop_of_two_benches_jams_it():
    with pytest.raises(tl.InputError, match="a limit of 3 parts"):
        tl.evaluate(two_benches(4))


@pytest.mark.parametrize("seed", range(40))
def test_the_limits_that_are_advised_keep_a_random_plant_from_deadlock(seed):
    plant = random_plant(seed).replace(limits=[])
    spec = spec_of_plant(plant)
    advised = [
        tl.Limit(over=[spec.places[n].name for n in risk.limit.places], parts=risk.limit.parts)
        for risk in risks(spec)
        if risk.limit
    ]
    with warnings.catch_warnings(action="ignore"):
        result = tl.evaluate(plant.replace(limits=advised), horizon=1000, parts=32)
    assert not any("deadlock" in warning for warning in result.warnings)


def test_a_supply_that_loses_every_part_is_an_error_and_no_hang():
    """The second part of a batch could come only from the oven itself."""
    oven = exponential(1, "oven", supply=poisson(1, 0), batch=2, to={"back": 0.5, "exit": 0.5})
    with pytest.raises(tl.UnstableError, match='no part can reach station "oven"'):
        tl.evaluate(tl.Plant([oven], buffers(2, back="oven")))


def test_parts_that_never_leave_a_loop_are_an_error_and_no_hang():
    stations = [
        tl.Station("feed", time=1, to="a"),
        tl.Station("a", time=1, to=["b", "exit"]),
        tl.Station("b", time=1, to="a"),
    ]
    with pytest.raises(tl.UnstableError, match=r"round and round.*put the way out first"):
        tl.evaluate(tl.Plant(stations, limits=[tl.Limit(parts=1)]), threads=1)


@pytest.mark.parametrize("slow", [1.0, 2.0])
def test_an_assembly_of_two_unlimited_inputs_is_unstable_even_at_equal_rates(slow):
    problem = 'station "mount": .* buffer "frames" and buffer "wheels" are unlimited'
    with pytest.raises(tl.UnstableError, match=problem):
        tl.evaluate(two_feeders(UNLIMITED, slow=slow))


@pytest.mark.parametrize("slow", [1.0, 2.0])
def test_an_unlimited_input_grows_unless_the_other_feeder_is_faster(slow):
    plant = two_feeders(3, slow=slow)
    plant = plant.replace(buffers=[plant.buffers[0].replace(size=UNLIMITED), plant.buffers[1]])
    problem = f'buffer "frames": .* station "wheel" at a rate of 1, and no more than {1 / slow:g}'
    with pytest.raises(tl.UnstableError, match=problem):
        tl.evaluate(plant)


def test_a_queue_that_grows_although_no_load_reaches_one():
    """Two stations without a buffer make 2/3, of which the loads know nothing."""

    def plant(rate):
        stations = [
            exponential(1, "a", supply=poisson(rate), to="b"),
            exponential(1, "b", to={"exit": 0.9, "scrap": 0.1}),
        ]
        return tl.Plant(stations)

    assert_covers(tl.evaluate(plant(0.6), precision=0.005).throughput, 0.54)
    with pytest.raises(tl.UnstableError, match=r'station "a", supply: .* grows without limit'):
        tl.evaluate(plant(0.7))


def test_stations_that_share_a_limit_can_be_overloaded_together():
    """A limit of one part over two stations makes them one machine, with a load of twice theirs."""

    def plant(mean):
        stations = [exponential(mean, name, supply=poisson(1)) for name in "ab"]
        return tl.Plant(stations, limits=[tl.Limit(parts=1)])

    for supply in tl.evaluate(plant(0.3), precision=0.002).supplies:
        assert_covers(supply.queue, 0.6**2 / (1 - 0.6) / 2)
    with pytest.raises(tl.UnstableError, match="grows without limit"):
        tl.evaluate(plant(0.55))


def test_a_source_far_faster_than_the_rest_does_not_fill_the_memory():
    stations = [
        exponential(1e-9, "a", to="b"),
        exponential(1e-9, "b", to="heap"),
        exponential(1, "c", to={"exit": 0.9, "scrap": 0.1}),
    ]
    with pytest.raises(tl.UnstableError, match='buffer "heap": the queue grows without limit'):
        tl.evaluate(tl.Plant(stations, buffers(UNLIMITED, heap="c")))


def test_an_unstable_plant_that_is_a_line_names_its_own_buffer():
    stations = [exponential(1, "a", to="heap"), exponential(2, "b")]
    with pytest.raises(tl.UnstableError, match='buffer "heap": the line is unstable'):
        tl.evaluate(tl.Plant(stations, buffers(UNLIMITED, heap="b")))
