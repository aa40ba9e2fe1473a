"""How busy a sweep of small lines keeps the cores, and its memory."""

import resource
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import taktline as tl

from .figures import Figures, in_new_process, require_close


def _small_lines(count: int) -> Iterator[tl.Line]:
    rng = np.random.default_rng(0)
    for _ in range(count):
        stations = [tl.Station(time=tl.Exponential(mean=m)) for m in rng.uniform(0.6, 1.4, 3)]
        yield tl.Line(stations, rng.integers(0, 6, 2))


def measure(count: int, executor: str) -> tuple[float, float, int]:
    """The seconds on the clock and on the processors, and the peak bytes of a worker process."""
    with tempfile.TemporaryDirectory() as folder:
        began, used = time.perf_counter(), time.process_time()
        file = Path(folder, "sweep.csv")
        table = tl.sweep(_small_lines(count), path=file, executor=executor, workers=2)
        seconds, used = time.perf_counter() - began, time.process_time() - used
        *_, line = _small_lines(50)
        row = next(row for row in table if row["row"] == 50)
        require_close("row 50", row["throughput"], tl.evaluate(line).throughput.value, 0)
        require_close("good rows", len(table) - table.failed, count, 0)
    workers = resource.getrusage(resource.RUSAGE_CHILDREN)
    return seconds, used + workers.ru_utime + workers.ru_stime, 1024 * workers.ru_maxrss


def _alone(count: int, executor: str) -> tuple[float, float, int]:
    call = f"__import__('bench.sweeps').sweeps.measure({count}, {executor!r})"
    (seconds, used, worker), peak = in_new_process(call)
    return seconds, used / seconds, peak + 2 * worker


def run(figures: Figures) -> None:
    seconds, busy, memory = _alone(10_000, "processes")
    figures.show("10,000 small lines on 2 processes: seconds", seconds)
    figures.show("  cores kept busy", busy, least=1.8)
    figures.show("  peak memory of all processes, MB", memory / 1e6)
    figures.show("  over that of 1,000 lines", memory / _alone(1000, "processes")[2], most=1.05)
    seconds, busy, _ = _alone(10_000, "threads")
    figures.show("The same on 2 threads: seconds", seconds)
    figures.show("  cores kept busy", busy)
