"""What every command shares: results to standard output, the rest to standard error."""

import json
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Protocol

import typer

from .._errors import InputError, TaktlineError, TaktlineWarning
from .._wording import printable


class Printable(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


def show(answer: Printable, as_json: bool) -> None:
    print(json.dumps(answer.to_dict(), indent=2, allow_nan=False) if as_json else answer)


def say(label: str, message: object) -> None:
    print(f"taktline: {label}: {printable(str(message))}", file=sys.stderr)


@contextmanager
def reporting() -> Iterator[None]:
    """Turns warnings into lines of text, and errors into a line and an exit status."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", TaktlineWarning)
        warnings.showwarning = lambda message, *_, **__: say("warning", message)
        try:
            yield
        except TaktlineError as error:
            say("error", error)
            raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
        except MemoryError:
            say("error", "memory ran out")
            raise typer.Exit(1) from None
        except KeyboardInterrupt:
            say("stopped", "interrupted")
            raise typer.Exit(130) from None
