"""The exceptions and warnings of the package."""

from ._wording import printable


class TaktlineError(Exception):
    """The base of every error that taktline raises."""


class InputError(TaktlineError, ValueError):
    """A model, a file or an option breaks a rule.

    Attributes:
        problem: The rule, and the value that breaks it.
        place: The way to the fault, outermost first, such as a file, a station and a field.
    """

    def __init__(self, problem: str, place: tuple[str, ...] = ()) -> None:
        super().__init__(problem, place)
        self.problem = problem
        self.place = place

    def __str__(self) -> str:
        where = ", ".join(part for part in self.place if part)
        return printable(f"{where}: {self.problem}" if where else self.problem)


class UnstableError(InputError):
    """The system has no steady state: a queue in it grows without limit, or it deadlocks."""


class DeadlockError(UnstableError):
    """Some parts of the system wait for one another for good."""


class MethodError(InputError):
    """The model is valid, but this method cannot evaluate it."""


class ComputationError(TaktlineError, RuntimeError):
    """The work began and could not be finished, for want of time or memory."""


class TaktlineWarning(UserWarning):
    """A result or the reading of a file is doubtful. A result repeats the text in `warnings`."""
