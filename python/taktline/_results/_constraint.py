"""What holds the output of a line or a plant back most, and how that is said."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from .._wording import shown
from ._estimate import Estimate

_ROUNDING = 1e-9

_GAINS = {
    "station": "Each 1% off all its times",
    "conveyor": "Each 1% off its transit time",
    "supply": "Each 1% more of it",
    "demand": "Each 1% more of it",
}


class Holder(NamedTuple):
    """Something that may hold output back. A result has its `name`, and a sentence its `phrase`."""

    name: str
    phrase: str
    kind: Literal["station", "crew", "conveyor", "supply", "demand"]
    criticality: Estimate | None

    @property
    def share(self) -> float:
        return self.criticality.value if self.criticality else 0.0

    @property
    def error(self) -> float:
        return (self.criticality.error if self.criticality else None) or 0.0


def foremost(holders: Sequence[Holder]) -> Holder | None:
    """The first of those with the highest criticality. None if it is not known."""
    known = [holder for holder in holders if holder.criticality]
    highest = max((holder.share for holder in known), default=0.0)
    return next((holder for holder in known if holder.share >= highest - _ROUNDING), None)


def constraint_in_words(holders: Sequence[Holder], bottleneck: str) -> list[str]:
    if not (first := foremost(holders)):
        return []
    effect = f"Output waits for its people for {first.share:.0%} of the time."
    if first.kind != "crew":
        effect = f"{_GAINS[first.kind]} gains about {first.share:.2f}% of output."
    sentences = [f"The constraint is {first.phrase}: it holds output back most. {effect}"]
    second = foremost([holder for holder in holders if holder is not first])
    if second and first.kind != "crew" and first.share - second.share < first.error + second.error:
        sentences[0] += f" The run cannot tell it apart from {second.phrase}."
    slowest = next(each for each in holders if (each.kind, each.name) == ("station", bottleneck))
    if first.kind != "crew" and slowest.share + slowest.error < first.share - first.error:
        sentences.append(
            f"{shown(bottleneck)} has the least capacity, but 1% off its times gains only "
            f"{slowest.share:.2f}%."
        )
    return sentences
