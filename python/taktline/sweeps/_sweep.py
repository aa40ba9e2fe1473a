"""The way in to sweeps."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sized
from concurrent.futures import Executor
from itertools import chain
from pathlib import Path
from typing import Annotated, Any, Literal, Protocol, cast

from pydantic import BeforeValidator

from .._errors import InputError, TaktlineWarning
from .._record import Record
from .._values import Many, Text, whole
from .._wording import counted, shown, suggestion
from ..files._csv import csv_line
from ..files._disk import PathLike, as_path
from ..methods._kinds import KINDS
from ..methods._shared._context import Options
from ..methods._shared._progress import Listener, Progress, listening
from ..models._model import Model
from ._journal import journal_at
from ._rows import Recipe, cases_of
from ._table import Sweep
from ._workers import work_through, workers_for


class _DaskClient(Protocol):
    def get_executor(self, **options: Any) -> Executor: ...


class _Settings(Record):
    workers: Annotated[int, BeforeValidator(whole(1, 10**5))] | None
    measures: Many[Text]


def sweep(
    models: Iterable[Model[Any] | tuple[Mapping[str, Any], Model[Any]]],
    *,
    path: PathLike | None = None,
    executor: Literal["threads", "processes"] | Executor | _DaskClient = "threads",
    workers: int | None = None,
    measures: Iterable[str] = (),
    method: str = "auto",
    progress: Listener | bool | None = None,
    **options: Any,
) -> Sweep:
    """Evaluates many models into a table, which is the same on any executor.

    A model that fails becomes a row with its `error`, and one warning counts those rows.

    Args:
        models: A list or other iterable of models of any kinds, drawn as they are needed. A pair
            such as `({"places": 3}, model)` puts labels in columns of their own.
        path: A CSV file that gets each row as it finishes. If it holds rows of this sweep, only the
            missing ones are computed. Any other content is refused and left as it is. With None,
            the default, the table is kept in memory.
        executor: "threads" (the default), "processes" (faster for models that take milliseconds),
            or an Executor or Dask Client of yours, which is left open.
        workers: How many models to evaluate at once; by default one for each core. With your own
            executor it only sets how much work is handed out ahead.
        measures: More columns, each a path into the result such as "stations.weld.blocked".
        method: The method for every model, as for `evaluate`; "auto" by default.
        progress: As for `evaluate`, but of the whole sweep.
        **options: The other options of `evaluate`, for each model. `threads` is 1 by default.

    Raises:
        InputError: An option is wrong, or the file is not this sweep's.
        ComputationError: The executor broke down. The finished rows are in the file.

    Example:
        >>> import taktline as tl
        >>> stations = [tl.Station(time=tl.Exponential(mean=1))] * 2
        >>> table = tl.sweep(({"places": b}, tl.Line(stations, [b])) for b in (1, 2, 7))
        >>> [(row["places"], round(row["throughput"], 4)) for row in table]  # (b + 2) / (b + 3)
        [(1, 0.75), (2, 0.8), (7, 0.9)]
    """
    if not isinstance(models, Iterable) or isinstance(models, Record | Mapping | str | os.PathLike):
        raise InputError(f"models must be a list or other iterable of models, got {shown(models)}")
    settings = _Settings(workers=workers, measures=cast(Any, measures))
    recipe = _recipe(method, options, settings.measures)
    file = None if path is None else _csv_file(path)
    total = len(models) if isinstance(models, Sized) else None

    cases = cases_of(models)
    first = next(cases, None)
    columns = recipe.columns(first.labels if first else ())
    with (
        listening(Options(progress=progress).progress) as listener,
        workers_for(executor, settings.workers) as pool,
        journal_at(file, csv_line(columns)) as journal,
    ):

        def poll() -> None:
            listener(Progress("Sweeping", len(journal) / total if total else None))

        missing = journal.missing(chain([first] if first else [], cases), recipe)
        work_through(missing, recipe, pool, journal.append, poll)
        table = Sweep(journal.finish(), columns, len(journal), journal.failed)
    if table.failed:
        row = next(row for row in table if row["error"] is not None)
        warning = f"{table.failed:,} of {counted(len(table), 'model')} failed; the first is row "
        warnings.warn(f"{warning}{row['row']}: {row['error']}", TaktlineWarning, stacklevel=2)
    return table


def _csv_file(path: PathLike) -> Path:
    file = as_path(path)
    if file.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods", ".tsv", ".json"):
        problem = f"a sweep writes CSV, so the name must not end in {file.suffix}; use .csv"
        raise InputError(problem, (str(file),))
    return file


def _recipe(method: str, options: dict[str, Any], measures: tuple[str, ...]) -> Recipe:
    from .. import __version__

    known = dict.fromkeys(name for kind in KINDS.values() for name in kind.methods)
    if not isinstance(method, str) or method not in known:
        raise InputError(f"there is no method {shown(method)}; {suggestion(method, known)}")
    given = {name: value for name, value in options.items() if value is not None}
    given.setdefault("threads", 1)
    return Recipe(method, Options(**given), measures, __version__)
