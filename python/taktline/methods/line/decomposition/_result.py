"""From the measures that a decomposition found, and their errors, to a result."""

from ...._results._estimate import Estimate
from ...._results._line import LineResult
from ....models._line import Line
from ..._shared._statistics import Array
from ...plant._from_line import spec_of
from ...plant._measures import Column, line_result
from ._errors import Errors
from ._profile import Profile


def result_of(line: Line, answer: Profile, off: Errors, details: dict[str, object]) -> LineResult:
    first = int(line.supply is not None)
    return line_result(
        spec_of(line),
        "decomposition",
        Estimate(answer.starts, off.starts),
        [
            _estimates(answer.servers[j, : Column.PARTS], off.servers[j])
            for j in range(first, len(answer.servers))
        ],
        _estimates(answer.levels[first:], off.levels[first:]),
        Estimate(answer.wip(first), off.wip),
        details,
    )


def _estimates(values: Array, errors: Array) -> list[Estimate]:
    return [Estimate(*pair) for pair in zip(values.tolist(), errors.tolist(), strict=True)]
