"""Changes to lists of stations or machines, which several kinds share."""

from collections.abc import Sequence
from typing import Any

from ...models._station import Failure


def changed(items: Sequence[Any], index: int, **fields: Any) -> list[Any]:
    return [*items[:index], items[index].replace(**fields), *items[index + 1 :]]


def modes_of(stations: Sequence[Any]) -> list[tuple[int, int, str | None]]:
    return [(j, k, f.name) for j, s in enumerate(stations) for k, f in enumerate(s.failures)]


def repaired(stations: Sequence[Any], station: int, mode: int, factor: float) -> list[Any]:
    failures: Sequence[Failure] = stations[station].failures
    quicker = changed(failures, mode, mttr=failures[mode].mttr._scaled(factor))
    return changed(stations, station, failures=quicker)


def rearranged(stations: Sequence[Any], names: Sequence[str], order: Sequence[int]) -> list[Any]:
    if list(order) == sorted(order):
        return list(stations)
    return [stations[j].replace(name=names[j]) for j in order]
