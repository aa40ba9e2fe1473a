import math
import re

import numpy as np
import pytest

import taktline as tl
from support.cyclic_lines import cyclic, random_cyclic
from support.lines import EXAMPLES, assert_agree, assert_covers, cases, measures, some
from taktline.methods.cyclic_line._chain_size import chain_size
from taktline.methods.cyclic_line._pooling import period

CROSSED = [[1, 3], [2.5, 1]]


def exact(line):
    return tl.evaluate(line, method="exact")


def lee(line):
    return tl.evaluate(line, method="lee")


def simulated(line, **options):
    return tl.evaluate(line, method="simulation", threads=1, **{"parts": 200_000} | options)


def line_of(case):
    return cyclic(case["means"], [case["capacity"] - 1] * (len(case["means"]) - 1))


def parts_at_stations(result):
    pairs = zip(result.buffers, result.stations[1:], strict=True)
    return [buffer.level.value + 1 - station.starved.value for buffer, station in pairs]


def assert_equal(first, second, tolerance=1e-7):
    """The second may be that of a plain line, which has no job types and no sequence."""
    ours, theirs = measures(first), measures(second)
    if not hasattr(second, "job_types"):
        ours = {p: e for p, e in ours.items() if not p.startswith((".job_types", ".sequence_time"))}
    assert ours.keys() == theirs.keys()
    for path in some(ours):
        wanted = pytest.approx(theirs[path].value, rel=tolerance, abs=tolerance)
        assert ours[path].value == wanted, path


@pytest.mark.parametrize("case", cases("cyclic_lines"))
def test_the_chain_gives_the_reference_figures(case):
    result = exact(line_of(case))
    assert result.details["states"] == case["states"]
    assert result.sequence_time.value == pytest.approx(case["cycle_time"], abs=2e-6)
    assert parts_at_stations(result) == pytest.approx(case["parts_at_station"], abs=2e-6)
    blocked = [station.blocked.value for station in result.stations]
    assert blocked == pytest.approx([*case["p_blocked"], 0], abs=2e-6)


@pytest.mark.parametrize("case", cases("cyclic_lines", lambda case: "decomposition" in case))
def test_the_decomposition_gives_the_reference_figures(case):
    result, wanted = lee(line_of(case)), case["decomposition"]
    assert result.sequence_time.value == pytest.approx(wanted["cycle_time"], abs=2e-6)
    assert parts_at_stations(result) == pytest.approx(wanted["parts_at_station"], abs=2e-6)
    assert result.throughput.error is None


@pytest.mark.parametrize("method", ["exact", "lee"])
def test_without_a_buffer_each_step_lasts_as_long_as_the_slower_of_two_jobs(method):
    def longer(a, b):
        return a + b - a * b / (a + b)

    result = tl.evaluate(cyclic(CROSSED, [0]), method=method)
    assert result.sequence_time.value == pytest.approx(longer(3, 2.5) + longer(1, 1))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("mixed", [False, True])
def test_the_chain_and_the_simulation_agree(seed, mixed):
    line = random_cyclic(seed, mixed=mixed)
    result = exact(line)
    assert_agree(result, simulated(line, seed=seed))
    assert chain_size(line, period(line._order())).states == result.details["states"]


@pytest.mark.parametrize("seed", range(10))
def test_the_decomposition_of_two_stations_is_exact(seed):
    line = random_cyclic(seed, stations=2)
    assert_equal(lee(line), exact(line))


@pytest.mark.parametrize("seed", range(6))
def test_the_decomposition_is_close_and_conserves_flow(seed):
    line = random_cyclic(seed, stations=4)
    result = lee(line)
    assert result.throughput.value == pytest.approx(exact(line).throughput.value, rel=0.08)
    for station in result.stations:
        shares = station.working.value + station.blocked.value + station.starved.value
        assert shares == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("order", [{}, {"sequence": ["A", "B", "B"]}, {"mix": [1, 3]}])
def test_types_that_are_alike_make_a_plain_line(order):
    means = [1, 1.4, 0.8]
    plain = tl.Line([tl.Station(time=tl.fit(mean, 0.6)) for mean in means], [2, 0])
    assert_equal(exact(cyclic([[mean] * 2 for mean in means], [2, 0], 0.6, **order)), exact(plain))


def test_a_random_order_that_shows_at_one_station_is_a_mixed_time():
    line = cyclic([[1, 1], [0.5, 3], [1.2, 1.2]], [2, 1], mix=[3, 1])
    times = [tl.fit(1, 1), tl.Hyperexponential(probabilities=[0.75, 0.25], rates=[2, 1 / 3])]
    plain = tl.Line([tl.Station(time=time) for time in [*times, tl.fit(1.2, 1)]], [2, 1])
    assert_equal(exact(line), exact(plain))


@pytest.mark.parametrize("seed", range(5))
def test_reversing_the_line_and_the_sequence_keeps_the_throughput(seed):
    line = random_cyclic(seed, stations=3)
    mirror = tl.CyclicLine(
        [kind.replace(times=kind.times[::-1]) for kind in line.job_types],
        line.buffers[::-1],
        sequence=line.sequence[::-1],
    )
    assert exact(mirror).throughput.value == pytest.approx(exact(line).throughput.value, rel=1e-7)


def test_a_sequence_given_twice_only_doubles_the_sequence_time():
    once, twice = (exact(cyclic(CROSSED, [1], sequence=list("ABB" * n))) for n in (1, 2))
    assert twice.sequence_time.value == pytest.approx(2 * once.sequence_time.value)
    rates = [kind.throughput.value * once.sequence_time.value for kind in twice.job_types]
    assert rates == pytest.approx([1, 2])


@pytest.mark.parametrize("method", ["exact", "lee", "simulation"])
@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_time_unit_changes_nothing(method, unit):
    means = np.array([[1, 3], [2.5, 1], [2, 2]])
    options = {"parts": 20_000} if method == "simulation" else {}
    plain, scaled = (
        tl.evaluate(cyclic(means * factor, [1, 2], 0.6), method=method, **options)
        for factor in (1, unit)
    )
    assert scaled.sequence_time.value / unit == pytest.approx(plain.sequence_time.value, rel=1e-6)
    assert scaled.wip.value == pytest.approx(plain.wip.value, rel=1e-6)


@pytest.mark.parametrize("method", ["exact", "lee", "simulation"])
def test_one_station_makes_a_cycle_in_the_sum_of_its_times(method):
    sequence_time = tl.evaluate(cyclic([[1, 3]], []), method=method, precision=0.01).sequence_time
    assert sequence_time.value == pytest.approx(4, abs=2 * (sequence_time.error or 0) + 1e-9)
    assert (sequence_time.error or 0) <= 0.02 * 4


def test_constant_times_are_simulated():
    result = tl.evaluate(cyclic([[1, 3, 2], [2.5, 1, 4]], [0], scv=0))
    assert result.method == "simulation"
    assert_covers(result.sequence_time, max(3, 2.5) + max(2, 1) + max(1, 4))


@pytest.mark.parametrize("method", ["exact", "lee"])
def test_a_long_buffer_lets_the_slower_station_set_the_pace(method):
    result = tl.evaluate(cyclic([[0.1, 0.3], [2.5, 1]], [2000]), method=method)
    assert result.sequence_time.value == pytest.approx(3.5)
    assert result.buffers[0].level.value == pytest.approx(2000, abs=1)


def test_a_long_sequence_is_solved():
    # Without a buffer, a step lasts as long as the slower of two successive jobs.
    sequence = [0] * 700 + [1] * 300
    first, second = np.array(CROSSED)[:, sequence]
    a, b = np.roll(first, -1), second
    line = cyclic(CROSSED, [0], sequence=["AB"[kind] for kind in sequence])
    assert_covers(exact(line).sequence_time, (a + b - a * b / (a + b)).sum(), widest=1e-6)

    longer = cyclic([*CROSSED, [2, 2]], [3, 3], sequence=line.sequence)
    assert_agree(exact(longer), simulated(longer, parts=1_100_000))


def test_an_unlimited_buffer_is_like_a_long_one():
    means = [[2, 4], [2.5, 1], [1, 1]]
    assert_agree(simulated(cyclic(means, [math.inf, 1])), exact(cyclic(means, [150, 1])))


def test_an_unlimited_buffer_before_stations_that_block_each_other_is_unstable():
    # Each of the two later stations is faster than the first, but together they are slower.
    with pytest.raises(tl.UnstableError, match=r"buffer 1.*from station 2 on"):
        tl.evaluate(cyclic([[2, 2], [2.5, 1], [1, 2.5]], [math.inf, 0]))


def test_a_very_rare_type_does_not_prolong_the_simulation():
    result = tl.evaluate(cyclic([[1, 2], [1, 2]], [0], mix=[1, 1e-12]), method="simulation")
    assert_covers(result.throughput, 2 / 3)


def test_threads_do_not_change_a_simulation():
    line = random_cyclic(1, mixed=True)
    one, two = (tl.evaluate(line, method="simulation", parts=20_000, threads=n) for n in (1, 2))
    assert one == two


def test_the_lead_time_of_one_station_has_the_quantiles_of_its_time():
    result = simulated(cyclic([[2, 2]], []), quantiles=[0.9])
    assert_covers(result.lead_time_quantiles[0.9], 2 * math.log(10))


@pytest.mark.parametrize(
    ("line", "method", "message"),
    [
        (cyclic(CROSSED, [1], mix=[1, 1]), "lee", 'random mix; use method "exact" or "simulation"'),
        (cyclic(CROSSED, [1], scv=0), "exact", 'job type "A", station 1: .* phase-type'),
        (cyclic(CROSSED, [math.inf]), "lee", 'finite buffers, got inf; use method "simulation"'),
        (cyclic(CROSSED, [5000], mix=[1, 1]), "exact", "too large"),
        (cyclic([[1, 2]] * 30, [5] * 29), "exact", 'too large.*"simulation" or "lee"'),
    ],
)
def test_a_method_names_what_it_cannot_take(line, method, message):
    with pytest.raises(tl.MethodError, match=message):
        tl.evaluate(line, method=method)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"job_types": []}, "job_types must have 1 to 1,000 entries, got 0"),
        ({"buffers": [1, 1]}, "buffers must have 1 size for 2 stations"),
        ({"stations": ["saw"]}, 'job type "A" must have 1 time, one for each station, got 2'),
        ({"stations": ["saw", "saw"]}, "stations 1 and 2 must have different names"),
        ({"sequence": ["A", "C"]}, 'entry 2 of sequence must name a job type, got "C"'),
        ({"sequence": ["A", "A"]}, 'lacks "B"'),
        ({"sequence": []}, 'lacks "A"'),
        ({"sequence": ["A", "B"], "mix": [1, 1]}, "not both"),
        ({"mix": []}, "mix must have 2 weights"),
        ({"mix": [1, 0]}, "mix 2 must be positive, got 0"),
        ({"job_types": [{"name": "A", "times": [1, -2]}]}, '"A": time 2 must be positive'),
        ({"job_types": [{"name": "A", "times": [1, 2]}] * 2}, "job types 1 and 2 must have"),
    ],
)
def test_a_wrong_model_is_explained(changes, message):
    with pytest.raises(tl.InputError, match=re.escape(message)):
        cyclic(CROSSED, [1]).replace(**changes)


@pytest.mark.parametrize("suffix", [".toml", ".json"])
def test_files_keep_the_model(suffix, tmp_path):
    unlimited = cyclic(CROSSED, [math.inf], scv=0)
    for line in tl.load(EXAMPLES / "mixed-models.toml"), random_cyclic(2, mixed=True), unlimited:
        tl.save(line, tmp_path / f"line{suffix}")
        assert tl.load(tmp_path / f"line{suffix}") == line
