"""The most heavily loaded set of machines, which decides both stability and balance.

These are conditions (4) and (7) of van Houtum, Adan, Wessels and Zijm (2006). A flow of work from
job types to machines tests them without listing the subsets, and fractions keep it exact.
"""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from ..._errors import UnstableError
from ..._wording import listed, shown
from ...models._parallel_machines import ParallelMachines
from .._shared._context import RunContext

Choice = frozenset[int]  # the machines among which a job chooses
Loads = Mapping[Choice, float]

ROUNDING = 1e-12  # relative; loads that differ by less are taken as equal
_MOST_NAMED = 8


@dataclass(frozen=True)
class Peak:
    load: float  # on each of the machines, from the jobs that can go nowhere else
    machines: Choice
    balanced: bool


def peak_of(model: ParallelMachines, poll: Callable[[], None] = lambda: None) -> Peak:
    """Places the work under a ceiling, which rises whenever a set of machines is full."""
    loads = {choice: Fraction(load) for choice, load in model._loads().items()}
    count = len(model.machines)
    everywhere = busiest = frozenset(range(count))
    mean = ceiling = sum(loads.values(), Fraction()) / count
    placed: list[dict[Choice, Fraction]] = [{} for _ in range(count)]
    room = [ceiling] * count
    for choice, left in loads.items():
        while left:
            poll()
            free, came = _search(choice, placed, room)
            if free is None:
                busiest = frozenset(came)
                confined = sum((loads[each] for each in loads if each <= busiest), Fraction())
                rise = confined / len(busiest) - ceiling
                ceiling, room = ceiling + rise, [each + rise for each in room]
            else:
                left -= _shift(free, came, left, placed, room)
    balanced = ceiling <= mean * Fraction(1 + ROUNDING)
    return Peak(float(ceiling), everywhere if balanced else busiest, balanced)


# For each machine reached: the work that can move to it, and from where. None is new work.
_Trail = dict[int, tuple[Choice, int | None]]


def _search(
    start: Choice, placed: list[dict[Choice, Fraction]], room: list[Fraction]
) -> tuple[int | None, _Trail]:
    """The nearest machine with room, if work that is already placed may make way."""
    came: _Trail = {}
    waiting: deque[tuple[Choice, int | None]] = deque([(start, None)])
    seen = {start}
    while waiting:
        choice, source = waiting.popleft()
        for machine in sorted(choice - came.keys()):
            came[machine] = choice, source
            if room[machine]:
                return machine, came
            waiting.extend((other, machine) for other in placed[machine] if other not in seen)
            seen.update(placed[machine])
    return None, came


def _shift(
    free: int,
    came: _Trail,
    most: Fraction,
    placed: list[dict[Choice, Fraction]],
    room: list[Fraction],
) -> Fraction:
    """Moves as much work as the trail to the free machine carries, and says how much."""
    path, amount = [free], min(most, room[free])
    while (source := came[path[-1]][1]) is not None:
        amount = min(amount, placed[source][came[path[-1]][0]])
        path.append(source)
    room[free] -= amount
    for machine in path:
        choice, source = came[machine]
        placed[machine][choice] = placed[machine].get(choice, 0) + amount
        if source is not None:
            placed[source][choice] -= amount
            if not placed[source][choice]:
                del placed[source][choice]
    return amount


def require_stable(model: ParallelMachines, context: RunContext) -> None:
    peak = peak_of(model, context.poll)
    if peak.load < 1 - ROUNDING:
        return
    types = [
        kind
        for kind, choice in zip(model.job_types, model._choices(), strict=True)
        if kind.rate and choice <= peak.machines
    ]
    machines = [model.machines[index] for index in sorted(peak.machines)]
    raise UnstableError(
        f"the system is unstable: jobs of {_named('type', [kind.name for kind in types])} arrive "
        f"at a rate of {sum(kind.rate for kind in types):.6g} and can only use "
        f"{_named('machine', machines)}, whose capacity is {len(machines) / model.mean_time:.6g}, "
        "so the queues never settle"
    )


def _named(noun: str, names: list[str]) -> str:
    words = [shown(name) for name in names]
    if len(words) > _MOST_NAMED + 1:
        words[_MOST_NAMED:] = [f"{len(words) - _MOST_NAMED:,} more"]
    return f"{noun}{'s' * (len(names) > 1)} {listed(words, 'and')}"
