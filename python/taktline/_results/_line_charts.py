"""The charts that the results of several kinds of line share."""

from collections.abc import Iterator, Mapping, Sequence

from .._charts import Bars, Chart, Curve
from ._line_parts import STATES, BufferResult, DemandResult, StationResult
from ._output import Output

Charts = Iterator[tuple[str, Chart]]


def of_shares(
    stations: Sequence[StationResult], further: Mapping[str, str] | None = None
) -> Charts:
    """`further` has the headings of more states than a line's, by their fields."""
    names = [station.name for station in stations]
    states = {**STATES, **(further or {})}
    parts = {name: [getattr(s, state).value for s in stations] for state, name in states.items()}
    yield (
        "shares",
        Bars(
            "How the stations spend their time",
            "Share of time",
            "Station",
            names,
            parts,
            shares=True,
        ),
    )


def of_levels(title: str, names: Sequence[str], buffers: Sequence[BufferResult | None]) -> Charts:
    levels = [buffer.level for buffer in buffers if buffer]
    if 0 < len(levels) == len(buffers):
        yield (
            "levels",
            Bars(
                title,
                "Parts",
                "Buffer",
                names,
                {"Mean level": [level.value for level in levels]},
                [level.error or 0.0 for level in levels],
            ),
        )


def of_demand(demand: DemandResult) -> Charts:
    tail = [share.value for share in demand.backlog_tail]
    if (end := sum(share > tail[0] / 200 for share in tail)) > 1:
        yield (
            "backlog",
            Curve(
                "The backlog",
                "Demands that wait",
                "Time with more than that",
                range(end),
                tail[:end],
                shares=True,
            ),
        )


def of_output(output: Output) -> Charts:
    runs, at_least = output.runs, []
    for count in output.counts:
        at_least.append(runs / output.runs)
        runs -= count
    sure = output.quantile(0.05).value
    yield (
        "output",
        Curve(
            "The output of a shift",
            "Good parts",
            "Shifts that make as many",
            output.parts,
            at_least,
            marks={f"{sure:,.0f}": (sure, output.at_least(sure).value)},
            shares=True,
        ),
    )
