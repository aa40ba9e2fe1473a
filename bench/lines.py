"""The lines that the benchmarks run."""

from pathlib import Path

import taktline as tl

EXAMPLES = Path(__file__).parent.parent / "examples"


def balanced(stations: int, places: int) -> tl.Line:
    """L(M, b): M single exponential stations of rate 1, with buffers of b."""
    station = tl.Station(time=tl.Exponential(mean=1))
    return tl.Line([station] * stations, [places] * (stations - 1))
