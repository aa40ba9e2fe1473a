"""The charts of a report, as Matplotlib figures.

The figures do not belong to pyplot. Save one with its `savefig`, or end a notebook cell with it.
"""

from typing import TYPE_CHECKING, Any, Unpack

from .._charts import Chart
from .._errors import InputError
from .._results._result import Result
from .._wording import shown
from ..design._asking import SearchOptions
from ..design._sensitivity import Sensitivity
from ..models._model import Model
from . import _content

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["charts", "gains", "lead_times", "levels", "line", "shares", "tradeoff"]


def line(model: Model[Any], result: Result | None = None) -> "Figure":
    """A drawing of the stations and buffers. With a result, it marks the bottleneck."""
    return _draw(_content.drawing(model, result), "a drawing needs a line of stations")


def shares(result: Result) -> "Figure":
    """How each station spends its time."""
    return _draw(_of(result).get("shares"), "this result has no stations")


def levels(result: Result, model: Model[Any] | None = None) -> "Figure":
    """The mean level of each buffer. With the model, it shows their sizes too."""
    return _draw(_of(result, model).get("levels"), "this result has no buffers")


def charts(result: Result, model: Model[Any] | None = None) -> dict[str, "Figure"]:
    """Every chart that needs no further evaluation, by name, for a result of any kind."""
    return {name: _draw(chart, "") for name, chart in _of(result, model).items()}


def gains(sensitivity: Sensitivity) -> "Figure":
    """The ten changes that gain most."""
    if not isinstance(sensitivity, Sensitivity):
        raise InputError(f"give the answer of design.sensitivity, got {shown(sensitivity)}")
    return _draw(_content.gains(sensitivity), "there are no changes to show")


def tradeoff(model: Model[Any], **options: Unpack[SearchOptions]) -> "Figure":
    """Throughput against the buffer space, cards or pallets, in today's proportions."""
    chart = _content.computed(_content.tradeoff, model, options)
    return _draw(chart, "this model has no finite buffers, cards or pallets")


def lead_times(model: Model[Any], **options: Unpack[SearchOptions]) -> "Figure":
    """The distribution of the lead time, from a simulation."""
    chart = _content.computed(_content.lead_times, model, options)
    return _draw(chart, "the simulation of this model does not follow single parts")


def _of(result: Result, model: Model[Any] | None = None) -> dict[str, Chart]:
    if not isinstance(result, Result):
        raise InputError(f"result must be the answer of evaluate, got {shown(result)}")
    return _content.of_result(result, model)


def _draw(chart: Chart | None, otherwise: str) -> "Figure":
    from ._drawing import draw

    if chart is None:
        raise InputError(otherwise)
    return draw(chart)
