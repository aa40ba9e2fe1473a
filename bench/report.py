"""The time of a report."""

import tempfile
from pathlib import Path

import taktline as tl

from .figures import Figures, timed
from .lines import EXAMPLES
from .peers import with_simpy


def run(figures: Figures) -> None:
    line = tl.load(EXAMPLES / "nineteen-machines.toml")
    with tempfile.TemporaryDirectory() as folder:
        seconds, _ = timed(lambda: tl.report(line, Path(folder, "report.html")), 1)
    figures.show("19 machines, seconds", seconds)
    operations = seconds * with_simpy.operations_a_second()
    figures.show("the same in SimPy part-operations", operations, most=1e6)
