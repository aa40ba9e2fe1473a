"""Results as tables, in plain text and in HTML."""

import html
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from ._wording import printable


@dataclass(frozen=True)
class Table:
    """Rows of text under a header, which may be empty."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]


class Tabulated(ABC):
    """An answer that prints as text and shows as HTML in a notebook."""

    @abstractmethod
    def _title(self) -> str: ...

    @abstractmethod
    def _tables(self) -> list[Table]: ...

    @abstractmethod
    def _notes(self) -> list[str]: ...

    def __str__(self) -> str:
        return as_text(self._title(), self._tables(), self._notes())

    def _repr_html_(self) -> str:
        return as_html(self._title(), self._tables(), self._notes())


def as_text(title: str, tables: Sequence[Table], notes: Sequence[str]) -> str:
    from rich.cells import cell_len, set_cell_size

    blocks = [printable(title)]
    for table in tables:
        rows = [[printable(cell) for cell in row] for row in (table.header, *table.rows) if row]
        widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
        blocks.append(
            "\n".join("  ".join(map(set_cell_size, row, widths)).rstrip() for row in rows)
        )
    return "\n\n".join([*blocks, "\n".join(map(printable, notes))])


def as_html(title: str, tables: Sequence[Table], notes: Sequence[str]) -> str:
    def element(tag: str, text: str) -> str:
        return f'<{tag} style="text-align: left">{html.escape(printable(text))}</{tag}>'

    def row(tag: str, cells: Sequence[str]) -> str:
        return f"<tr>{''.join(element(tag, cell) for cell in cells)}</tr>" if cells else ""

    parts = [element("h4", title)]
    for table in tables:
        body = "".join(row("td", cells) for cells in table.rows)
        parts.append(f"<table>{row('th', table.header)}{body}</table>")
    parts += [element("p", note) for note in notes]
    # The classes keep a notebook from typesetting a name such as $x$ as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
