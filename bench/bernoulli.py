"""Bernoulli lines: the simulation beside vectorised NumPy, and the error of the aggregation."""

from functools import partial

import numpy as np

import taktline as tl

from .figures import Figures, require_close, timed
from .peers import bernoulli_numpy

# Line L1 of Meerkov and Yan.
_TEN = (0.89, 0.78, 0.84, 0.82, 0.88, 0.86, 0.82, 0.75, 0.87, 0.82)
_LINES = {
    "10 machines, buffers of 2": tl.BernoulliLine(_TEN, [2] * 9),
    "10 machines, unlimited, release 0.6": tl.BernoulliLine(_TEN, release=0.6),
    "30 machines, buffers of 1": tl.BernoulliLine(_TEN * 3, [1] * 29),
}
_WIDTHS = (16384, 32768)
_PEER_SLOTS = 600
_MACHINE_SLOTS = 10**9


def _speed(figures: Figures, name: str, line: tl.BernoulliLine) -> None:
    """NumPy is credited with its warm-up and its best width. taktline's warm-up counts as lost."""
    machines = len(line._machines()[0])
    simulate = partial(tl.evaluate, line, method="simulation", threads=1)
    seconds, result = timed(partial(simulate, parts=_MACHINE_SLOTS // machines))
    rate = _MACHINE_SLOTS / seconds
    figures.show(f"{name}, million machine-slots a second", rate / 1e6)
    for draw, least in ((np.uint32, 10), (np.uint16, None)):
        peer = 0.0
        for width in _WIDTHS:
            work = partial(bernoulli_numpy.simulate, line, width, _PEER_SLOTS, draw)
            seconds, means = timed(work, repeats=2)
            require_close("NumPy", means["throughput"], result.throughput.value, 0.005)
            peer = max(peer, machines * width * _PEER_SLOTS / seconds)
        label = f"NumPy with {np.iinfo(draw).bits}-bit draws"
        figures.show(f"  {label}", peer / 1e6)
        figures.show(f"  over {label}", rate / peer, least=least)


def _aggregation(figures: Figures, places: int) -> None:
    random, errors = np.random.default_rng(places), []
    for _ in range(50):
        count = random.integers(3, 7)
        line = tl.BernoulliLine(random.uniform(0.7, 0.95, count), [places] * (count - 1))
        exact, found = (tl.evaluate(line, method=method) for method in ("exact", "meerkov"))
        errors.append(
            [found.throughput.value / exact.throughput.value, found.wip.value / exact.wip.value]
        )
    for name, column in zip(
        ("throughput", "WIP"), 100 * np.abs(np.array(errors).T - 1), strict=True
    ):
        figures.show(f"aggregation, buffers of {places}, {name}, mean error, %", column.mean())
        figures.show(f"aggregation, buffers of {places}, {name}, worst error, %", column.max())


def run(figures: Figures) -> None:
    for name, line in _LINES.items():
        _speed(figures, name, line)
    for places in (0, 1, 4):
        _aggregation(figures, places)
