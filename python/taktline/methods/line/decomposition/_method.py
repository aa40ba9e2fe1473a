"""The decomposition as a method: from a line to its result."""

from collections.abc import Sequence
from itertools import pairwise

from ...._results._line import LineResult
from ...._wording import counted
from ....models._line import Line
from ..._shared._context import RunContext
from ..._shared._effort import sweep_effort
from .._fitted import report_fitted
from .._stages import Stage, stages_of
from ._errors import Evidence, errors
from ._extrapolation import distance, extrapolate
from ._layout import Frame, frame, lay_out, narrowed, require_room, widened
from ._profile import Profile, solve
from ._result import result_of
from ._stand_ins import StandIns, memoryless, stand_ins
from .fluid import _method as _fluid

_MOST_SIZED_AHEAD = 5000  # laying out more stations takes seconds, so that is left to the run


def admit(line: Line) -> None:
    if len(line.stations) <= _MOST_SIZED_AHEAD and not _fluid.suits(line):
        require_room(lay_out(stand_ins(stages_of(line)).nearest, 2), _labels(line))


def decompose(line: Line, context: RunContext) -> LineResult:
    """Only windows have a width, so giving one asks for them."""
    if _fluid.suits(line) and not context.options.width:
        return _fluid.decompose(line, context)
    return _by_windows(line, context)


def _by_windows(line: Line, context: RunContext) -> LineResult:
    stages = stages_of(line)
    models = stand_ins(stages)
    frames = lay_out(models.nearest, context.options.width)
    require_room(frames, _labels(line))
    iterations = []

    def solved(model: Sequence[Stage], layout: Sequence[Frame]) -> Profile:
        profile = solve(model, layout, context)
        iterations.append(profile.iteration)
        return profile

    def alike(model: Sequence[Stage]) -> Profile:
        return solved(model, [frame(model, each.span) for each in frames])

    answer = narrow = nearest = solved(models.nearest, frames)
    if len(frames) > 1 and any(len(each.span) > 2 for each in frames):
        narrow = solved(models.nearest, narrowed(models.nearest, frames))
    if models.rougher:
        steps = distance(stages, models.nearest, models.rougher)
        answer = extrapolate(stages, answer, alike(models.rougher), nearest, steps)
    if not context.options.width and any(tight := _tight_buffers(stages, frames)):
        plain = memoryless(models.nearest)
        wider = widened(plain, frames, tight)
        if [each.span for each in wider] != [each.span for each in frames]:
            answer = extrapolate(stages, answer, alike(plain), solved(plain, wider))

    off = errors(Evidence(stages, frames, answer, nearest, narrow, bool(models.fitted)))
    worst = max(iterations, key=lambda each: each.gap)
    solutions = 2 if models.rougher else 1  # an extrapolation solves a second line
    effort = solutions * sweep_effort(len(line.stations), sum(each.states for each in frames))
    details = worst.report(context, effort) | _describe(line, frames, models, context)
    return result_of(line, answer, off, details)


def _tight_buffers(stages: Sequence[Stage], frames: Sequence[Frame]) -> list[bool]:
    """Over these, narrow windows overstate the loss by about the same factor for any times."""
    if len(frames) == 1 or all(len(each.span) > 3 for each in frames):
        return []
    return [False] + [
        after.places <= min(2, before.station.time.scv + after.station.time.scv)
        for before, after in pairwise(stages)
    ]


def _labels(line: Line) -> list[str]:
    return ["the supply"] * bool(line.supply) + list(map(line._label, range(len(line.stations))))


def _describe(
    line: Line, frames: Sequence[Frame], models: StandIns, context: RunContext
) -> dict[str, object]:
    labels = _labels(line)
    fitted = [labels[index] for index in models.fitted]
    report_fitted(fitted, context, in_errors=True)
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
