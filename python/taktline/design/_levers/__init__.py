"""What a search can change in each kind of line."""

from . import _automated, _line  # noqa: F401  (they register their kinds)
from ._generic import (
    buffer_labels,
    buffers_of,
    ceiling,
    cycle_times,
    failure_modes,
    in_order,
    names_of,
    refuse,
    smallest_buffer,
    with_buffers,
    with_repair,
    with_times,
)

__all__ = [
    "buffer_labels",
    "buffers_of",
    "ceiling",
    "cycle_times",
    "failure_modes",
    "in_order",
    "names_of",
    "refuse",
    "smallest_buffer",
    "with_buffers",
    "with_repair",
    "with_times",
]
