"""A report as one HTML page."""

from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

from .._wording import printable, shown
from ..files._disk import PathLike, as_path, write_atomically
from ..methods._shared._call import run_context
from ..methods._shared._context import Start
from ..methods._shared._progress import Listener
from ..models._display import tables_of
from ..models._model import Model
from ._findings import Findings, investigate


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
    start: Start | None = None,
) -> None:
    """Evaluates a model and writes one HTML page on it, which needs no network and prints well.

    The page has the answer in plain words, charts, tables and, for a line, the changes that gain
    most.

    Args:
        model: A model of any kind.
        path: The HTML file to write. An old file is replaced only by a complete one.
        method: The method, as for `evaluate`; "auto" by default.
        precision: A simulation runs until the 95% half-width of the throughput is this share of its
            value. The default is 0.003, coarser than that of `evaluate`.
        parts: In place of `precision`, the parts to simulate after the warm-up.
        seed: The seed of the random numbers; 0 by default.
        threads: The most threads to use; by default one for each core.
        time_limit: The seconds that the evaluations may take. By default there is no limit.
        progress: A function to call with a `Progress` now and then, True for a bar on standard
            error, or False for neither. By default there is a bar if that is a terminal.
        horizon: The length of a shift, whose output the page then shows in place of the changes.
            With None, the default, the page is about the long run.
        start: What that shift starts from, as for `evaluate`: "empty", the default, or "steady".

    Example:
        >>> import taktline as tl
        >>> from pathlib import Path
        >>> tl.report(tl.Line([tl.Station("saw", time=tl.Exponential(mean=2))]), "saw.html")
        >>> "The line makes 0.5 parts" in Path("saw.html").read_text("utf-8")
        True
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
        start=start,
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
    with run_context(**options) as context:
        found = investigate(model, method, context)
        context.report("Drawing")
        title = (
            model.name
            or (name or "").replace("-", " ").replace("_", " ").capitalize()
            or found.result._title()
        )
        write_atomically(file, page(found, title, reading, context.options.seed).encode())
        context.warnings = found.warnings


def page(found: Findings, title: str, reading: Sequence[str], seed: int) -> str:
    from jinja2 import Environment, StrictUndefined
    from markupsafe import Markup

    from .. import __version__
    from ._figures import drawings, figures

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
    result = found.result
    return environment.from_string((source / "page.html").read_text("utf-8")).render(
        style=Markup((source / "page.css").read_text("utf-8")),
        title=title,
        reading=reading,
        sentences=result._in_words() + _elsewhere(found),
        changes=_best_changes(found),
        measure="capacity" if found.of_capacity else "output",
        tried_changes=found.changes is not None,
        warnings=found.warnings,
        drawings=drawings(found.charts),
        figures=figures(found.charts),
        tables=result._tables(),
        inputs=tables_of(found.model),
        method=result._notes()[0],
        gains_method=found.changes and found.changes.details["summary"].removeprefix("Method: "),
        seed=seed,
        version=__version__,
    )


def _elsewhere(found: Findings) -> list[str]:
    """The slowest station need not be the one that holds the line back most.

    A result that knows its constraint says so itself.
    """
    if getattr(found.result, "constraint", None):
        return []
    speeds = [c for c in found.changes.changes if c.lever == "speed"] if found.changes else []
    names = [found.result.stations[change.index].name for change in speeds]
    if (slowest := found.result._bottleneck()) not in names[1:]:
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
