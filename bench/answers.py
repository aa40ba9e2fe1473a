"""The time to the default precision on lines like those of real plants, beside SimPy's.

Times are CPU seconds on one thread, scaled to a machine on which SimPy makes 120,000
part-operations a second on L(10, 5).
"""

import json
import random
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import taktline as tl
from taktline.methods._evaluate import run as run_method
from taktline.methods._shared._call import run_context

from .figures import Figures, require_close, timed
from .lines import EXAMPLES
from .peers import with_simpy

_SIMPY_IN_A_SECOND = 120_000
_DATA = EXAMPLES.parent / "tests" / "data"
_ROUGH = 0.003  # the precision of the plain run from which SimPy's length is worked out


def cpu(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    return timed(work, repeats, time.process_time)


def _scale() -> float:
    """It is measured after each time, since a shared machine changes its pace."""
    return float(with_simpy.operations_a_second() / _SIMPY_IN_A_SECOND)


def long_line(count: int) -> tl.Line:
    """With stations like those of the line of 200."""
    draw = random.Random(0)
    stations = [
        tl.Station(
            time=tl.fit(draw.uniform(50, 60), draw.choice([0, 0.05, 0.2])),
            failures=[tl.Failure(mttf=draw.uniform(6000, 20_000), mttr=draw.uniform(200, 600))],
        )
        for _ in range(count)
    ]
    return tl.Line(stations, [draw.choice([2, 5, 10]) for _ in range(count - 1)])


def cases() -> dict[str, tuple[Any, float]]:
    """Each model and the seconds that it may take."""
    plants = json.loads((_DATA / "plants.json").read_text())["cases"]
    (shop,) = (case["model"] for case in plants if case["id"] == "body-shop")
    files = {
        EXAMPLES / "bracket-line.xlsx": 0.25,
        EXAMPLES / "nineteen-machines.toml": 0.6,
        _DATA / "lines" / "machining.xlsx": 0.5,
        _DATA / "lines" / "multi12.toml": 0.5,
        _DATA / "lines" / "bottling.toml": 1.5,
        _DATA / "lines" / "weeks.toml": 1.5,
        _DATA / "lines" / "n200.toml": 5,
    }
    with warnings.catch_warnings(action="ignore"):  # of the columns that a sheet ignores
        found = {path.stem: (tl.load(path), most) for path, most in files.items()}
    shop = tl.Plant(**{key: each for key, each in shop.items() if key not in ("format", "kind")})
    return found | {"body-shop": (shop, 3), "1,000 stations": (long_line(1000), 40)}


def _simpy_seconds(model: Any, result: Any) -> float:
    """One warm-up, and the parts that a run without control variates takes for the same error."""
    with run_context(precision=_ROUGH, seed=1) as context:
        context.is_paired = True
        plain = run_method(model, "simulation", context)
    error = result.throughput.error
    require_close(
        "taktline",
        result.throughput.value,
        plain.throughput.value,
        2 * (error + plain.throughput.error),
    )
    parts = plain.details["parts"] * (plain.throughput.error / error) ** 2
    parts += plain.details["warm_up_parts"] / plain.details["replications"]
    return float(parts * len(model.stations) / _SIMPY_IN_A_SECOND)


def _report_seconds() -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "taktline", "report", EXAMPLES / "bracket-line.xlsx"]
        command += ["--threads", "1", "-o", Path(folder) / "report.html"]
        subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def run(figures: Figures) -> None:
    models, taken = cases(), {}
    for name, (model, most) in models.items():
        repeats = 1 if most > 10 else 3
        taken[name], result = cpu(lambda model=model: tl.evaluate(model, threads=1), repeats)
        figures.show(f"{name}, seconds", _scale() * taken[name], most=most)
        figures.show(f"{name}, SimPy's hours for that error", _simpy_seconds(model, result) / 3600)
    report = min(_report_seconds() for _ in range(3))
    figures.show("report on the bracket line, whole process, seconds", _scale() * report, most=3)

    line = models["n200"][0]
    seconds, _ = cpu(lambda: tl.design.sensitivity(line, threads=1), 1)
    figures.show("n200, the best changes, evaluations", seconds / taken["n200"], most=5)
    seconds, plan = cpu(lambda: tl.design.buffers(line, threads=1), 1)
    figures.show("n200, buffers reallocated, seconds", _scale() * seconds)
    figures.show(
        "n200, buffers reallocated, parts an hour", 3600 * plan.result.throughput.value, least=51.67
    )
