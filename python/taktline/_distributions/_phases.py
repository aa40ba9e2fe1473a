"""Phase-type distributions in the sparse form that Markov chains are built from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from .. import _core

END = -1

Steps = list[tuple[int, float]]


def reached(starts: Iterable[int], successors: Sequence[Iterable[int]]) -> set[int]:
    seen = set(starts)
    waiting = list(seen)
    while waiting:
        for phase in successors[waiting.pop()]:
            if phase != END and phase not in seen:
                seen.add(phase)
                waiting.append(phase)
    return seen


@dataclass(frozen=True)
class Phases:
    """Where a time starts, with what probability, and the rates out of each phase."""

    start: Steps
    steps: list[Steps]  # to another phase, or to END

    @classmethod
    def trimmed(cls, start: Steps, steps: list[Steps]) -> Self:
        """Without the steps that never happen and the phases that are never reached."""
        start = [(phase, chance) for phase, chance in start if chance > 0]
        steps = [[(to, rate) for to, rate in row if rate > 0] for row in steps]
        kept = sorted(reached(dict(start), [dict(row) for row in steps]))
        number = {END: END} | {phase: new for new, phase in enumerate(kept)}
        total = sum(chance for _, chance in start)
        return cls(
            [(number[phase], chance / total) for phase, chance in start],
            [[(number[to], rate) for to, rate in steps[phase]] for phase in kept],
        )

    @classmethod
    def in_series(cls, rates: Sequence[float], going_on: Sequence[float]) -> Self:
        steps = [
            [(phase + 1, rate * chance), (END, rate * (1 - chance))]
            for phase, (rate, chance) in enumerate(zip(rates, [*going_on, 0.0], strict=True))
        ]
        return cls.trimmed([(0, 1.0)], steps)

    def matrices(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The initial probabilities and the generator among the phases."""
        size = len(self.steps)
        initial, generator = np.zeros(size), np.zeros((size, size))
        for phase, chance in self.start:
            initial[phase] = chance
        for phase, row in enumerate(self.steps):
            for to, rate in row:
                generator[phase, phase] -= rate
                if to != END:
                    generator[phase, to] += rate
        return initial, generator

    def moments(self) -> tuple[float, float]:
        """The mean and the squared coefficient of variation."""
        initial, generator = self.matrices()
        remaining = np.linalg.solve(-generator, np.ones(len(initial)))
        mean = float(initial @ remaining)
        return mean, float(2 * initial @ np.linalg.solve(-generator, remaining) / mean**2 - 1)

    def law(self) -> _core.Law:
        initial, generator = self.matrices()
        stays = -1 / generator.diagonal()
        jumps = generator * stays[:, None]
        np.fill_diagonal(jumps, 0)
        first = initial.cumsum()
        first[self.start[-1][0] :] = 1  # rounding must not let a time end before it starts
        parameters = np.concatenate([stays, jumps.cumsum(axis=1).ravel(), first])
        return _core.Law(_core.Family.phase_type, parameters.tolist())

    def compiled(self) -> _core.Phases:
        return _core.Phases(self.start, self.steps)
