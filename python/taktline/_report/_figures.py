"""The figures of a report, as the page's template takes them."""

from collections.abc import Mapping
from typing import Any

from markupsafe import Markup

from .._charts import Bars, Chart, Curve, Drawing
from .._results._hours import OEE_IN_WORDS
from ..plot._drawing import as_svg, draw
from ..plot._flow._picture import PAGE_WIDTH, pictures
from ..plot._flow._svg import svg_of

_CAPTIONS = {
    "shares": "Blocked: no room for a finished part. Starved: no part to work on.",
    "hours": OEE_IN_WORDS,
    "levels": "Buffers before the bottleneck tend to be full, and those after it empty.",
    "gains": "Each change on its own. The lines give the errors.",
    "tradeoff": "All in today's proportions.",
}

# A page without scripts cannot wrap a drawing anew, so it holds one for each medium. On paper and
# on a phone these widths shrink by a fifth at most.
_PAPER_WIDTH, _PHONE_WIDTH = 780.0, 440.0
_LEAST_SCALE = 0.75  # a drawing that would have to shrink further scrolls instead
_MOST_SCALE = 1.25  # a small one grows until its names are as large as the text around it


def drawings(charts: Mapping[str, Chart]) -> list[dict[str, Any]]:
    """These take the whole width of the page."""
    return [
        {"title": chart.title, "alternative": chart.summary, "views": _views(chart)}
        for chart in charts.values()
        if isinstance(chart, Drawing)
    ]


def figures(charts: Mapping[str, Chart]) -> list[dict[str, Any]]:
    return [
        {
            "title": chart.title,
            "caption": _CAPTIONS.get(name, ""),
            "alternative": _in_short(chart),
            "svg": Markup(as_svg(draw(chart, titled=False), name)),
        }
        for name, chart in charts.items()
        if not isinstance(chart, Drawing)
    ]


def _views(drawing: Drawing) -> list[dict[str, Any]]:
    """Branches cannot be followed through many short bands, so only a row wraps on a phone."""
    widths = {"screen": PAGE_WIDTH, "paper": _PAPER_WIDTH}
    widths["phone"] = _PHONE_WIDTH if drawing.in_a_row else _PAPER_WIDTH
    drawn = {width: pictures(drawing, width) for width in set(widths.values())}
    views: list[dict[str, Any]] = []
    for medium, width in widths.items():
        bands, key = drawn[width]
        widest = max(band.width for band in bands)
        zoom = min(_MOST_SCALE, max(1.0, PAGE_WIDTH / widest))
        markup = [Markup(svg_of(band, widest, zoom)) for band in bands]
        if not views or views[-1]["bands"] != markup:
            least = 0 if drawing.in_a_row else round(_LEAST_SCALE * widest)
            views.append({"media": [], "bands": markup, "key": key, "least_width": least})
        views[-1]["media"].append(medium)
    return views


def _in_short(chart: Bars | Curve) -> str:
    """For a reader who cannot see it."""
    if isinstance(chart, Bars):
        return f"{chart.title}: a bar chart of {', '.join(chart.parts).lower()}"
    return f"{chart.title}: from {chart.y[0]:.3g} to {chart.y[-1]:.3g}"
