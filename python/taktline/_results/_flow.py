"""What the results of lines and of plants say alike."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar, TypeVar

from .._tables import Table
from .._wording import shown
from ._constraint import Holder, constraint_in_words, foremost
from ._estimate import Estimate
from ._line_parts import STATES, StationResult, bottleneck_in_words
from ._output import Output
from ._result import Result


@dataclass(frozen=True, kw_only=True)
class FlowResult(Result):
    """Parts flow through stations. Each subclass declares the fields, to document them itself."""

    _system: ClassVar[str]  # what sentences call it

    if TYPE_CHECKING:
        throughput: Estimate
        wip: Estimate
        lead_time: Estimate
        stations: Sequence[StationResult]
        bottleneck: str
        constraint: str | None
        output: Output | None
        lead_time_quantiles: dict[float, Estimate]

    def _bottleneck(self) -> str:
        return self.bottleneck

    def _holders(self) -> list[Holder]:
        """All that may hold its output back. Of equals, the first is the constraint."""
        return [Holder(s.name, shown(s.name), "station", s.criticality) for s in self.stations]

    def _constraint_rows(self) -> list[tuple[str, str]]:
        rows = [("Bottleneck", self.bottleneck)]
        if holder := foremost(self._holders()):
            rows.insert(0, ("Constraint", f"{holder.name} (criticality {holder.criticality})"))
        return rows

    def _output_in_words(self) -> list[str]:
        if not (output := self.output):
            return [f"The {self._system} makes {self._parts(self.throughput)}."]
        return [
            f"In {output.horizon:g} {self.time_unit or 'time units'} from {output._origin()}, "
            f"the {self._system} makes {output.mean._briefly()} parts on average.",
            f"19 shifts in 20 make at least {output.quantile(0.05):,.0f}.",
        ]

    def _bottleneck_in_words(self) -> list[str]:
        return [bottleneck_in_words(self.bottleneck, self.stations)]

    def _in_words(self) -> list[str]:
        return [
            *self._output_in_words(),
            *self._service_in_words(),
            *constraint_in_words(self._holders(), self.bottleneck),
            *self._bottleneck_in_words(),
            f"A part takes {self._duration(self.lead_time)} to get through, and the {self._system} "
            f"holds {self.wip._briefly()} parts on average.",
        ]

    def _service_in_words(self) -> list[str]:
        return []

    def _flow_rows(self) -> list[tuple[str, str]]:
        return [
            ("Throughput", self._rate(self.throughput)),
            ("WIP", str(self.wip)),
            ("Lead time", self._time(self.lead_time)),
            *(
                (f"  {100 * share:g}% within", self._time(time))
                for share, time in self.lead_time_quantiles.items()
            ),
        ]

    def _output_rows(self) -> list[tuple[str, str]]:
        if not (output := self.output):
            return []
        return [
            (f"Output by {output.horizon:g} {self.time_unit or ''}", str(output.mean)),
            *((f"  {1 - p:.0%} reach", str(output.quantile(p))) for p in (0.05, 0.5, 0.95)),
        ]

    def _shares_table(self, further: Mapping[str, str] | None = None) -> Table:
        """`further` has the headings of more states than a line's, by their fields."""
        states = {**STATES, **(further or {})}
        if self.constraint:
            states["criticality"] = "Criticality"
        return Table(
            ("Station", *states.values()),
            [(s.name, *(_share(s, state) for state in states)) for s in self.stations],
        )


FlowResultT = TypeVar("FlowResultT", bound=FlowResult)


def with_constraint(result: FlowResultT) -> FlowResultT:
    """Names the part of a result that has the highest criticality, if any has one."""
    holder = foremost(result._holders())
    return replace(result, constraint=holder.name) if holder else result


def _share(station: StationResult, state: str) -> str:
    share: Estimate = getattr(station, state)
    return share._briefly() if state == "off" else str(share)  # a calendar leaves no doubt
