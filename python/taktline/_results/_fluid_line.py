"""The result for a line of continuous material."""

from dataclasses import dataclass

from .._tables import Table
from ._estimate import Estimate
from ._line_parts import BufferResult, StationResult
from ._result import Result

_GROWS = "grows without limit"


@dataclass(frozen=True, kw_only=True)
class FluidLineResult(Result):
    """The long-run behaviour of a `FluidLine`.

    `Result` explains the fields that all results share, such as `method` and `warnings`.

    Attributes:
        throughput: The parts that leave in a time unit and are good at every station.
        total_throughput: The parts that leave in a time unit, good and bad.
        good_share: The yield, which is `throughput` over `total_throughput`.
        wip: The sum of the buffers' mean levels. None if a buffer grows without limit.
        lead_time: The mean time that material spends in the buffers. None if a buffer grows without
            limit.
        stations: For each station, the shares of time `working`, `blocked`, `starved` and `down`.
            One that is held to half its speed counts as half working, and half blocked or starved.
        buffers: For each buffer its mean `level`, or None for an unlimited one that grows without
            limit.
    """

    throughput: Estimate
    total_throughput: Estimate
    good_share: Estimate
    wip: Estimate | None
    lead_time: Estimate | None
    stations: tuple[StationResult, ...]
    buffers: tuple[BufferResult | None, ...]

    def _tables(self) -> list[Table]:
        headlines = [("Throughput", self._rate(self.throughput))]
        if self.good_share.value < 1:
            headlines.append(("With bad parts", self._rate(self.total_throughput)))
            headlines.append(("Yield", str(self.good_share)))
        headlines.append(("WIP", str(self.wip or _GROWS)))
        headlines.append(("Lead time", self._time(self.lead_time) if self.lead_time else _GROWS))
        shares = [
            (each.name, *map(str, (each.working, each.blocked, each.starved, each.down)))
            for each in self.stations
        ]
        tables = [
            Table((), headlines),
            Table(("Station", "Working", "Blocked", "Starved", "Down"), shares),
        ]
        if levels := [str(buffer.level) if buffer else _GROWS for buffer in self.buffers]:
            names = [station.name for station in self.stations[:-1]]
            tables.append(Table(("Buffer after", "Mean level"), [*zip(names, levels, strict=True)]))
        return tables
