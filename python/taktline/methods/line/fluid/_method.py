import numpy as np
from ...._results._estimate import Estimate
from .._measures import line_result
from ._profile import solve
from ._stops import stops_of
from ._sweeps import Pairs, BUNCHING
def suits(line): return any(s.failures for s in line.stations) and not line.supply
def decompose(line, job):
    a = solve(line, Pairs(stops_of(line), job), BUNCHING)
    E = lambda v: [Estimate(float(x), 0.) for x in v]
    return line_result(line, "decomposition", Estimate(a.starts, 0.), [E(r[:4]) for r in a.servers], E(a.levels), Estimate(a.wip(0), 0.), a.iteration.report(job))
