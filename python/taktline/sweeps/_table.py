"""The answer of a sweep."""

import io
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from .._errors import InputError
from .._tables import Table, Tabulated
from .._wording import counted
from ..files._csv import csv_cells
from ..files._disk import PathLike, as_path, write_atomically

_ROWS_SHOWN = 20


class Sweep(Tabulated):
    """A table with a row for each model, in their order. Iterating gives each row as a dict.

    The rows of a sweep with a file are read from it when they are wanted. An empty cell is None.

    Attributes:
        columns: The keys of each row.
        failed: How many rows have an `error` in place of results.
    """

    def __init__(self, source: Path | bytes, columns: list[str], rows: int, failed: int) -> None:
        self._source, self._rows = source, rows
        self.columns = tuple(columns)
        self.failed = failed

    def __len__(self) -> int:
        return self._rows

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for line in islice(self._lines(), 1, self._rows + 1):
            try:
                row = dict(zip(self.columns, csv_cells(line), strict=True))
            except ValueError:
                raise InputError("has been changed since the sweep", (str(self._source),)) from None
            yield row

    def __repr__(self) -> str:
        return f"<{self._title()}>"

    def to_csv(self, path: PathLike) -> None:
        """Writes the table as CSV, in UTF-8.

        Args:
            path: The file to write. An old file is replaced only by a complete one.
        """
        write_atomically(as_path(path), self._lines())

    def to_pandas(self) -> Any:
        """The table as a DataFrame, indexed by `row`. It needs pandas."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_pandas needs pandas: pip install pandas") from None
        frame = pandas.DataFrame(list(self), columns=self.columns).set_index("row")
        measures = [name for name in self.columns if f"{name}_error" in self.columns]
        numeric = [name + end for name in measures for end in ("", "_error")]
        return frame.astype({name: float for name in numeric if frame[name].isna().all()})

    def _lines(self) -> Iterator[bytes]:
        source = self._source
        try:
            with source.open("rb") if isinstance(source, Path) else io.BytesIO(source) as stream:
                yield from stream
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}", (str(source),)) from None

    def _title(self) -> str:
        failed = f", of which {self.failed:,} failed" if self.failed else ""
        return f"Sweep of {counted(len(self), 'model')}{failed}"

    def _tables(self) -> list[Table]:
        def text(cell: object) -> str:
            return "" if cell is None else f"{cell:.6g}" if isinstance(cell, float) else str(cell)

        rows = list(islice(self, _ROWS_SHOWN))
        used = [name for name in self.columns[:-1] if any(row[name] is not None for row in rows)]
        return [Table(used, [[text(row[name]) for name in used] for row in rows])]

    def _notes(self) -> list[str]:
        more = len(self) - _ROWS_SHOWN
        return [f"And {counted(more, 'more row')}."] if more > 0 else []
