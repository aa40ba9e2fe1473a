"""From a model to its row of the table. Workers run this."""

import hashlib
import json
import math
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral, Real
from typing import Any

from .._errors import InputError, TaktlineError
from .._record import Record
from .._results._estimate import Estimate
from .._results._result import Result
from .._wording import shown
from ..files._csv import Cell, csv_line
from ..methods._evaluate import run
from ..methods._kinds import kind_of
from ..methods._shared._context import Options, RunContext
from ..methods._shared._progress import Listener, Progress
from ..models._model import Model

BATCH_SECONDS = 0.05
_USUAL = ("throughput", "wip", "lead_time", "fill_rate", "backlog", "holding_cost")


@dataclass(frozen=True)
class Case:
    """A model with its number from 1, or the reason why there is none."""

    number: int
    labels: dict[str, Cell]
    model: Model[Any] | str


def cases_of(items: Iterable[Any]) -> Iterator[Case]:
    """An error in place of a model stands for one that could not be built."""
    names = None
    for number, item in enumerate(items, 1):
        is_pair = isinstance(item, tuple) and len(item) == 2 and isinstance(item[0], Mapping)
        given, model = item if is_pair else ({}, item)
        labels = {str(name): _cell(value) for name, value in given.items()}
        names = list(labels) if names is None else names
        if labels.keys() != set(names):
            problem = f"labels must be those of the first, {names}, got {list(labels)}"
            raise InputError(problem, (f"model {number}",))
        try:
            kind_of(model)
        except InputError as error:
            model = str(model if isinstance(model, TaktlineError) else error)
        yield Case(number, {name: labels[name] for name in names}, model)


def _cell(value: Any) -> Cell:
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, Real) and not isinstance(value, bool):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, Record):
        return str(value)
    return json.dumps(
        value, ensure_ascii=False, default=lambda v: v.tolist() if hasattr(v, "tolist") else str(v)
    )


@dataclass(frozen=True)
class Recipe:
    """What is done with each model."""

    method: str
    options: Options
    measures: tuple[str, ...]  # beyond the usual ones
    version: str

    def columns(self, labels: Iterable[str]) -> list[str]:
        measured = [name + end for name in self._measured for end in ("", "_error")]
        ends = ["bottleneck", "warnings", "error", "fingerprint"]
        columns = ["row", *labels, "name", "kind", "method", *measured, *ends]
        for name in columns:
            if columns.count(name) > 1:
                raise InputError(
                    f"the table has a column {shown(name)}; give the label another name"
                )
        return columns

    def line(self, case: Case, listener: Listener) -> bytes:
        cells: dict[str, Cell] = {"row": case.number, **case.labels}
        if isinstance(case.model, str):
            cells["error"] = case.model
        else:
            cells |= {"name": case.model.name, "kind": kind_of(case.model).name}
            try:
                cells |= self._cells(
                    run(case.model, self.method, RunContext(self.options, listener))
                )
            except TaktlineError as error:
                cells["error"] = str(error)
            except Exception as error:  # even a defect costs only its own row
                cells["error"] = f"{type(error).__name__}: {error}"
        return self._signed(case, csv_line(map(cells.get, self.columns(case.labels)[:-1]))[:-1])

    def made(self, case: Case, line: bytes) -> bool:
        """Whether this is the row of this case, unchanged."""
        return line == self._signed(case, line.rpartition(b",")[0])

    def _signed(self, case: Case, body: bytes) -> bytes:
        model = case.model
        text = model if isinstance(model, str) else model.model_dump(mode="json")
        question = json.dumps([self._identity, case.labels, text]).encode()
        return body + b"," + csv_line([hashlib.blake2b(question + body, digest_size=8).hexdigest()])

    @cached_property
    def _identity(self) -> str:
        options = self.options.model_dump_json(exclude={"threads"}, exclude_defaults=True)
        return f"{self.version} {self.method} {options}"

    @cached_property
    def _measured(self) -> list[str]:
        quantiles = [f"lead_time_quantiles.{share}" for share in self.options.quantiles]
        output = ["output.mean"] if self.options.horizon else []
        return list(dict.fromkeys([*_USUAL, *quantiles, *output, *self.measures]))

    def _cells(self, result: Result) -> dict[str, Cell]:
        cells: dict[str, Cell] = {"method": result.method}
        warnings = list(result.warnings)
        for name in self._measured:
            found = _at(result, name)
            if found is None:
                found = _at(result, f"demand.{name}")
            if isinstance(found, Estimate):
                cells[name] = float(found.value)
                cells[f"{name}_error"] = None if found.error is None else float(found.error)
            elif isinstance(found, int | float | str):
                cells[name] = found
            elif name in self.measures:
                warnings.append(f"the result has no measure {shown(name)}")
        cells["bottleneck"] = getattr(result, "bottleneck", None)
        return cells | {"warnings": "; ".join(warnings) or None}


def _at(part: Any, path: str) -> Any:
    """The part of a result at a path, or None. Entries go by name, or else by number from 1."""
    if isinstance(part, Mapping):
        entries = [(str(key), item) for key, item in part.items()]
    elif isinstance(part, tuple):
        entries = [(item.name, item) for item in part if hasattr(item, "name")]
        entries += [(str(number), item) for number, item in enumerate(part, 1)]
    else:
        key = path.partition(".")[0]
        entries = [(key, getattr(part, key))] if hasattr(part, key) else []
    for key, item in entries:
        if path == key:
            return item
        if path.startswith(f"{key}.") and (found := _at(item, path[len(key) + 1 :])) is not None:
            return found
    return None


def _carry_on(_: Progress) -> None:
    pass


def evaluate_batch(
    recipe: Recipe, cases: list[Case], listener: Listener = _carry_on
) -> tuple[list[bytes], int]:
    """The rows of the first cases, as many as fit the time, and a good size for the next batch."""
    began, seconds = time.perf_counter(), 0.0
    lines = []
    for case in cases:
        listener(Progress("Starting"))
        lines.append(recipe.line(case, listener))
        if (seconds := time.perf_counter() - began) > 2 * BATCH_SECONDS:
            break
    fitting = math.ceil(BATCH_SECONDS * len(lines) / max(seconds, 1e-6))
    return lines, min(fitting, 2 * len(lines), 256)
