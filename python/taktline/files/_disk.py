"""Bytes from and to the disk, with errors in plain words and no half-written file."""

import os
import secrets
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .._errors import InputError
from .._wording import shown

MOST_BYTES = 32 * 2**20

PathLike = str | os.PathLike[str]


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"path must be the name of a file, got {shown(path)}")
    return Path(path)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Puts the name of the file before the place of each error."""
    try:
        yield
    except InputError as error:
        raise type(error)(error.problem, (str(path), *error.place)) from None


def check_not_input(output: Path, *inputs: Path) -> None:
    """Refuses to write over a file that is being read, under whatever name."""
    for source in inputs:
        with suppress(OSError):
            if output.samefile(source):
                raise InputError("is the input file; give the output another name", (str(output),))


def read_bytes(path: Path) -> bytes:
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise InputError("cannot be read: it is not an ordinary file")
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(content) > MOST_BYTES:
        raise InputError(f"must have at most {MOST_BYTES:,} bytes, got {path.stat().st_size:,}")
    return content


def write_atomically(path: Path, content: bytes | Iterable[bytes]) -> None:
    """A file that is there stays as it is until the new one is complete."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".taktline-{secrets.token_hex(8)}.tmp"
    try:
        with draft.open("xb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", (str(path),)) from None
    finally:
        with suppress(OSError):
            draft.unlink()
