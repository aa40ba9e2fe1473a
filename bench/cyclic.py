"""Cyclic lines: the decomposition and the search by simulation, beside the exact chain."""

import numpy as np

import taktline as tl

from .figures import Figures


def _line(rng: np.random.Generator, stations: int, types: int, places: int) -> tl.CyclicLine:
    """Exponential times, whose means lie between 1 and 10."""
    kinds = [
        tl.JobType(f"type {index}", times=[tl.Exponential(mean=mean) for mean in means])
        for index, means in enumerate(rng.uniform(1, 10, (types, stations)))
    ]
    return tl.CyclicLine(kinds, [places] * (stations - 1))


def _sequence_time(line: tl.CyclicLine, method: str = "exact") -> float:
    return tl.evaluate(line, method=method).sequence_time.value


def run(figures: Figures) -> None:
    rng = np.random.default_rng(0)
    for places in (0, 1, 4):
        lines = [_line(rng, rng.integers(3, 6), rng.integers(2, 5), places) for _ in range(30)]
        errors = [
            100 * abs(_sequence_time(line, "lee") / _sequence_time(line) - 1) for line in lines
        ]
        figures.show(
            f"lee, buffers of {places}, mean % error of sequence time", float(np.mean(errors))
        )
        figures.show(f"lee, buffers of {places}, worst % error", max(errors))

    losses = []
    for _ in range(10):
        line = _line(rng, 4, 6, 0)
        best = tl.design.sequence(line, method="exact").result.sequence_time.value
        found = tl.design.sequence(line, method="simulation", threads=1).model
        losses.append(100 * (_sequence_time(found) / best - 1))
    figures.show("search by simulation, best sequences in 10 lines", sum(x < 1e-5 for x in losses))
    figures.show("search by simulation, worst % above the best sequence time", max(losses))
