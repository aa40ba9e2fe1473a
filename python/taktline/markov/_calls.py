"""A job for one call of the toolkit."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .._errors import ComputationError, InputError, TaktlineWarning
from .._wording import shown
from ..methods._job import Job, Options
from ..methods._progress import listening
from ..models._markov_model import MarkovModel


@contextmanager
def job_for(**options: Any) -> Iterator[Job]:
    checked = Options(**options)
    with listening(checked.progress) as listener:
        job = Job(checked, listener)
        try:
            yield job
        except MemoryError:
            raise ComputationError(f"memory ran out while {job.progress.task.lower()}") from None
    for doubt in job.warnings:
        warnings.warn(doubt, TaktlineWarning, stacklevel=4)


def require_model(model: object) -> None:
    if not isinstance(model, MarkovModel):
        raise InputError(f"model must be a MarkovModel, got {shown(model)}")
