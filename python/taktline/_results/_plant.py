"""The result for a plant."""

import math
from dataclasses import dataclass, field

from .._charts import Bars
from .._tables import Table
from .._wording import shown
from . import _hours as hours
from . import _line_charts as charts
from ._constraint import Holder
from ._estimate import Estimate, scaled
from ._flow import FlowResult
from ._output import Output
from ._plant_parts import (
    CrewResult,
    PlantBufferResult,
    PlantProductResult,
    PlantStationResult,
    PlantSupplyResult,
    ScheduleResult,
)
from ._result import hour_in

_HOURS_A_DAY, _DAYS_A_WEEK = 24, 7
_FURTHER_SHARES = {"waiting": "Waiting", "setup": "Set-up", "off": "Off"}


@dataclass(frozen=True, kw_only=True)
class PlantResult(FlowResult):
    """The long-run behaviour of a `Plant`.

    After runs to a horizon, all means are over that time instead. `Result` explains the fields that
    all results share, such as `method` and `warnings`.

    Attributes:
        throughput: The good parts that exit in a time unit, on or off shift.
        wip: The mean number of pieces on servers and in buffers. Raw parts in the queue of a supply
            do not count.
        lead_time: The mean time from a part's start at a source until it leaves, as a good part or
            as scrap. Pieces that are built into another part, or scrapped on their way to that, do
            not count.
        stations: For each station as listed, its `name` and the shares of time `working`,
            `blocked`, `starved`, `down`, `off`, `waiting` and `setup`. Also its `criticality`,
            `stand_alone_rate`, `availability`, `performance`, `quality` and `oee`.
        buffers: For each buffer as listed, its `name` and its mean `level`.
        bottleneck: The name of the station with the least capacity for its flow, counting servers,
            batches, failures, rework, scrap, changeovers, hours and the pieces that an assembly
            needs.
        constraint: What holds output back most: the name of the station, crew or conveyor with the
            highest `criticality`, or one such as "supply of saw". Only a simulation of the long run
            gives it; otherwise it is None.
        supplies: For each station or product that has a supply, its `name`, the `queue` of raw
            parts and the share that is `lost`.
        crews: For each crew as listed, its `name`, the share of all time that it is `working`, its
            `load` in its own hours, and the mean `wait` for it.
        products: For each product as listed, its `name`, `throughput`, `wip` and `lead_time`.
        schedule: Under a calendar, the `share` of the time that is scheduled and the output
            `per_scheduled_hour`, `per_day` and `per_week`. Otherwise, and after runs to a
            `horizon`, None.
        output: After runs to a `horizon`, the distribution of the parts made. Otherwise None.
        lead_time_quantiles: For each probability that was asked for in `quantiles`, the lead time
            that this share of the parts does not exceed.
    """

    _system = "plant"

    throughput: Estimate
    wip: Estimate
    lead_time: Estimate
    stations: tuple[PlantStationResult, ...]
    buffers: tuple[PlantBufferResult, ...]
    bottleneck: str
    constraint: str | None = None
    supplies: tuple[PlantSupplyResult, ...] = ()
    crews: tuple[CrewResult, ...] = ()
    products: tuple[PlantProductResult, ...] = ()
    schedule: ScheduleResult | None = None
    output: Output | None = None
    lead_time_quantiles: dict[float, Estimate] = field(default_factory=dict, hash=False)

    def _holders(self) -> list[Holder]:
        """A crew that holds output back as much as one of its stations is the cause of that."""
        return [
            *(
                Holder(c.name, f"the crew {shown(c.name)}", "crew", c.criticality)
                for c in self.crews
            ),
            *super()._holders(),
            *(
                Holder(
                    f"supply of {s.name}", f"the supply of {shown(s.name)}", "supply", s.criticality
                )
                for s in self.supplies
            ),
            *(
                Holder(b.name, f"the conveyor {shown(b.name)}", "conveyor", b.criticality)
                for b in self.buffers
            ),
        ]

    def _further_shares(self) -> dict[str, str]:
        """Of the states that a line lacks, those that occur, with their headings."""
        return {
            key: heading
            for key, heading in _FURTHER_SHARES.items()
            if any(getattr(station, key).value for station in self.stations)
        }

    def _at_bottleneck(self) -> PlantStationResult | None:
        """If its time is known in full."""
        return next((s for s in self.stations if s.name == self.bottleneck and s.oee), None)

    def _span(self) -> hours.Span | None:
        """A week if its days differ."""
        if self.output or not hour_in(self.time_unit):
            return None
        day, week = (
            (self.schedule.per_day, self.schedule.per_week) if self.schedule else (None, None)
        )
        if day and week and not math.isclose(_DAYS_A_WEEK * day.value, week.value):
            return hours.Span(_DAYS_A_WEEK * _HOURS_A_DAY, "Hours a week")
        return hours.Span(_HOURS_A_DAY, "Hours a day")

    def _output_unit(self) -> tuple[float, str]:
        if self.schedule and (span := self._span()):
            unit = "a day" if span.length == _HOURS_A_DAY else "a week"
            return span.length * (hour_in(self.time_unit) or 1), unit
        return super()._output_unit()

    def _rate(self, rate: Estimate) -> str:
        """An hour would be taken for a scheduled one."""
        if (output := self._output_unit()) == self._rate_unit():
            return super()._rate(rate)
        return f"{rate} per {self.time_unit}  ({scaled(rate, output[0])} {output[1]})"

    def _output_in_words(self) -> list[str]:
        schedule = self.schedule
        if not (
            schedule and schedule.per_scheduled_hour and schedule.per_day and schedule.per_week
        ):
            return super()._output_in_words()
        return [
            f"The plant makes {schedule.per_day._briefly()} parts a working day.",
            f"That is {schedule.per_scheduled_hour._briefly()} in each scheduled hour, and "
            f"{schedule.per_week._briefly()} a week.",
        ]

    def _bottleneck_in_words(self) -> list[str]:
        sentences = super()._bottleneck_in_words()
        if (station := self._at_bottleneck()) and station.oee:
            sentences[0] += f" Its OEE is {station.oee:.0%}."
        if crew := max(self.crews, key=lambda crew: crew.load.value, default=None):
            name = shown(crew.name)
            which = f"The busiest crew, {name}," if len(self.crews) > 1 else f"The crew {name}"
            sentences.append(
                f"{which} works for {crew.load:.0%} of its hours, "
                f"and a task waits {self._duration(crew.wait)} for it on average."
            )
        return sentences

    def _charts(self) -> charts.Charts:
        if self.output:
            yield from charts.of_output(self.output)
        if station := self._at_bottleneck():
            yield "hours", hours.hours_chart(station, self._span())
        yield from charts.of_shares(self.stations, self._further_shares())
        if self.crews:
            names, loads = zip(*((crew.name, crew.load) for crew in self.crews), strict=True)
            parts, errors = (
                {"Load": [each.value for each in loads]},
                [each.error or 0.0 for each in loads],
            )
            axis = "Share of their own hours"
            yield (
                "crews",
                Bars("How busy the crews are", axis, "Crew", names, parts, errors, shares=True),
            )
        buffers = [buffer.name for buffer in self.buffers]
        yield from charts.of_levels("Parts in each buffer", buffers, self.buffers)

    def _notes(self) -> list[str]:
        method, *warnings = super()._notes()
        return [method, *([hours.OEE_IN_WORDS] if self._at_bottleneck() else []), *warnings]

    def _schedule_rows(self) -> list[tuple[str, str]]:
        if not (schedule := self.schedule):
            return []
        outputs = {
            "per scheduled hour": schedule.per_scheduled_hour,
            "per working day": schedule.per_day,
            "per week": schedule.per_week,
        }
        rows = [(f"  {span}", str(output)) for span, output in outputs.items() if output]
        in_all = ("Throughput", f"{super()._rate(self.throughput)}, over all hours")
        on_shift = super()._rate(scaled(self.throughput, 1 / schedule.share))
        return [in_all, *(rows or [("  in scheduled time", on_shift)])]

    def _tables(self) -> list[Table]:
        throughput, *flow = self._flow_rows()
        overall = [*(self._schedule_rows() or [throughput]), *flow, *self._output_rows()]
        station = self._at_bottleneck()
        tables = [
            Table((), [*overall, *self._constraint_rows()]),
            Table(
                ("Product", "Throughput", "WIP", "Lead time"),
                [
                    (p.name, self._rate(p.throughput), str(p.wip), self._time(p.lead_time))
                    for p in self.products
                ],
            ),
            Table(
                ("Crew", "Load", "Mean wait"),
                [
                    (crew.name, hours.percent(crew.load), self._time(crew.wait))
                    for crew in self.crews
                ],
            ),
            self._shares_table(self._further_shares()),
            hours.effectiveness_table(self.stations, *self._rate_unit()),
            *([hours.hours_table(station, self._span())] if station else []),
            Table(("Buffer", "Mean level"), [(b.name, str(b.level)) for b in self.buffers]),
            Table(
                ("Supply of", "Queue", "Lost"),
                [(each.name, str(each.queue), str(each.lost)) for each in self.supplies],
            ),
        ]
        return [table for table in tables if table.rows]
