"""Each engine at ten times its usual job: the growth of time and memory over that of the job."""

import time
from collections.abc import Callable

import taktline as tl
from taktline import _core
from taktline.methods._steady_state import TOLERANCE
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
    best = float("inf")
    for _ in range(3):
        began = time.perf_counter()
        built = _core.LineChain(stages, lambda: None)
        if solved:
            began = time.perf_counter()
            built.solve(_core.SolverOptions(TOLERANCE, 1e9, []), lambda: None)
        best, transitions = min(best, time.perf_counter() - began), built.generator.transitions
        del built
    return transitions, best


def decomposition(stations: int) -> Cost:
    line = irregular(0, stations)
    seconds, _ = timed(lambda: tl.evaluate(line, method="decomposition", threads=1), 1)
    return stations, seconds


def _apart(job: Callable[..., Cost], *arguments: object) -> tuple[float, float, int]:
    (size, seconds), peak = in_new_process(f"scaling.{job.__name__}{arguments!r}", "scaling")
    return size, seconds, peak


def run(figures: Figures) -> None:
    # What a process takes before any job.
    idle = _apart(chain, [1], True)[2]
    lanes, events = 50_000_000, 3_000_000
    usual, larger = [5] * 6, [5] * 6 + [7]
    for name, job, small, large in (
        ("lanes, 10 times the parts", simulation, ("lanes", 10, lanes), ("lanes", 10, 10 * lanes)),
        ("lanes, 10 times the stations", simulation, ("lanes", 10, lanes), ("lanes", 100, lanes)),
        (
            "events, 10 times the parts",
            simulation,
            ("events", 10, events),
            ("events", 10, 10 * events),
        ),
        (
            "events, 10 times the stations",
            simulation,
            ("events", 10, events),
            ("events", 100, events),
        ),
        ("assembler, 10 times the states", chain, (usual, False), (larger, False)),
        ("solver, 10 times the states", chain, (usual, True), (larger, True)),
        ("decomposition, 10 times the stations", decomposition, (100,), (1000,)),
    ):
        (size, seconds, peak), (new_size, new_seconds, new_peak) = (
            _apart(job, *arguments) for arguments in (small, large)
        )
        growth = new_size / size
        figures.show(f"{name}: the job grows by", growth)
        figures.show("  time, over that", new_seconds / seconds / growth, most=_NOISE)
        # A megabyte is the grain of the measurement.
        memory = max(new_peak - idle, 1e6) / max(peak - idle, 1e6)
        figures.show("  memory, over that", memory / growth, most=1)
