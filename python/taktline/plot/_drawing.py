"""Charts as Matplotlib figures, narrow enough to be read on a phone."""

import io
import math
import textwrap
import threading
import warnings
from collections.abc import Iterator
from itertools import cycle
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from .._charts import MOST_NAMED, Bars, Chart, Curve, Drawing
from .._wording import printable
from ._flow._figure import paint
from ._palette import BLUE, COLOURS, FAINT, INK, VERMILION, WHITE

_WIDTH, _FONT = 4.7, 9.5  # inches, points
_DPI = 150
_LEGEND_COLUMNS = 4
_BARS_IN_ROW, _MOST_ROWS, _TICK = 35, 6, 5  # every fifth bar has its number under it
_PALE = {"Off"}  # the parts of a bar that are nobody's loss

# Users' text goes through this, so that `$x$` is never read as a formula.
_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False, "color": INK, "fontsize": _FONT}
_SETTINGS = threading.Lock()  # Matplotlib's are global


class _Figure(Figure):
    def _repr_svg_(self) -> str:
        return as_svg(self)


def draw(chart: Chart, titled: bool = True) -> Figure:
    if isinstance(chart, Drawing):
        paint(figure := _Figure(dpi=_DPI), chart)
        return figure
    figure = _Figure(figsize=(_WIDTH, 3), layout="constrained", dpi=_DPI)
    height = _bars(figure, chart) if isinstance(chart, Bars) else _curve(_axes(figure), chart)
    if titled:
        figure.suptitle(printable(chart.title), **_with(_TEXT, fontsize=11, weight="bold"))
    figure.set_figheight(height + 0.3 * titled)
    return figure


def as_svg(figure: Figure, salt: str = "") -> str:
    """With its text as text, which a browser can show in any script."""
    drawn = io.StringIO()
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": f"taktline{salt}"}
    with _SETTINGS, matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(
            drawn, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    text = drawn.getvalue()
    return text[text.index("<svg") :]


def _with(style: dict[str, Any], **changes: Any) -> dict[str, Any]:
    return style | changes


def _short(text: str, width: int, lines: int = 1) -> str:
    more = "\N{HORIZONTAL ELLIPSIS}"
    rows = textwrap.wrap(printable(text), width) or [""]
    if len(rows) > lines:
        rows[lines - 1] = " ".join(rows[lines - 1 :])[: width - 1] + more
    return "\n".join(rows[:lines])


def _axes(figure: Figure, rows: int = 1, row: int = 0) -> Axes:
    axes = figure.add_subplot(rows, 1, row + 1, sharey=figure.axes[0] if row else None)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(FAINT)
    axes.tick_params(labelsize=_FONT, color=FAINT, labelcolor=INK)
    axes.set_axisbelow(True)
    return axes


def _bars(figure: Figure, chart: Bars) -> float:
    height = (_numbered_bars if len(chart.labels) > MOST_NAMED else _named_bars)(figure, chart)
    handles, names = figure.axes[0].get_legend_handles_labels()
    if len(names) <= 1:
        return height
    legend = figure.legend(
        handles,
        names,
        loc="outside lower center",
        ncols=_LEGEND_COLUMNS,
        frameon=False,
        handlelength=1,
        columnspacing=1.2,
    )
    for text in legend.get_texts():
        text.set(**_TEXT)
    return height + 0.1 + 0.2 * math.ceil(len(names) / _LEGEND_COLUMNS)


def _layers(chart: Bars) -> Iterator[tuple[Any, Any, dict[str, Any]]]:
    """Where each layer of the bars starts and ends, and its style."""
    ends = np.zeros(len(chart.labels))
    if any(map(math.isfinite, chart.capacities)):
        yield ends, np.nan_to_num(chart.capacities, posinf=0), {"color": "#e3e7eb", "label": "Size"}
    for (name, part), colour in zip(chart.parts.items(), cycle(COLOURS)):
        starts, ends = ends, ends + part
        yield starts, ends, {"color": FAINT if name in _PALE else colour, "label": name}


def _scale(values: Axis, chart: Bars, steps: int) -> None:
    values.set_major_locator(MaxNLocator(steps, steps=[1, 2, 2.5, 5, 10]))
    values.grid(color=FAINT, linewidth=0.5)
    if chart.shares:
        values.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:g}%"))


def _named_bars(figure: Figure, chart: Bars) -> float:
    axes, count = _axes(figure), len(chart.labels)
    places = np.arange(1, count + 1)
    for start, end, style in _layers(chart):
        axes.barh(places, end - start, 0.7, start, **style)
    if any(chart.errors):
        axes.errorbar(end, places, xerr=chart.errors, fmt="none", ecolor=INK, linewidth=0.8)
    long = max(map(len, chart.labels)) > 24
    labels = [_short(label, 26 if long else 24, 1 + long) for label in chart.labels]
    axes.set_yticks(places, labels, **_with(_TEXT, fontsize=_FONT - long))
    axes.set_ylim(count + 0.6, 0.4)
    axes.tick_params(axis="y", length=0)
    axes.set_xlabel(printable(chart.axis), **_TEXT)
    _scale(axes.xaxis, chart, 5)
    return 0.7 + count * (0.36 if long else 0.24)


def _numbered_bars(figure: Figure, chart: Bars) -> float:
    """They stand apart in rows, so that each can be found by its number, unless they are many."""
    count = len(chart.labels)
    apart = count <= _MOST_ROWS * _BARS_IN_ROW
    rows = math.ceil(count / _BARS_IN_ROW) if apart else 1
    across = _TICK * math.ceil(count / rows / _TICK)
    for row in range(rows):
        axes, first = _axes(figure, rows, row), row * across
        shown = slice(first, first + across)
        edges = np.arange(count + 1)[first : first + across + 1] + 0.5
        for start, end, style in _layers(chart):
            axes.stairs(end[shown], edges, baseline=start[shown], fill=True, linewidth=0, **style)
        if apart:
            axes.vlines(edges, 0, 1, WHITE, linewidth=1.5, transform=axes.get_xaxis_transform())
            axes.set_xticks([first + 1, *range(first + _TICK, first + len(edges), _TICK)])
        axes.set_xlim(first + 0.5, first + across + 0.5)
        _scale(axes.yaxis, chart, 3 if rows > 1 else 5)
    axes.set_xlabel(f"{chart.noun} number", **_TEXT)
    figure.supylabel(printable(chart.axis), **_TEXT)
    return max(2.8, 0.4 + 1.05 * rows)


def _curve(axes: Axes, chart: Curve) -> float:
    style = "steps-post" if chart.steps else "default"
    axes.plot(chart.x, chart.y, color=BLUE, drawstyle=style, marker="o" * (len(chart.x) < 15), ms=4)
    if any(chart.errors):
        axes.errorbar(chart.x, chart.y, chart.errors, fmt="none", ecolor=BLUE, linewidth=0.8)
    middle = (min(chart.x) + max(chart.x)) / 2
    for name, (x, y) in chart.marks.items():
        axes.plot(x, y, "D", color=VERMILION, markersize=6)
        side = "left" if x <= middle * 1.4 else "right"
        offset = (7 if side == "left" else 0, -14)
        axes.annotate(name, (x, y), offset, textcoords="offset points", ha=side, **_TEXT)
    axes.set_xlabel(_short(chart.x_axis, 60), **_TEXT)
    axes.set_ylabel(_short(chart.y_axis, 36), **_TEXT)
    axes.grid(color=FAINT, linewidth=0.5)
    is_whole = all(x == int(x) for x in chart.x)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=is_whole, steps=[1, 2, 2.5, 5, 10]))
    if chart.shares:
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    return 2.9
