"""A cyclic line by the recursion for departure times."""

from collections.abc import Sequence

from ... import _core
from ..._host import require_memory
from ..._results._cyclic_line import CyclicLineResult
from ...models._cyclic_line import CyclicLine
from ...models._line import Line
from ...models._station import Station
from .._shared._context import DEFAULT_PRECISION, REPLICATIONS, RunContext
from .._shared._replications import seeding
from ..plant._flows import FILLABLE
from ..plant._from_line import spec_of
from ..plant._run_length import RunLengthBounds, run_length_bounds
from ..plant._simulated_result import result_of
from ..plant._simulation import run_replications
from ._pooling import by_type, loads, period, pooled

_WORK_OF_AN_OPERATION = 3
_BYTES_A_STREAM = 1500
_CYCLES_IN_WARM_UP = 32


def simulate_cyclic_line(line: CyclicLine, context: RunContext) -> CyclicLineResult:
    context.report("Setting up the simulation")
    simulator = Simulator(line, REPLICATIONS)
    replications = simulator.start(line._order(), context.options.seed, context)
    result = run_replications(
        spec_of(pooled(line)),
        replications,
        _run_length_bounds(line, context),
        _WORK_OF_AN_OPERATION,
        context,
        result_of,
    )
    return by_type(line, result)


class Simulator:
    """Starts replications of one line under any order of the same mix of jobs."""

    def __init__(self, line: CyclicLine, replications: int) -> None:
        streams = len(line.job_types) * (len(line.buffers) + 1)
        places = sum(size for size in line.buffers if size <= FILLABLE)
        needed = replications * (_BYTES_A_STREAM * streams + 8 * places) + 2e5 * len(line.buffers)
        require_memory(needed, "the simulation")
        self._replications = replications
        self._times = [
            [time._law() for time in times]
            for times in zip(*(kind.times for kind in line.job_types), strict=True)
        ]
        self._places = [0, *(int(n) if n <= FILLABLE else _core.UNLIMITED for n in line.buffers)]
        self._shares = line._shares()

    def start(self, order: Sequence[int], seed: int, context: RunContext) -> _core.Replications:
        line = _core.SimulatedCyclicLine(self._times, self._places, order, self._shares)
        return _core.simulate_cyclic_line(line, seeding(seed, self._replications), context.poll)


def _run_length_bounds(line: CyclicLine, context: RunContext) -> RunLengthBounds:
    """Each type that matters must be seen as often as if the line made nothing else."""
    harmless = max(loads(line)) * (context.options.precision or DEFAULT_PRECISION) / 20
    stations = len(line.buffers) + 1
    run = 0.0
    for kind, share in zip(line.job_types, line._shares(), strict=True):
        context.poll()
        if share * sum(time.mean for time in kind.times) < harmless / len(line.job_types):
            continue
        alone = Line([Station(time=time) for time in kind.times], line.buffers)
        run = max(run, run_length_bounds(spec_of(alone), context).least_run / share)
    cycles = _CYCLES_IN_WARM_UP * len(period(line._order()))
    return RunLengthBounds(
        events=stations,
        least_warm_up=max(512, 16 * stations, cycles, run / 3),
        least_run=max(run, cycles),
        modes=[[]] * stations,
    )
