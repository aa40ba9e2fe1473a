"""The row of totals that every method fills, and the result that is read from it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..._results._estimate import Estimate, quotient, scaled
from ..._results._line_parts import BufferResult, StationResult
from ..._results._slotted_line import SlottedLineResult, SlottedProductResult
from ...models._line import Line
from ...models._slotted_line import SlottedLine
from ...models._station import Station
from ..plant._bottleneck import bottleneck
from ..plant._from_line import spec_of

Indices = NDArray[np.intp]

STATES = ("working", "blocked", "starved", "down")


class Columns:
    """Where each total stands in a row. The first counts the slots."""

    def __init__(self, line: SlottedLine) -> None:
        stations, products = len(line.stations), len(line._products())
        self.count = 1 + stations * (products + len(STATES))
        parts, states = np.split(np.arange(1, self.count), [stations * products])
        # In the long run the output of a slot is also what the first station starts in it. With the
        # levels, which the other stations work on, it makes up the work in process.
        self.wip: Indices = parts.reshape(stations, products)
        self.output: Indices = self.wip[0]
        self.levels: Indices = self.wip[1:]
        self.states: Indices = states.reshape(stations, len(STATES))


def compiled(line: SlottedLine) -> _core.SlottedSpec:
    rows = zip(line.stations, line._shares(), [*line._places(), ()], strict=True)
    return _core.SlottedSpec(
        [_core.SlottedMachineSpec(*station._modes(), mix, places) for station, mix, places in rows]
    )


def result_of(
    line: SlottedLine,
    method: str,
    details: dict[str, Any],
    mean: Callable[[Indices], Estimate],
    ratio: Callable[[Indices, Indices], Estimate] | None = None,
) -> SlottedLineResult:
    """`mean` gives the sum of some columns in a slot, and `ratio` the ratio of two such sums."""
    columns = Columns(line)

    def measures(products: slice) -> dict[str, Any]:
        output, wip = columns.output[products], columns.wip[:, products].ravel()
        stay = ratio(wip, output) if ratio else quotient(mean(wip), mean(output))
        return {
            "throughput": scaled(mean(output), 1 / line.cycle_time),
            "wip": mean(wip),
            "lead_time": scaled(stay, line.cycle_time),
            "buffers": tuple(BufferResult(level=mean(row)) for row in columns.levels[:, products]),
        }

    stations = tuple(
        StationResult(name=name, **dict(zip(STATES, map(mean, row[:, None]), strict=True)))
        for name, row in zip(line._names(), columns.states, strict=True)
    )
    paces = [Station(time=1 + station._downtime()) for station in line.stations]
    return SlottedLineResult(
        method=method,
        details=details,
        stations=stations,
        bottleneck=bottleneck(spec_of(Line(paces, [0] * len(line.buffers))), stations),
        products=tuple(
            SlottedProductResult(name=name, **measures(slice(index, index + 1)))
            for index, name in enumerate(line._products())
        ),
        **measures(slice(None)),
    )
