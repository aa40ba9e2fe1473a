"""The warning of a method that keeps only two moments of some times."""

from collections.abc import Sequence

from ..._wording import counted
from .._job import Job


def report_fitted(labels: Sequence[str], job: Job, *, in_errors: bool = False) -> None:
    """`labels` are those of the stations."""
    if labels:
        others = f" and {counted(len(labels) - 1, 'other')}" if len(labels) > 1 else ""
        allowance = "; the errors allow for that" if in_errors else ""
        job.warnings.append(f"times of {labels[0]}{others} were fitted by their moments{allowance}")
