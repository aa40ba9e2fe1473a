"""Each engine at ten times its usual job: the growth of time and memory over that of the job."""

from collections.abc import Callable
from functools import partial

import taktline as tl
from taktline import _core
from taktline.methods._shared._steady_state import TOLERANCE
from taktline.methods.line._stages import stages_of

from .figures import Figures, in_new_process, timed
from .lines import balanced, irregular

_NOISE = 1.2  # two timings of the same job differ by up to this factor

Cost = tuple[float, float]  # the size of a job, and its seconds


def simulation(engine: str, stations: int, parts: int) -> Cost:
    """The job is the part-operations, those of the warm-up included."""
    line = balanced(stations, 5)
    seconds, result = timed(
        lambda: tl.evaluate(line, method="simulation", engine=engine, parts=parts, threads=1), 2
    )
    return stations * (parts + result.details["warm_up_parts"]), seconds


def chain(buffers: list[int], solved: bool) -> Cost:
    """The job is the transitions. The time is that of the assembler, or else of the solver."""
    line = balanced(len(buffers) + 1, 0).replace(buffers=buffers)
    stages = [stage.compiled() for stage in stages_of(line)]
    assemble = partial(_core.LineChain, stages, lambda: None)
    # `timed` keeps an answer during the next run, so a large one would count twice in the peak.
    if not solved:
        seconds, transitions = timed(lambda: assemble().generator.transitions)
        return transitions, seconds
    built, options = assemble(), _core.SolverOptions(TOLERANCE, 1e9, [])
    seconds, _ = timed(lambda: built.solve(options, lambda: None).error)
    return built.generator.transitions, seconds


def decomposition(stations: int) -> Cost:
    line = irregular(0, stations)
    seconds, _ = timed(lambda: tl.evaluate(line, method="decomposition", threads=1), 1)
    return stations, seconds


def _apart(job: Callable[..., Cost], *arguments: object) -> tuple[float, float, int]:
    (size, seconds), peak = in_new_process(f"scaling.{job.__name__}{arguments!r}", "scaling")
    return size, seconds, peak


def run(figures: Figures) -> None:
    lanes, events = ("lanes", 10, 50_000_000), ("events", 10, 3_000_000)
    usual, larger = [5] * 6, [5] * 6 + [7]
    # The smallest job of each shows what a process takes in any case.
    smallest = {simulation: ("lanes", 1, 1000), chain: ([1], True), decomposition: (2,)}
    for name, job, small, large in (
        ("lanes, 10 times the parts", simulation, lanes, ("lanes", 10, 10 * lanes[2])),
        ("lanes, 10 times the stations", simulation, lanes, ("lanes", 100, lanes[2])),
        ("events, 10 times the parts", simulation, events, ("events", 10, 10 * events[2])),
        ("events, 10 times the stations", simulation, events, ("events", 100, events[2])),
        ("assembler, 10 times the states", chain, (usual, False), (larger, False)),
        ("solver, 10 times the states", chain, (usual, True), (larger, True)),
        ("decomposition, 10 times the stations", decomposition, (100,), (1000,)),
    ):
        (_, _, idle), (size, seconds, peak), (new_size, new_seconds, new_peak) = (
            _apart(job, *arguments) for arguments in (smallest[job], small, large)
        )
        growth = new_size / size
        figures.show(f"{name}: the job grows by", growth)
        figures.show("  time, over that", new_seconds / seconds / growth, most=_NOISE)
        # A megabyte is the grain of the measurement.
        memory, new_memory = (max(each - idle, 1e6) for each in (peak, new_peak))
        figures.show("  megabytes of the larger job", new_memory / 1e6)
        figures.show("  memory, over the job's growth", new_memory / memory / growth, most=1)
