"""Cyclic lines that several tests share."""

import numpy as np

import taktline as tl


def cyclic(means, buffers, scv=1.0, **more):
    """`means` is [station][type], and the types are named A, B, C and so on."""
    types = [
        tl.JobType(chr(ord("A") + index), times=[tl.fit(mean, scv) for mean in row])
        for index, row in enumerate(zip(*means, strict=True))
    ]
    return tl.CyclicLine(types, buffers, **more)


def random_cyclic(seed, *, mixed=False, stations=None, scvs=(0.4, 0.7, 1, 1, 3)):
    """A small line with phase-type times, some of which can start in either of two phases."""
    rng = np.random.default_rng(seed)
    count, names = stations or rng.integers(2, 4), list("ABC"[: rng.integers(2, 4)])

    def time():
        mean = rng.uniform(0.3, 2)
        if len(scvs) > 1 and rng.random() < 0.2:
            return tl.Hyperexponential(probabilities=[0.3, 0.7], rates=[0.5 / mean, 2 / mean])
        return tl.fit(mean, rng.choice(scvs))

    types = [tl.JobType(name, times=[time() for _ in range(count)]) for name in names]
    buffers = rng.integers(0, 3, count - 1)
    if mixed:
        return tl.CyclicLine(types, buffers, mix=rng.uniform(1, 3, len(names)))
    sequence = rng.permutation([*names, *rng.choice(names, rng.integers(3))])
    return tl.CyclicLine(types, buffers, sequence=sequence.tolist())
