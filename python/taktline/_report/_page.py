"""A report as one HTML page."""

from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

from .._charts import Bars, Chart, Curve, Drawing
from .._wording import printable, shown
from ..files._disk import PathLike, as_path, write_atomically
from ..methods._call import job_for
from ..methods._progress import Listener
from ..models._display import tables_of
from ..models._model import Model
from ._findings import Findings, investigate

_CAPTIONS = {
    "line": "Parts flow as text is read. A circle gives the places of a buffer.",
    "shares": "Blocked: no room for a finished part. Starved: no part to work on.",
    "levels": "Buffers before the bottleneck tend to be full, and those after it empty.",
    "gains": "Each change on its own. The lines give the errors.",
    "tradeoff": "All in today's proportions.",
}


def report(
    model: Model[Any],
    path: PathLike,
    *,
    method: str = "auto",
    precision: float | None = None,
    parts: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: Listener | bool | None = None,
    horizon: float | None = None,
) -> None:
    """Writes one HTML page on a model of any kind, which needs no network and prints well.

    The options are those of `evaluate`, but `precision` is 0.003 by default. An old file is
    replaced only by a complete one.
    """
    write_report(
        model,
        as_path(path),
        method,
        precision=precision,
        parts=parts,
        seed=seed,
        threads=threads,
        time_limit=time_limit,
        progress=progress,
        horizon=horizon,
    )


def write_report(
    model: Model[Any],
    file: Path,
    method: str,
    reading: Sequence[str] = (),
    name: str | None = None,
    **options: Any,
) -> None:
    """`reading` says how the model's file was read, and `name` stands in if the model has none."""
    with job_for(**options) as job:
        found = investigate(model, method, job)
        job.report("Drawing")
        title = (
            model.name
            or (name or "").replace("-", " ").replace("_", " ").capitalize()
            or found.result._title()
        )
        write_atomically(file, page(found, title, reading, job.options.seed).encode())
        job.warnings = found.doubts


def page(found: Findings, title: str, reading: Sequence[str], seed: int) -> str:
    from jinja2 import Environment, StrictUndefined
    from markupsafe import Markup

    from .. import __version__
    from ..plot._drawing import as_svg, draw

    environment = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: (
            printable(value).replace(" ± ", "\xa0±\xa0") if type(value) is str else value
        ),
    )
    source = files(__package__)
    figures = [
        {
            "title": chart.title,
            "caption": _CAPTIONS.get(name, ""),
            "alternative": _in_short(chart),
            "svg": Markup(as_svg(draw(chart, titled=False), name)),
        }
        for name, chart in found.charts.items()
    ]
    result = found.result
    return environment.from_string((source / "page.html").read_text("utf-8")).render(
        style=Markup((source / "page.css").read_text("utf-8")),
        title=title,
        reading=reading,
        sentences=result._in_words() + _elsewhere(found),
        changes=_best_changes(found),
        measure="capacity" if found.of_capacity else "output",
        tried_changes=found.changes is not None,
        doubts=found.doubts,
        figures=figures,
        tables=result._tables(),
        inputs=tables_of(found.model),
        method=result._notes()[0],
        gains_method=found.changes and found.changes.details["summary"].removeprefix("Method: "),
        seed=seed,
        version=__version__,
    )


def _elsewhere(found: Findings) -> list[str]:
    """The slowest station need not be the one that holds the line back most."""
    speeds = [c for c in found.changes.changes if c.lever == "speed"] if found.changes else []
    names = [found.result.stations[change.index].name for change in speeds]
    if (slowest := getattr(found.result, "bottleneck", None)) not in names[1:]:
        return []
    best, own = speeds[0].gain, speeds[names.index(slowest)].gain
    if best.value - (best.error or 0.0) <= 1.5 * (own.value + (own.error or 0.0)):
        return []
    return [
        f"{shown(slowest)} has the least capacity, but speed gains more at {shown(names[0])}, "
        "because of the stations and buffers around it."
    ]


def _best_changes(found: Findings) -> list[tuple[str, str]]:
    """The three greatest gains, of those that are sure and worth a mention."""
    if not found.changes:
        return []
    today = found.changes.result
    least = 1e-4 * today.throughput.value
    sure = [c for c in found.changes.changes if c.gain.value > max(c.gain.error or 0.0, least)]
    return [
        (c.description, f"+{c.gain.value / today.throughput.value:.1%}, or {today._parts(c.gain)}")
        for c in sure[:3]
    ]


def _in_short(chart: Chart) -> str:
    """For a reader who cannot see it."""
    match chart:
        case Bars():
            return f"{chart.title}: a bar chart of {', '.join(chart.parts).lower()}"
        case Curve():
            return f"{chart.title}: from {chart.y[0]:.3g} to {chart.y[-1]:.3g}"
        case Drawing():
            return f"A drawing of {len(chart.names):,} stations"
