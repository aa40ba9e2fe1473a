"""The decomposition as a method: from a line to its result."""

from collections.abc import Sequence

from ...._results._estimate import Estimate
from ...._results._line import LineResult
from ...._wording import counted
from ....models._line import Line
from ..._job import Job
from ..._statistics import Array
from .._measures import Column, line_result
from .._stages import stages_of
from ._errors import Evidence, errors
from ._extrapolation import distance, extrapolate
from ._layout import Frame, frame, lay_out, narrowed, require_room
from ._profile import solve
from ._stand_ins import StandIns, stand_ins


def admit(line: Line) -> None:
    require_room(lay_out(stand_ins(stages_of(line)).nearest, 2), _labels(line))


def decompose(line: Line, job: Job) -> LineResult:
    stages = stages_of(line)
    models = stand_ins(stages)
    frames = lay_out(models.nearest, job.options.width)
    require_room(frames, _labels(line))
    solved = [nearest := solve(models.nearest, frames, job)]

    narrow, answer = nearest, nearest
    if len(frames) > 1 and any(len(each.span) > 2 for each in frames):
        solved.append(narrow := solve(models.nearest, narrowed(models.nearest, frames), job))
    if models.rougher:
        same = [frame(models.rougher, each.span) for each in frames]
        solved.append(rougher := solve(models.rougher, same, job))
        far = distance(stages, models.nearest, models.rougher)
        answer = extrapolate(stages, nearest, rougher, far)

    first = len(stages) - len(line.stations)
    off = errors(Evidence(stages, frames, answer, nearest, narrow, bool(models.fitted)))
    worst = max((profile.iteration for profile in solved), key=lambda each: each.gap)
    details = worst.report(job) | _describe(line, frames, models, job)
    return line_result(
        line,
        "decomposition",
        Estimate(answer.starts, off.starts),
        [
            _estimates(answer.servers[j, : Column.PARTS], off.servers[j])
            for j in range(first, len(stages))
        ],
        _estimates(answer.levels[first:], off.levels[first:]),
        Estimate(answer.wip(first), off.wip),
        details,
    )


def _estimates(values: Array, errors: Array) -> list[Estimate]:
    return [Estimate(*pair) for pair in zip(values.tolist(), errors.tolist(), strict=True)]


def _labels(line: Line) -> list[str]:
    return ["the supply"] * bool(line.supply) + list(map(line._label, range(len(line.stations))))


def _describe(line: Line, frames: Sequence[Frame], models: StandIns, job: Job) -> dict[str, object]:
    labels = _labels(line)
    fitted = [labels[index] for index in models.fitted]
    if fitted:
        others = f" and {counted(len(fitted) - 1, 'other')}" if len(fitted) > 1 else ""
        job.warnings.append(
            f"times of {fitted[0]}{others} were fitted by their moments; the errors allow for that"
        )
    widths = [len(each.span) for each in frames]
    width = " to ".join(map(str, sorted({min(widths), max(widths)})))
    summary = f"{counted(len(frames), 'window')} of width {width}."
    if models.rougher:
        summary += " Regular times are extrapolated from more variable ones."
    return {
        "summary": f"{summary} Errors are estimates of the model's.",
        "windows": len(frames),
        "widths": [min(widths), max(widths)],
        "states": int(sum(each.states for each in frames)),
        "fitted": fitted,
        "extrapolated": bool(models.rougher),
    }
