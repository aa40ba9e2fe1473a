"""Charts as Matplotlib figures, narrow enough to be read on a phone."""

import io
import math
import textwrap
import threading
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyBboxPatch
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from .._charts import Bars, Chart, Curve, Drawing
from .._wording import printable

# From the palette of Okabe and Ito, which stays distinct with any kind of colour blindness.
_BLUE, _ORANGE, _SKY, _VERMILION, _GREEN, _PURPLE = _COLOURS = (
    "#0072B2",
    "#E69F00",
    "#56B4E9",
    "#D55E00",
    "#009E73",
    "#CC79A7",
)
_INK, _FAINT = "#1c2430", "#c9cfd6"
_WIDTH, _FONT = 4.7, 9.5  # inches, points
_MOST_NAMED = 30  # more bars than this stand upright and are numbered
_MOST_DRAWN = 200

# Users' text goes through this, so that `$x$` is never read as a formula.
_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False, "color": _INK, "fontsize": _FONT}
_SETTINGS = threading.Lock()  # Matplotlib's are global


class _Figure(Figure):
    def _repr_svg_(self) -> str:
        return as_svg(self)


def draw(chart: Chart, titled: bool = True) -> Figure:
    figure = _Figure(figsize=(_WIDTH, 3), layout="constrained", dpi=150)
    axes = figure.add_subplot()
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(_FAINT)
    axes.tick_params(labelsize=_FONT, color=_FAINT, labelcolor=_INK)
    axes.set_axisbelow(True)
    if isinstance(chart, Bars):
        height = _bars(axes, chart)
    else:
        height = _curve(axes, chart) if isinstance(chart, Curve) else _line(axes, chart)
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


def _bars(axes: Axes, chart: Bars) -> float:
    count, upright = len(chart.labels), len(chart.labels) > _MOST_NAMED
    places, thickness = np.arange(1, count + 1), 1.0 if upright else 0.7
    values, names = (axes.yaxis, axes.xaxis) if upright else (axes.xaxis, axes.yaxis)

    def bars(start: Any, end: Any, **style: Any) -> None:
        if upright:
            edges = np.arange(count + 1) + 0.5
            axes.stairs(end, edges, baseline=start, fill=True, linewidth=0, **style)
        else:
            axes.barh(places, end - start, thickness, start, **style)

    ends = np.zeros(count)
    if any(map(math.isfinite, chart.capacities)):
        bars(ends, np.nan_to_num(chart.capacities, posinf=0), color="#e3e7eb", label="Size")
    for number, (name, part) in enumerate(chart.parts.items()):
        bars(ends, ends := ends + part, color=_COLOURS[number % len(_COLOURS)], label=name)
    if any(chart.errors) and not upright:
        axes.errorbar(ends, places, xerr=chart.errors, fmt="none", ecolor=_INK, linewidth=0.8)

    long = max(map(len, chart.labels)) > 24
    if upright:
        names.set_label_text(f"{chart.noun} number", **_TEXT)
        axes.set_xlim(0.5, count + 0.5)
    else:
        labels = [_short(label, 26 if long else 24, 1 + long) for label in chart.labels]
        axes.set_yticks(places, labels, **_with(_TEXT, fontsize=_FONT - long))
        axes.set_ylim(count + 0.6, 0.4)
        axes.tick_params(axis="y", length=0)
    values.set_label_text(printable(chart.axis), **_TEXT)
    values.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    values.grid(color=_FAINT, linewidth=0.5)
    if chart.shares:
        values.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:g}%"))
    keyed = len(axes.get_legend_handles_labels()[0]) > 1
    if keyed and isinstance(axes.figure, Figure):
        legend = axes.figure.legend(
            loc="outside lower center", ncols=4, frameon=False, handlelength=1, columnspacing=1.2
        )
        for text in legend.get_texts():
            text.set(**_TEXT)
    return (2.8 if upright else 0.7 + count * (0.36 if long else 0.24)) + 0.3 * keyed


def _curve(axes: Axes, chart: Curve) -> float:
    style = "steps-post" if chart.steps else "default"
    axes.plot(
        chart.x, chart.y, color=_BLUE, drawstyle=style, marker="o" * (len(chart.x) < 15), ms=4
    )
    if any(chart.errors):
        axes.errorbar(chart.x, chart.y, chart.errors, fmt="none", ecolor=_BLUE, linewidth=0.8)
    middle = (min(chart.x) + max(chart.x)) / 2
    for name, (x, y) in chart.marks.items():
        axes.plot(x, y, "D", color=_VERMILION, markersize=6)
        side = "left" if x <= middle * 1.4 else "right"
        offset = (7 if side == "left" else 0, -14)
        axes.annotate(name, (x, y), offset, textcoords="offset points", ha=side, **_TEXT)
    axes.set_xlabel(_short(chart.x_axis, 60), **_TEXT)
    axes.set_ylabel(_short(chart.y_axis, 36), **_TEXT)
    axes.grid(color=_FAINT, linewidth=0.5)
    if all(x == int(x) for x in chart.x):
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    if chart.shares:
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    return 2.9


def _line(axes: Axes, chart: Drawing) -> float:
    """In rows, like text. Each station has a square of 1 by 1, and its buffer the right of it."""
    count = min(len(chart.names), _MOST_DRAWN)
    named = count <= 24
    across = max(3, min(count, 4)) if named else 8
    rows, tall = math.ceil(count / across), 0.62 if named else 0.72
    centred = _with(_TEXT, ha="center", va="center", fontsize=8 if named else 7)
    wide = 0.66 if named else 0.5
    links = []
    for j, name in enumerate(chart.names[:count]):
        x, y = j % across, -(j // across) * tall
        slowest = name == chart.bottleneck
        axes.add_artist(
            FancyBboxPatch(
                (x + 0.04, y - 0.19),
                wide - 0.06,
                0.38,
                "round,pad=0.03",
                facecolor="#fbe3d4" if slowest else "#e5f1f8",
                edgecolor=_VERMILION if slowest else _BLUE,
                linewidth=2 if slowest else 0.8,
            )
        )
        label = str(j + 1)
        if named:
            label = _short(name, 44 // across, 2) + (
                f"\n{_short(chart.notes[j], 14)}" if chart.notes else ""
            )
        axes.text(x + wide / 2 + 0.01, y, label, **centred)
        if slowest and named:
            axes.text(x + wide / 2, y - 0.29, "bottleneck", **_with(centred, weight="bold"))
        if j < len(chart.buffers):
            links.append([(x + wide + 0.02, y), (x + 1.01, y)])
            middle, radius = x + (wide + 1.02) / 2, 0.125 if named else 0.19
            axes.add_artist(Circle((middle, y), radius, facecolor="white", edgecolor="#7a8490"))
            axes.text(middle, y, chart.buffers[j], **_with(centred, fontsize=7))
    axes.add_artist(LineCollection(links, color="#7a8490", linewidth=0.8, zorder=0))
    for artist in (*axes.patches, *(() if named else axes.texts)):
        artist.set_in_layout(False)  # they lie within the axes, and measuring them is slow
    if count < len(chart.names):
        axes.set_title(f"The first {count} of {len(chart.names):,} stations", **_TEXT)
    axes.set(xlim=(-0.03, across + 0.03), ylim=(-(rows - 1) * tall - 0.37, 0.27), aspect="equal")
    axes.set_axis_off()
    return _WIDTH / across * (rows * tall + 0.05) + 0.1
