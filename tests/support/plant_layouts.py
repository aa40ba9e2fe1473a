"""Lays out the random plants of `plants`, cell by cell, so that none can deadlock.

Places are tables of arguments until the end. An open `tail` is one whose `to` still holds `_NEXT`.
"""

import math
import random
from collections import defaultdict

import taktline as tl

_NEXT = "?"


def _connect(tails, name):
    for tail in tails:
        key = "to_each" if "to_each" in tail else "to"
        to = tail[key]
        if isinstance(to, dict):
            to[name] = to.get(name, 0) + to.pop(_NEXT)
        elif isinstance(to, list):
            to[to.index(_NEXT)] = name
        else:
            tail[key] = name


class Layout:
    def __init__(self, seed, *, tree):
        self.rng, self.tree = random.Random(seed), tree
        self.stations, self.buffers, self.limits = [], [], []
        self.in_loops, self.feeding = set(), set()
        # By station, the most parts that can wait for it and still be too few for a start.
        self.gathers = defaultdict(int)

    def plant(self):
        cells = self._flow(self.rng.randint(3, 9), main=True)
        self._limit(cells)
        self._block_before()
        self._supply_without_loss()
        stations = [tl.Station(**each) for each in self.stations]
        buffers = [tl.Buffer(**each) for each in self.buffers]
        self.rng.shuffle(stations)
        return tl.Plant(self._preferring(stations), self._preferring(buffers), limits=self.limits)

    def _sometimes(self, probability):
        return self.rng.random() < probability

    def _number(self, low, high):
        return round(self.rng.uniform(low, high), 4)

    def _time(self, mean):
        return tl.fit(mean * self._number(0.6, 1.2), self.rng.choice([0.1, 0.3, 0.5, 1, 1, 2]))

    def _station(self, mean=1.0, *, may_scrap=True):
        servers = self.rng.randint(2, 3) if not self.tree and self._sometimes(0.25) else 1
        station = {"name": f"s{len(self.stations) + 1}", "to": _NEXT, "servers": servers}
        station["time"] = self._time(mean * servers)
        station["failures"] = [
            tl.Failure(
                mttf=self._time(20),
                mttr=self._time(2.5),
                clock="operation" if self.tree or self._sometimes(0.5) else "time",
            )
            for _ in range(self.rng.choice([0, 0, 0, 0, 1, 1, 2]))
        ]
        if may_scrap and self._sometimes(0.2):
            station["scrap"] = self._number(0.05, 0.2)
        if self._sometimes(0.15):
            station["rework"] = self._number(0.05, 0.3)
        self.stations.append(station)
        return station

    def _buffer(self, tails, least=0, *, may_stand=True):
        buffer = {"name": f"b{len(self.buffers) + 1}", "to": _NEXT}
        buffer["size"] = least + self.rng.choice([0, 1, 1, 2, 3, 4])
        if buffer["size"] and self._sometimes(0.3):
            buffer["transit_time"] = buffer["size"] * self._number(0.2, 0.9)
            buffer["accumulating"] = not (may_stand and self._sometimes(0.35))
        self.buffers.append(buffer)
        _connect(tails, buffer["name"])
        return buffer

    def _link(self, tails, name, together=1):
        """Leads to a place by way of up to two buffers, such that `together` parts can wait."""
        for _ in range(self.rng.choice([0, 1, 1, 1, 2] if together == 1 else [0, 0, 1])):
            tails = [self._buffer(tails)]
        if together > 1:
            tails = [self._buffer(tails, together, may_stand=False)]
        _connect(tails, name)
        return tails

    def _input(self, tails, assembly, count):
        if len(tails) > 1:
            tails = [self._buffer(tails)]
        (last,) = self._link(tails, assembly["name"], count)
        return last["name"], count

    def _source(self, mean):
        source = self._station(mean)
        if self._sometimes(0.3):
            source["supply"] = tl.Supply(time=self._time(1.6 * mean), buffer=self.rng.randrange(5))
        elif self._sometimes(0.12):
            most = self.rng.randint(2, 3)
            source |= {"batch": most, "time": self._time(mean * most * source["servers"])}
            self.gathers[source["name"]] = most - 1
        return source

    def _flow(self, stations, *, main=False, mean=1.0):
        """The names in each cell of a flow that ends at the exit, or else its open tails."""
        kinds = {self._single: 1, self._oven: 1, self._assembly: 2, self._fork_and_join: 3}
        if not self.tree:
            kinds |= {self._parallel: 2, self._rework_loop: 2, self._merge: 2}
        goal, tails = len(self.stations) + stations, [self._source(mean)]
        cells = [[tails[0]["name"]]]
        while spare := goal - len(self.stations):
            before = self._places()
            tails = self.rng.choice([k for k in kinds if kinds[k] <= spare])(tails, spare)
            cells.append([name for name in self._places() if name not in {*before, *self.feeding}])
        if not main:
            return tails
        _connect([self._buffer(tails)] if self._sometimes(0.1) else tails, "exit")
        return cells

    def _places(self):
        return {each["name"]: each for each in (*self.buffers, *self.stations)}

    def _single(self, tails, _):
        station = self._station()
        self._link(tails, station["name"])
        if not self.tree and self._sometimes(0.3):
            station["supply"] = tl.Supply(time=self._time(4), buffer=self.rng.randrange(4))
        if not self.tree and self._sometimes(0.3):
            station["to"] = {_NEXT: 0.85, self.rng.choice(["scrap", "exit"]): 0.15}
        return [station]

    def _oven(self, tails, _):
        most = self.rng.randint(2, 4)
        oven, batch = self._station(0.8 * most), {"most": most}
        if not self.tree:
            batch["least"] = self.rng.randint(1, most)
            if self._sometimes(0.4):
                batch["wait"] = self._number(0.5, 3)
        oven["batch"], least = batch, batch.get("least", most)
        self.gathers[oven["name"]] = least - 1
        self._link(tails, oven["name"], 1 if "wait" in batch else least)
        return [oven]

    def _assembly(self, tails, spare):
        assembly = self._station()
        count = 2 if self._sometimes(0.15) else 1
        self.gathers[assembly["name"]] = count - 1
        inputs, goal = [self._input(tails, assembly, count)], len(self.stations) + spare - 1
        before = self._places()
        while len(inputs) == 1 or (len(self.stations) < goal and self._sometimes(0.3)):
            count = self.rng.choice([1, 1, 2, 3])
            size = self.rng.randint(1, min(3, goal - len(self.stations)))
            inputs.append(self._input(self._flow(size, mean=1 / count), assembly, count))
        self.feeding |= self._places().keys() - before.keys()
        if self._sometimes(0.25):
            inputs.reverse()
        assembly["needs"] = dict(inputs)
        return [assembly]

    def _fork_and_join(self, tails, spare):
        """Scrap in a branch would leave a piece without its partner."""
        fork, join = self._station(), self._station()
        self._link(tails, fork["name"])
        del fork["to"]
        fork["to_each"], inputs = [_NEXT, _NEXT], []
        for is_worked_on in (True, spare > 3 and self._sometimes(0.7)):
            last = fork
            if is_worked_on:
                last = self._station(may_scrap=False)
                self._link([fork], last["name"])
            inputs.append(self._input([last], join, 1))
        self.rng.shuffle(inputs)
        join["needs"] = dict(inputs)
        return [join]

    def _parallel(self, tails, _):
        if len(tails) > 1 or tails[0]["to"] != _NEXT or self._sometimes(0.5):
            tails = [self._buffer(tails)]
        machines, entrances = [self._station(1.4), self._station(2.5)], []
        for machine in machines:
            stub = {"to": _NEXT}
            self._link([stub], machine["name"])
            entrances.append(stub["to"])
        if self._sometimes(0.5):
            tails[0]["to"] = self.rng.sample(entrances, 2)
        else:
            share = self._number(0.5, 0.8)
            tails[0]["to"] = dict(zip(entrances, (share, 1 - share), strict=True))
        return [self._buffer([each]) if self._sometimes(0.3) else each for each in machines]

    def _merge(self, tails, _):
        source = self._source(3)
        other = self._buffer([source]) if self._sometimes(0.4) else source
        return self._single([*tails, other], 1)

    def _rework_loop(self, tails, _):
        """It could jam only with every place taken, which its limit prevents."""
        test, repair = self._station(0.8), self._station(2.5)
        queue = self._buffer([*tails, repair], may_stand=False)
        rejects = self._buffer([], may_stand=False)
        _connect([queue], test["name"])
        _connect([rejects], repair["name"])
        share = self._number(0.1, 0.35)
        test["to"] = {_NEXT: 1 - share, rejects["name"]: share}
        loop = [queue, test, rejects, repair]
        places = sum(each.get("size", each.get("servers")) for each in loop)
        over = [each["name"] for each in loop]
        self.limits.append(tl.Limit(over=over, parts=self.rng.randint(places // 2, places - 1)))
        self.in_loops.update(over)
        return [test]

    def _limit(self, cells):
        """Over whole cells of the main flow, with more parts than can wait there in vain."""
        for _ in range(self.rng.choice([0, 1] if self.tree else [0, 0, 1, 1, 2])):
            first = self.rng.choice([0, self.rng.randrange(len(cells))])
            last = self.rng.choice([len(cells) - 1, self.rng.randrange(first, len(cells))])
            over = [name for cell in cells[first : last + 1] for name in cell]
            stations = [name for name in over if name.startswith("s")]
            parts = sum(self.gathers[name] for name in stations)
            parts += self.rng.randint((len(stations) + 1) // 2, 2 * len(stations))
            if len(set(cells[first]) & set(stations)) == 1 and self._sometimes(0.4):
                over = [name for name in over if name in stations or name not in cells[first]]
            inner = [b for b in self.buffers if last > first and b["name"] in cells[last]]
            if inner and self._sometimes(0.2):
                inner[0]["size"] = math.inf
            whole = len(over) == len(self._places())
            self.limits.append(tl.Limit(over=None if whole else over, parts=parts))

    def _feeders(self):
        feeders = defaultdict(list)
        for name, place in self._places().items():
            to = place.get("to_each") or place["to"]
            for target in [to] if isinstance(to, str) else to:
                feeders[target].append(name)
        return feeders

    def _block_before(self):
        """Only where one part at a time claims a place that nothing else competes for."""
        places, feeders = self._places(), self._feeders()

        def has_alone(place):
            to = place.get("to")
            if not isinstance(to, str) or to not in places or len(feeders[to]) > 1:
                return False
            if places[to].get("size") == 0:
                return has_alone(places[to])
            return places[to].keys().isdisjoint({"batch", "needs", "supply"})

        for station in self.stations:
            is_free = station["name"] not in self.in_loops and "batch" not in station
            if is_free and has_alone(station) and self._sometimes(0.25):
                station["blocking"] = "before"

    def _supply_without_loss(self):
        """Where one source feeds all, at a pace that even one part at a time could keep up."""
        source, feeders = self.stations[0], self._feeders()
        entries = [s for s in self.stations if "supply" in s or not feeders[s["name"]]]
        if entries == [source] and "batch" not in source and self._sometimes(0.15):
            work = sum(
                each["time"].mean * (1 + len(each["failures"]) / 4) for each in self.stations
            )
            work += sum(each.get("transit_time", 0) for each in self.buffers)
            work += sum(each.get("batch", {}).get("wait", 0) for each in self.stations)
            source["supply"] = tl.Supply(time=tl.Exponential(mean=1.5 * work))

    def _preferring(self, places):
        feeders = self._feeders()
        return [
            place.replace(prefer=[self.rng.choice(feeders[place.name])])
            if len(feeders[place.name]) > 1
            and not getattr(place, "needs", None)
            and self._sometimes(0.5)
            else place
            for place in places
        ]
