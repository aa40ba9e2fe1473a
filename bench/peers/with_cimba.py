"""Cimba from Python. It compiles the model on the first run."""

import cimba as cb
from cimba import random


class Station(cb.Model):
    """Any station but the first and the last, which `Line` runs itself."""

    before: cb.Ref[cb.Store[int]]
    after: cb.Store[int]

    def __init__(self, before: cb.Store[int], places: int) -> None:
        self.before = before
        self.after = cb.Store(capacity=places)

    @cb.process
    def work(self):
        while True:
            part = self.before.get()
            cb.hold(random.exponential(1.0))
            self.after.put(part)


class Line(cb.Model):
    head: cb.Store[int]
    tail: cb.Ref[cb.Store[int]]
    middle: list[Station]
    made: cb.Output[float]

    def __init__(self, stations: int, places: int) -> None:
        self.head = buffer = cb.Store(capacity=places)
        self.middle = []
        for _ in range(stations - 2):
            self.middle.append(Station(buffer, places))
            buffer = self.middle[-1].after
        self.tail = buffer

    @cb.process
    def first(self):
        while True:
            cb.hold(random.exponential(1.0))
            self.head.put(1)

    @cb.process
    def last(self):
        self.made = 0.0
        while True:
            self.tail.get()
            cb.hold(random.exponential(1.0))
            self.made += 1.0


def throughput(stations: int, places: int, duration: float) -> float:
    line = Line(stations, places)
    results = cb.Experiment(line, window=cb.Window(duration=duration), seed=1).run(workers=1)
    return float(results[line].made.values.mean()) / duration
