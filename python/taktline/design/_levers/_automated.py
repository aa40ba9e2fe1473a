"""The levers of fluid, Bernoulli and slotted lines."""

from collections.abc import Sequence

from ..._wording import shown
from ...models._bernoulli_line import BernoulliLine
from ...models._fluid_line import FluidLine
from ...models._slotted_line import SlottedLine
from . import _generic as levers
from ._stations import changed, modes_of, rearranged, repaired


@levers.names_of.register
def _(line: FluidLine | BernoulliLine | SlottedLine) -> list[str]:
    return line._names()


@levers.ceiling.register
def _(line: FluidLine) -> tuple[float, str]:
    return min(
        zip((m.speed * m._availability() for m in line.stations), line._names(), strict=True)
    )


@levers.cycle_times.register
def _(line: FluidLine) -> list[float]:
    return [1 / machine.speed for machine in line.stations]


@levers.with_times.register
def _(line: FluidLine, factors: Sequence[float]) -> FluidLine:
    pairs = zip(line.stations, factors, strict=True)
    return line.replace(
        stations=[each.replace(speed=each.speed / factor) for each, factor in pairs]
    )


@levers.failure_modes.register
def _(line: FluidLine) -> list[tuple[int, int, str | None]]:
    return modes_of(line.stations)


@levers.with_repair.register
def _(line: FluidLine, station: int, mode: int, factor: float) -> FluidLine:
    return line.replace(stations=repaired(line.stations, station, mode, factor))


@levers.in_order.register
def _(line: FluidLine, order: Sequence[int]) -> FluidLine:
    if line._inspectors():
        levers.refuse(line, "free order of stations, since one inspects another,")
    return line.replace(stations=rearranged(line.stations, line._names(), order))


@levers.ceiling.register
def _(line: BernoulliLine) -> tuple[float, str]:
    chance, name = min(zip(line.efficiencies, line._names(), strict=True))
    if line.release and line.release < chance:
        chance, name = line.release, "release"
    return chance / line.cycle_time, name


@levers.failure_modes.register
def _(line: BernoulliLine) -> list[tuple[int, int, str | None]]:
    return [(j, 0, None) for j, chance in enumerate(line.efficiencies) if chance < 1]


@levers.with_repair.register
def _(line: BernoulliLine, station: int, mode: int, factor: float) -> BernoulliLine:
    """The odds of being down are the repair time over the uptime."""
    chances = list(line.efficiencies)
    chances[station] /= chances[station] + factor * (1 - chances[station])
    return line.replace(efficiencies=chances)


@levers.in_order.register
def _(line: BernoulliLine, order: Sequence[int]) -> BernoulliLine:
    if list(order) == sorted(order):
        return line
    chances, names = ([each[j] for j in order] for each in (line.efficiencies, line._names()))
    return line.replace(efficiencies=chances, stations=names)


@levers.buffers_of.register
def _(line: SlottedLine) -> tuple[float, ...]:
    """One for each product in each buffer."""
    return tuple(size for sizes in line._places() for size in sizes)


@levers.with_buffers.register
def _(line: SlottedLine, sizes: Sequence[float]) -> SlottedLine:
    if tuple(sizes) == levers.buffers_of(line):
        return line
    count = len(line._products())
    grouped = [sizes[first : first + count] for first in range(0, len(sizes), count)]
    return line.replace(buffers=sizes if count == 1 else grouped)


@levers.buffer_labels.register
def _(line: SlottedLine) -> list[str]:
    products = line._products()
    whose = [f"for {shown(name)} " for name in products] if len(products) > 1 else [""]
    return [f"{each}after {shown(name)}" for name in line._names()[:-1] for each in whose]


@levers.smallest_buffer.register
def _(line: SlottedLine) -> int:
    return 1


@levers.ceiling.register
def _(line: SlottedLine) -> tuple[float, str]:
    rates = (1 / (1 + machine._downtime()) / line.cycle_time for machine in line.stations)
    return min(zip(rates, line._names(), strict=True))


@levers.failure_modes.register
def _(line: SlottedLine) -> list[tuple[int, int, str | None]]:
    return [(j, k, None) for j, each in enumerate(line.stations) for k in range(len(each.repair))]


@levers.with_repair.register
def _(line: SlottedLine, station: int, mode: int, factor: float) -> SlottedLine:
    repair = list(line.stations[station].repair)
    repair[mode] = min(1.0, repair[mode] / factor)
    return line.replace(stations=changed(line.stations, station, repair=repair))


@levers.in_order.register
def _(line: SlottedLine, order: Sequence[int]) -> SlottedLine:
    return line.replace(stations=rearranged(line.stations, line._names(), order))
