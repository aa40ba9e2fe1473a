"""A chain assembled with NumPy and solved by BiCGSTAB with an incomplete LU preconditioner."""

import numpy as np
from scipy import sparse
from scipy.sparse import linalg


def throughput(stations: int, places: int) -> float:
    # counts[j] holds the parts that station j has finished and station j + 1 has not.
    base = places + 3
    counts = np.indices([base] * (stations - 1), dtype=np.int16).reshape(stations - 1, -1)
    valid = np.ones(counts.shape[1], dtype=bool)
    blocked = [~valid]
    for count in counts[::-1]:
        full = places + 2 - blocked[0]
        valid &= count <= full
        blocked.insert(0, count == full)
    codes, number = np.flatnonzero(valid), np.cumsum(valid) - 1
    size = len(codes)

    strides = [0, *(base**power for power in reversed(range(stations - 1))), 0]
    sources, targets = [], []
    for j in range(stations):
        working = ~blocked[j][codes] & (counts[j - 1, codes] > 0 if j else True)
        sources.append(np.flatnonzero(working))
        targets.append(number[codes[working] - strides[j] + strides[j + 1]])
    source, target = np.concatenate(sources), np.concatenate(targets)
    inflows = sparse.csc_array((np.ones(len(source)), (target, source)), shape=(size, size))
    balance = sparse.csc_array(inflows - sparse.diags_array(inflows.sum(axis=0)))

    # The weight of the first state is fixed at 1.
    matrix, right = balance[1:, 1:], -balance[1:, [0]].toarray().ravel()
    factors = linalg.spilu(matrix, drop_tol=0.05, fill_factor=3, permc_spec="NATURAL")
    preconditioner = linalg.LinearOperator(matrix.shape, factors.solve, dtype=float)
    weights, _ = linalg.bicgstab(matrix, right, np.ones(size - 1), rtol=1e-7, M=preconditioner)
    weights = np.concatenate([[1.0], weights])
    return float(weights[sources[-1]].sum() / weights.sum())
