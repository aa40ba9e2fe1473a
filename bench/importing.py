"""The time of the import, beside NumPy's."""

import subprocess
import sys

from .figures import Figures


def _seconds(statement: str) -> float:
    program = f"import time; t = time.perf_counter(); {statement}; print(time.perf_counter() - t)"
    return min(float(subprocess.check_output([sys.executable, "-c", program])) for _ in range(5))


def run(figures: Figures) -> None:
    numpy = _seconds("import numpy")
    figures.show("import taktline, over import numpy", _seconds("import taktline") / numpy, most=4)
    first = _seconds("import taktline; taktline.evaluate")
    figures.show("the same with all that evaluate needs", first / numpy)
