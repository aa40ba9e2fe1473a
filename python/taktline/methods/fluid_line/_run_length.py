"""How often things happen in a fluid line, which tells how long a simulation must be at least."""

from dataclasses import dataclass

from ..._distributions import Distribution
from ...models._fluid_line import FluidLine
from .._shared._tails import samples_for_tail

_SIGHTINGS = 12  # of each disturbance that matters, in each replication


@dataclass(frozen=True)
class Disturbance:
    """A failure mode or a drift."""

    station: int
    spacing: float  # the parts from one to the next
    harm: float  # the time that it wastes, over the time between
    times: tuple[Distribution, Distribution]


def disturbances(line: FluidLine) -> list[Disturbance]:
    rate, inspectors, found = _rough_rate(line), line._inspectors(), []
    for index, station in enumerate(line.stations):
        for failure in station.failures:
            up, down = failure.mttf.mean, failure.mttr.mean
            spacing = rate * (up + down) if failure.clock == "time" else station.speed * up
            found.append(Disturbance(index, spacing, down / up, (failure.mttf, failure.mttr)))
        if drift := station.drift:
            endings = [failure.mttf.mean for failure in station.failures]
            endings += [drift.mttd.mean] if drift.mttd else []
            if drift.feedback_mttd:
                last = inspectors[index]
                inspected = drift.feedback_mttd.mean * line.stations[last].speed
                endings.append((sum(line.buffers[index:last]) + inspected) / station.speed)
            good, bad = drift.mttf.mean, min(endings)
            harm = (bad + drift.mttr.mean) / good
            times = (drift.mttf, drift.mttr)
            found.append(Disturbance(index, station.speed * (good + bad), harm, times))
    return found


def _rough_rate(line: FluidLine) -> float:
    """Stations without a buffer between them run only while all of them are up."""
    rate, together = float("inf"), 1.0
    for station, before in zip(line.stations, (0.0, *line.buffers), strict=True):
        timed = sum(f.mttr.mean / f.mttf.mean for f in station.failures if f.clock == "time")
        together = (1.0 if before else together) / (1 + timed)
        rate = min(rate, station.speed * min(together, station._availability()))
    return max(rate, 1e-200)


def least_run(found: list[Disturbance], precision: float) -> float:
    """In parts of one replication. The mildest disturbances matter only if they do together."""
    rarest, harm = 1.0, 0.0
    for each in sorted(found, key=lambda each: each.harm):
        harm += each.harm
        if harm > precision / 20:
            rarest = max(rarest, each.spacing * max(1, *map(samples_for_tail, each.times)))
    return _SIGHTINGS * rarest
