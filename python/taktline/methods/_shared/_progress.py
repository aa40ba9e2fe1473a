"""Tells the caller, or a terminal, how long work is getting on."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import rich.progress

_QUIET_SECONDS = 1.0


@dataclass(frozen=True)
class Progress:
    """How far the work has got. A function that is given as `progress` is called with one.

    Attributes:
        task: What is being done, in a few words.
        done: The share of that task that is done, from 0 to 1, or None if it is not known.
    """

    task: str
    done: float | None = None


Listener = Callable[[Progress], object]


class _Bar:
    """A bar on standard error that appears once the work has taken a while."""

    def __init__(self) -> None:
        self._due = time.monotonic() + _QUIET_SECONDS
        self._display: rich.progress.Progress | None = None
        self._task: str | None = None

    def __call__(self, progress: Progress) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + 0.1
        display = self._display or self._open()
        if progress.task != self._task:
            self._task = progress.task
            for task in display.task_ids:
                display.remove_task(task)
            display.add_task(progress.task, total=None if progress.done is None else 1)
        display.update(display.task_ids[0], completed=progress.done, refresh=True)

    def _open(self) -> "rich.progress.Progress":
        from rich import console, progress

        self._display = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            console=console.Console(stderr=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._display.start()
        return self._display

    def close(self) -> None:
        if self._display:
            self._display.stop()


@contextmanager
def listening(progress: Listener | bool | None) -> Iterator[Listener]:
    """The listener that the `progress` option stands for."""
    if progress is None:
        progress = sys.stderr is not None and sys.stderr.isatty()
    if callable(progress):
        yield progress
    elif progress:
        bar = _Bar()
        try:
            yield bar
        finally:
            bar.close()
    else:
        yield lambda _: None
