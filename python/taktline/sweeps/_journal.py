"""The file of a sweep. Rows are appended as they finish, and put in order at the end."""

import io
import os
import re
import sys
import time
from array import array
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO

import numpy as np

from .._errors import InputError
from ..files._disk import write_atomically
from ._rows import Case, Recipe

_ROW = re.compile(rb"([1-9]\d{0,14}),")
_TORN_ROW = re.compile(rb"(\d+(,.*)?)?\0*")  # a power cut can leave zeros
_FAILED_ROW = re.compile(rb'","\w+"\n\Z')  # text in the column before the fingerprint
_SYNC_SECONDS = 1.0


class Journal:
    """Only the number and the offset of each row stay in memory."""

    def __init__(self, stream: BinaryIO, path: Path | None, header: bytes) -> None:
        self._stream, self._path, self._header = stream, path, header
        self._numbers, self._offsets = array("q"), array("q")
        self._end = len(header)
        self._synced = time.monotonic()
        self.failed = 0
        with _on_disk(path):
            self._scan()

    def __len__(self) -> int:
        return len(self._numbers)

    def missing(self, cases: Iterator[Case], recipe: Recipe) -> Iterator[Case]:
        """The cases without a row. None is given out until every row has proved to be ours."""
        gaps = []
        for number, line in self._in_order():
            while (case := next(cases, None)) and case.number < number:
                gaps.append(case)
            if case is None:
                raise self._foreign(f"it has a row {number:,}, and this sweep has fewer models")
            if case.number != number or not recipe.made(case, line):
                raise self._foreign(
                    f"row {number:,} was edited, or is of another model, other options or "
                    "another version of taktline"
                )
        with _on_disk(self._path):
            self._stream.truncate(self._end)
        yield from gaps
        yield from cases

    def append(self, lines: list[bytes]) -> None:
        with _on_disk(self._path):
            self._stream.seek(self._end)
            self._stream.writelines(lines)
            self._stream.flush()
            for line in lines:
                self._note(line)
            if self._path and time.monotonic() > self._synced + _SYNC_SECONDS:
                os.fsync(self._stream.fileno())
                self._synced = time.monotonic()

    def finish(self) -> Path | bytes:
        """The table in order: its file, or else its content."""
        if self._path is None:
            return b"".join(self._lines())
        if any(a > b for a, b in pairwise(self._numbers)):
            write_atomically(self._path, self._lines())
        else:
            with _on_disk(self._path):
                os.fsync(self._stream.fileno())
        return self._path.absolute()

    def _scan(self) -> None:
        self._stream.seek(0)
        first = self._stream.readline(len(self._header))
        if not first:
            self._stream.write(self._header)
            self._stream.flush()
        elif first != self._header:
            raise self._foreign("its first line is not this sweep's header")
        for line in self._stream:
            is_whole = line.endswith(b"\n")
            if not (_ROW.match(line) if is_whole else _TORN_ROW.fullmatch(line)):
                raise self._foreign(f"line {len(self) + 2:,} is not a row")
            if is_whole:
                self._note(line)

    def _note(self, line: bytes) -> None:
        self._numbers.append(int(line.partition(b",")[0]))
        self._offsets.append(self._end)
        self._end += len(line)
        self.failed += bool(_FAILED_ROW.search(line))

    def _in_order(self) -> Iterator[tuple[int, bytes]]:
        for index in np.argsort(self._numbers):
            self._stream.seek(self._offsets[index])
            yield self._numbers[index], self._stream.readline()

    def _lines(self) -> Iterator[bytes]:
        yield self._header
        yield from (line for _, line in self._in_order())
        if sys.platform == "win32":  # it replaces no file that is open
            self._stream.close()

    def _foreign(self, reason: str) -> InputError:
        problem = f"is not this sweep's file: {reason}; it is unchanged, so name another file"
        return InputError(problem, (str(self._path),))


@contextmanager
def journal_at(path: Path | None, header: bytes) -> Iterator[Journal]:
    """Without a path, it is kept in memory."""
    if path is None:
        yield Journal(io.BytesIO(), None, header)
        return
    with _on_disk(path):
        if path.exists() and not path.is_file():
            raise InputError("cannot be written: it is not an ordinary file", (str(path),))
        stream = path.open("a+b")
    try:
        _lock(stream, path)
        yield Journal(stream, path, header)
    finally:
        with suppress(OSError):  # a failed write has been reported
            stream.close()


def _lock(stream: BinaryIO, path: Path) -> None:
    """The system lifts this lock when the process ends, and forked workers do not inherit it."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.lockf(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_ours = os.path.samestat(os.fstat(stream.fileno()), path.stat())
        except (BlockingIOError, PermissionError):
            is_ours = False
        except OSError:  # some network file systems have no locks
            return
        if not is_ours:
            raise InputError("another sweep is writing to it", (str(path),))


@contextmanager
def _on_disk(path: Path | None) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", (str(path),)) from None
