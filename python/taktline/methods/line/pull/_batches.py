"""Lines whose parts are batches of items.

The times do not depend on how many items a batch still holds. So all that matters is the chance
that it loses its last one at each station, and that is a scrap probability like any other.
"""

import math
from dataclasses import replace

from ...._results._estimate import scaled
from ...._results._line import LineResult
from ....models._line import Line
from ...plant._flows import visit_ratios
from ...plant._from_line import spec_of


def as_single_parts(line: Line) -> Line:
    if not line.control or line.control.batch == 1:
        return line
    batch = line.control.batch
    shares, good = visit_ratios(spec_of(line))
    alive = [-math.expm1(batch * math.log1p(-y)) if y < 1 else 1.0 for y in (*shares, good)]
    stations = [
        station.replace(scrap=max(0.0, 1 - after / before) * (1 - station.rework))
        for station, before, after in zip(line.stations, alive, alive[1:], strict=False)
    ]
    return line.replace(stations=stations, control=line.control.replace(batch=1))


def with_items(line: Line, result: LineResult) -> LineResult:
    if not line.control or line.control.batch == 1:
        return result
    of_items, of_batches = (
        visit_ratios(spec_of(each)).good for each in (line, as_single_parts(line))
    )
    items = line.control.batch * of_items / of_batches
    return replace(result, item_throughput=scaled(result.throughput, items))
