"""The tasks of a server, and who attends them: the people of `plant_reference`."""

from dataclasses import dataclass

from .plant_shifts import Shifts


@dataclass(eq=False)
class Person:
    last_station: str | None = None
    free_since: float = 0.0
    is_busy: bool = False


@dataclass(eq=False)
class Task:
    """Its `kind` is "setup", "load", "run" or "repair". The times `left` and `walk` are those that
    remain, and `asked` is when its person was asked for. It keeps to its crew's hours, and to
    `shifts` if it has any."""

    kind: str
    left: float
    crew: "Crew | None" = None
    shifts: Shifts | None = None
    asked: float | None = None
    person: Person | None = None
    walk: float | None = None

    @property
    def waits(self):
        """Whether it lacks a person that it needs."""
        return self.crew is not None and (self.person is None or self.walk is not None)

    @property
    def is_on_shift(self):
        return (not self.shifts or self.shifts.on) and (not self.crew or self.crew.shifts.on)

    @property
    def advances(self):
        """A person stays only while the crew is on shift."""
        return not self.waits and (not self.shifts or self.shifts.on)

    def release(self, now):
        if self.person:
            self.person.is_busy, self.person.free_since = False, now
        self.person = self.walk = None


class Crew:
    def __init__(self, plant, crew, chance):
        self.name, self.walk_time, self.chance = crew.name, crew.walk_time, chance
        self.shifts = Shifts(plant, crew.calendar)
        self.people = [Person() for _ in range(crew.size)]
        self.requests = 0

    def ask(self, task, now):
        if task.asked is None:
            task.asked = now
            self.requests += 1

    def choose(self, unattended):
        """Sends the free people to some of these pairs of a station and a task, which are given in
        the order of the plant's stations."""

        def urgency(pair):
            station, task = pair
            return task.kind != "repair", -station.priority, task.asked

        last_listed_first = unattended[::-1]
        for station, task in sorted(last_listed_first, key=urgency):
            if free := [person for person in self.people if not person.is_busy]:
                there = [person for person in free if person.last_station == station.name]
                self._send(min(there or free, key=lambda each: each.free_since), station.name, task)

    def _send(self, person, station, task):
        if self.walk_time and person.last_station not in (None, station):
            task.walk = self.chance.time(self.walk_time)
        task.person, person.is_busy, person.last_station = person, True, station
