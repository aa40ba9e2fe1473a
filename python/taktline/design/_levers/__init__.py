"""What each kind of model offers to searches and reports, which ask here and never for its class.

A lever is a function that a kind registers. Without that, it refuses the kind by name, or gives the
answer for a model that has no such thing.
"""

from . import _automated, _line, _plant, _work  # noqa: F401  (they register their kinds)
from ._demand import demand_change, imposed_throughput, without_demand
from ._generic import (
    buffer_clues,
    buffer_labels,
    buffer_sizes,
    buffers_of,
    ceiling,
    changeovers_of,
    crews_of,
    cycle_times,
    failure_modes,
    has_stations,
    in_order,
    names_of,
    offers,
    pallets_of,
    refuse,
    require_no_deadlock,
    server_loads,
    servers_of,
    smallest_buffer,
    with_buffers,
    with_changeovers,
    with_crews,
    with_repair,
    with_servers,
    with_times,
)
from ._pull import Pull, pull_of

__all__ = [
    "Pull",
    "buffer_clues",
    "buffer_labels",
    "buffer_sizes",
    "buffers_of",
    "ceiling",
    "changeovers_of",
    "crews_of",
    "cycle_times",
    "demand_change",
    "failure_modes",
    "has_stations",
    "imposed_throughput",
    "in_order",
    "names_of",
    "offers",
    "pallets_of",
    "pull_of",
    "refuse",
    "require_no_deadlock",
    "server_loads",
    "servers_of",
    "smallest_buffer",
    "with_buffers",
    "with_changeovers",
    "with_crews",
    "with_repair",
    "with_servers",
    "with_times",
    "without_demand",
]
