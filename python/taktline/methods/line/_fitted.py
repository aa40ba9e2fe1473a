"""The warning of a method that keeps only two moments of some times."""

from collections.abc import Sequence

from ..._wording import counted
from .._shared._context import RunContext


def report_fitted(labels: Sequence[str], context: RunContext, *, in_errors: bool = False) -> None:
    """`labels` are those of the stations."""
    if labels:
        others = f" and {counted(len(labels) - 1, 'other')}" if len(labels) > 1 else ""
        allowance = "; the errors allow for that" if in_errors else ""
        context.warnings.append(
            f"times of {labels[0]}{others} were fitted by their moments{allowance}"
        )
