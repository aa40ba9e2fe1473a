"""Slotted lines: the simulator beside vectorised NumPy, and the errors of the decompositions."""

import json
import math
from functools import partial

import numpy as np

import taktline as tl

from .figures import Figures, require_close, timed
from .lines import EXAMPLES
from .peers import slots_with_numpy

_WIDTHS = (2048, 4096, 8192, 16384)
_SLOTS = 100_000_000
_ROUNDS = 5
_SEEDS = range(100, 130)


def _peer(line: tl.SlottedLine, width: int) -> float:
    """Its machine-slots a second. It is not charged for a warm-up, while taktline is."""
    slots = 2**21 // width
    seconds, _ = timed(partial(slots_with_numpy.simulate, line, width, 0, slots), repeats=1)
    return len(line.stations) * width * slots / seconds


def speed(figures: Figures) -> None:
    two = tl.load(EXAMPLES / "two-products.toml")
    for name, line in (
        ("one product", two.replace(products=None, mix=None)),
        ("two products", two),
    ):
        work = partial(tl.evaluate, line, method="simulation", parts=_SLOTS, threads=1)
        # The two take turns, so that both meet the computer's quiet moments.
        seconds, peer = math.inf, 0.0
        for _ in range(_ROUNDS):
            taken, result = timed(work, repeats=1)
            seconds = min(seconds, taken)
            peer = max(peer, *(_peer(line, width) for width in _WIDTHS))
        means = slots_with_numpy.simulate(line, 1024, 1000, 2000)
        for product, output, levels in zip(
            result.products, means["output"], means["levels"], strict=True
        ):
            require_close("NumPy", output, product.throughput.value, 0.003)
            require_close("NumPy", levels[0], product.buffers[0].level.value, 0.1)
        ours = len(line.stations) * _SLOTS / seconds
        figures.show(f"{name}, NumPy, million machine-slots a second", peer / 1e6)
        figures.show(f"{name}, million machine-slots a second", ours / 1e6)
        figures.show(f"{name} over NumPy", ours / peer, least=10)


def published_lines() -> list[tl.SlottedLine]:
    cases = json.loads((EXAMPLES.parent / "tests/data/slotted_lines.json").read_text())["cases"]
    return [
        tl.SlottedLine(
            [
                tl.SlottedStation(failure=failure, repair=repair)
                for failure, repair in zip(case["failure"], case["repair"], strict=True)
            ],
            case["buffers"],
            mix=case["mix"],
        )
        for case in cases
        if "mix" in case
    ]


def random_line(seed: int, products: int) -> tl.SlottedLine:
    rng = np.random.default_rng(seed)

    def machine() -> tl.SlottedStation:
        modes = rng.integers(1, 4)
        repair = np.exp(rng.uniform(np.log(0.02), np.log(0.8), modes))
        downtime = rng.uniform(0.02, 0.3) * rng.dirichlet(np.ones(modes))
        return tl.SlottedStation(failure=downtime * repair, repair=repair)

    count, share = rng.integers(3, 11), rng.uniform(0.1, 0.9)
    machines = [machine() for _ in range(count)]
    buffers = rng.integers(4, 31, (count - 1, products))
    return tl.SlottedLine(machines, buffers, mix=[share, 1 - share] if products == 2 else None)


def accuracy(figures: Figures, name: str, lines: list[tl.SlottedLine], most: float | None) -> None:
    rates, levels, seconds, sweeps = [], [], [], []
    for line in lines:
        found = tl.evaluate(line, method="decomposition")
        truth = tl.evaluate(line, method="simulation", threads=1)
        seconds.append(found.details["seconds"])
        sweeps.append(found.details["sweeps"])
        sizes = np.array(line._places()).T
        for ours, true, places in zip(found.products, truth.products, sizes, strict=True):
            rates.append(100 * abs(ours.throughput.value / true.throughput.value - 1))
            for one, other, size in zip(ours.buffers, true.buffers, places, strict=True):
                levels.append(100 * abs(one.level.value - other.level.value) / size)
    figures.show(f"{name}, mean error of a product's throughput, %", np.mean(rates))
    figures.show(f"{name}, worst, %", max(rates), most=most)
    figures.show(f"{name}, mean error of a level, % of its places", np.mean(levels))
    figures.show(f"{name}, worst, %", max(levels))
    figures.show(f"{name}, median milliseconds", 1000 * np.median(seconds))
    figures.show(f"{name}, most sweeps", max(sweeps))


def run(figures: Figures) -> None:
    speed(figures)
    accuracy(figures, "the paper's lines", published_lines(), 3.5)
    for name, products in (("one product", 1), ("two products", 2)):
        lines = [random_line(seed, products) for seed in _SEEDS]
        accuracy(figures, f"random lines, {name}", lines, None)
