"""The charts of a report, as Matplotlib figures.

The figures do not belong to pyplot. Save one with its `savefig`, or end a notebook cell with it.
"""

from typing import TYPE_CHECKING, Any, Unpack

from .._charts import Chart
from .._errors import InputError
from .._results._result import Result
from .._wording import shown
from ..design._capacity._sensitivity import Sensitivity
from ..design._search._options import SearchOptions
from ..models._model import Model
from . import _content

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = ["charts", "gains", "lead_times", "levels", "line", "shares", "tradeoff"]


def line(model: Model[Any], result: Result | None = None) -> "Figure":
    """A drawing of the stations and buffers, from left to right, with a key to its symbols.

    A long one is wrapped into bands. Of more than 600 stations, buffers and exits, or 1,000 links,
    it shows those nearest to the bottleneck, and says so.

    Args:
        model: A `Plant`, or a line of any kind that has buffers between its stations.
        result: What `evaluate` gave for it, to mark the bottleneck. With None, the default, nothing
            is marked.
    """
    return _draw(_content.drawing(model, result), "a drawing needs a plant or a line of stations")


def shares(result: Result) -> "Figure":
    """A bar chart of the time that each station is working, blocked, starved and down.

    Args:
        result: What `evaluate` gave for a line or a plant.
    """
    return _draw(_of(result).get("shares"), "this result has no stations")


def levels(result: Result, model: Model[Any] | None = None) -> "Figure":
    """A bar chart of the mean level of each buffer.

    Args:
        result: What `evaluate` gave for a line or a plant with at least one buffer.
        model: That model, to show the sizes of its buffers too. With None, the default, they are
            left out.
    """
    return _draw(_of(result, model).get("levels"), "this result has no buffers")


def charts(result: Result, model: Model[Any] | None = None) -> dict[str, "Figure"]:
    """Every chart that needs no further evaluation, in a dictionary by name.

    Args:
        result: What `evaluate` gave for a model of any kind.
        model: That model, to show the sizes of its buffers beside their levels. With None, the
            default, they are left out.
    """
    return {name: _draw(chart, "") for name, chart in _of(result, model).items()}


def gains(sensitivity: Sensitivity) -> "Figure":
    """A bar chart of the ten changes that gain most, as shares of today's throughput.

    Args:
        sensitivity: The answer of `design.sensitivity`.
    """
    if not isinstance(sensitivity, Sensitivity):
        raise InputError(f"give the answer of design.sensitivity, got {shown(sensitivity)}")
    return _draw(_content.gains(sensitivity), "there are no changes to show")


def tradeoff(model: Model[Any], **options: Unpack[SearchOptions]) -> "Figure":
    """A curve of the throughput against the buffer space, cards or pallets.

    It evaluates the model with more and with fewer of them, in today's proportions. For a line that
    meets all its demand it shows the capacity.

    Args:
        model: A line with finite buffers, cards or pallets.
        **options: `method`, `precision`, `seed`, `threads`, `time_limit` and `progress`, as for the
            searches of `taktline.design`. `precision` is 0.008 by default.
    """
    chart = _content.computed(_content.tradeoff, model, options)
    return _draw(chart, "this model has no finite buffers, cards or pallets")


def lead_times(model: Model[Any], **options: Unpack[SearchOptions]) -> "Figure":
    """A curve of the share of parts that get through within each lead time, from a simulation.

    Args:
        model: A model whose simulation follows single parts, such as a `Line` or a `CyclicLine`.
        **options: `precision`, `seed`, `threads`, `time_limit` and `progress`, as for `evaluate`,
            but `precision` is 0.008 by default. A `method` has no effect.
    """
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
