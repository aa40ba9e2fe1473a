"""A design that a plan shows beside its own, and the table of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..._results._estimate import Estimate, scaled
from ..._results._result import Result, as_data
from ..._tables import Table
from ..._wording import heading

_TIMES = ("lead_time", "cycle_time", "wait")


@dataclass(frozen=True, kw_only=True)
class Alternative:
    """A design that a plan shows beside its own.

    Attributes:
        description: The design in words, such as '3 in "fitters"'.
        choice: The same in the form of the plan's `choice`.
        result: Its performance, or None if it has no steady state.
        gain: The throughput that it gains over the given model, with its error. None if either has
            no result.
        figures: What else there is to weigh, by names that the help of each search explains.
    """

    description: str
    choice: dict[str, Any] = field(hash=False)
    result: Any
    gain: Estimate | None
    figures: dict[str, Estimate] = field(hash=False)

    def _as_data(self) -> dict[str, Any]:
        return {**as_data(self), "result": self.result and self.result.to_dict()}


def table_of(alternatives: Sequence[Alternative], like: Result) -> Table:
    """It has the units of the result `like`."""
    factor, unit = like._output_unit()
    keys = ["lead_time", *dict.fromkeys(key for each in alternatives for key in each.figures)]
    in_unit = f" ({like.time_unit})" if like.time_unit else ""
    header = ["Alternative", f"Parts {unit}", "Gain", "WIP"]
    header += [heading(key) + (in_unit if key in _TIMES else "") for key in keys]

    def row(each: Alternative) -> list[str]:
        name, result = each.description[0].upper() + each.description[1:], each.result
        if not result:
            return [name, "unstable", *[""] * len(header)][: len(header)]
        gained = scaled(each.gain, factor)._briefly() if each.gain else ""
        others = (result.wip, result.lead_time, *each.figures.values())
        made = scaled(result.throughput, factor)._briefly()
        return [name, made, gained, *(figure._briefly() for figure in others)]

    return Table(header, [*map(row, alternatives)])
