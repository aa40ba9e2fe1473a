"""A flow line that makes several types of job, in a repeated sequence or in random order."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, ClassVar, Self

from pydantic import model_validator

from .._distributions import Distribution, Time, TimeLike
from .._record import Record, labelled
from .._results._cyclic_line import CyclicLineResult
from .._values import Many, Places, Positive, Text
from .._wording import counted, shown, suggestion
from ._line import MOST_STATIONS, check_distinct, check_layout
from ._model import Model

MOST_TYPES = 1000
LONGEST_SEQUENCE = 10_000


class JobType(Record):
    """A product that a `CyclicLine` makes.

    Only `name` may be given by position.

    Args:
        name: What results, messages and the line's `sequence` call it.
        times: Its time at each station, in the order of the flow. Each is a distribution, or a
            number for a constant time.
    """

    _noun = "job type"
    _positional = ("name",)
    _lengths: ClassVar = {"times": (0, MOST_STATIONS)}

    name: Text
    times: Many[Time]

    if TYPE_CHECKING:

        def __init__(self, name: str, *, times: Iterable[TimeLike]) -> None: ...


class CyclicLine(Model[CyclicLineResult]):
    """Single servers in series that make several types of job, none of which overtakes another.

    Buffers and blocking are those of a `Line`, and the first station is never starved. `evaluate`
    gives a `CyclicLineResult`. Only `job_types` and `buffers` may be given by position.

    Args:
        job_types: 1 to 1,000 `JobType`s with different names.
        buffers: The waiting places after each station but the last. Each is a whole number from 0,
            or `math.inf`.
        sequence: The names of the jobs of one cycle, which is repeated for ever. It holds up to
            10,000 jobs, and every type at least once. With None, the default, it is each type once,
            as listed.
        mix: In place of a `sequence`, a positive weight for each type, with which each job's type
            is drawn at random. With None, the default, the order is cyclic.
        stations: A name for each station. With None, the default, they are numbered.
        name: A title for its results. The default is None, for no title.
        time_unit: The unit of all its times, such as "min", or None if unstated; see `Model`.

    Example:
        >>> import taktline as tl
        >>> small = tl.JobType("small", times=[1, 3])
        >>> large = tl.JobType("large", times=[3, 1])
        >>> line = tl.CyclicLine([small, large], buffers=[0])
        >>> round(tl.evaluate(line).sequence_time.value, 2)  # each long step runs beside the other
        4.0
    """

    _positional = ("job_types", "buffers")
    _lengths: ClassVar = {
        "job_types": (1, MOST_TYPES),
        "stations": (0, MOST_STATIONS),
        "buffers": (0, MOST_STATIONS),
        "sequence": (0, LONGEST_SEQUENCE),
        "mix": (0, MOST_TYPES),
    }

    stations: Many[Text] | None = None
    buffers: Many[Places] = ()
    sequence: Many[Text] | None = None
    mix: Many[Positive] | None = None
    job_types: Many[JobType]

    if TYPE_CHECKING:

        def __init__(
            self,
            job_types: Iterable[JobType],
            buffers: Iterable[float] = (),
            *,
            sequence: Iterable[str] | None = None,
            mix: Iterable[float] | None = None,
            stations: Iterable[str] | None = None,
            name: str | None = None,
            time_unit: str | None = None,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        count = len(self.job_types)
        check_distinct("job types", [kind.name for kind in self.job_types])
        stations = self._names()
        for kind in self.job_types:
            if not kind.times or len(kind.times) != len(stations):
                wanted = counted(len(stations), "time") if stations else "times"
                raise ValueError(
                    f"{labelled('job type', kind.name)} must have {wanted}, one for each station, "
                    f"got {len(kind.times)}"
                )
        check_layout(stations, self.buffers)
        if self.sequence is not None and self.mix is not None:
            raise ValueError("give sequence for a cyclic order or mix for a random one, not both")
        if self.mix is not None and len(self.mix) != count:
            raise ValueError(
                f"mix must have {counted(count, 'weight')}, one for each job type, "
                f"got {len(self.mix)}"
            )
        if self.sequence is not None:
            self._check_sequence(self.sequence)
        return self

    def _check_sequence(self, sequence: tuple[str, ...]) -> None:
        known, used = dict.fromkeys(kind.name for kind in self.job_types), set(sequence)
        for index, name in enumerate(sequence):
            if name not in known:
                raise ValueError(
                    f"entry {index + 1} of sequence must name a job type, got {shown(name)}; "
                    f"{suggestion(name, known)}"
                )
        for name in known:
            if name not in used:
                raise ValueError(f"sequence must hold every job type, and lacks {shown(name)}")

    def _names(self) -> list[str]:
        """Of the stations, as results give them."""
        if self.stations is not None:
            return list(self.stations)
        return [f"station {i + 1}" for i in range(len(self.job_types[0].times))]

    def _label(self, index: int) -> str:
        """A station as messages give it."""
        return labelled("station", self.stations and self.stations[index], index)

    def _times(self) -> Iterator[tuple[str, Distribution]]:
        """Every time in the line, with its place."""
        for kind in self.job_types:
            for index, time in enumerate(kind.times):
                yield f"{labelled('job type', kind.name)}, {self._label(index)}", time

    def _order(self) -> tuple[int, ...]:
        """One cycle as numbers of types. Empty if the order is random."""
        if self.sequence is None:
            return () if self.mix else tuple(range(len(self.job_types)))
        number = {kind.name: index for index, kind in enumerate(self.job_types)}
        return tuple(number[name] for name in self.sequence)

    def _counts(self) -> list[float]:
        """The jobs of each type in one cycle, or the weights of the mix."""
        return list(self.mix or (count for _, count in sorted(Counter(self._order()).items())))

    def _shares(self) -> list[float]:
        counts = self._counts()
        total = math.fsum(counts)
        return [count / total for count in counts]
