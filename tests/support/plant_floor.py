"""Where the parts of a plant are, and which of them moves next: the rules of `plant_reference`.

It reads only the public fields of a plant, keeps no counts, and looks at every part before every
move. So it is slow, and shares no logic with the engines.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from .plant_crews import Crew, Task
from .plant_products import Products
from .plant_shifts import INSTANT, Shifts

ENDS = ("exit", "scrap")
RAW = None  # the origin of a part that has not been started


@dataclass(eq=False)
class Part:
    """Each of its `ways` runs from its place, through any buffers of size 0, to one that can hold
    it. It is `ready` from the time at which it could first have left. On a route, its `step` is the
    one that it waits for or is at."""

    born: float | None = None
    product: str | None = None
    step: int | None = None
    ways: list = field(default_factory=list)
    ready: float | None = None
    travel: float = 0.0

    def moved(self, **fields):
        return Part(self.born, self.product, **{"step": self.step} | fields)


@dataclass(eq=False)
class Server:
    """Its `lives` are the times that remain until each of its failure modes strikes, and its
    `tasks` are what remains to be done for its parts, in order."""

    lives: list
    parts: list = field(default_factory=list)
    tasks: list = field(default_factory=list)
    repair: Task | None = None
    last_product: str | None = None
    idle_since: float = 0.0
    promised: tuple | None = None  # the way on which it has reserved a place for each part
    kept_for: "Server | None" = None

    @property
    def task(self):
        """The one that comes first, if there is any."""
        return self.repair or (self.tasks[0] if self.tasks else None)


class Offer(NamedTuple):
    part: Part
    way: tuple
    holder: list | None  # None for a source that never starves
    server: Server | None = None


class Move(NamedTuple):
    """Each of its `kits` becomes one part. Only the kit of an assembly has several offers."""

    target: str
    kits: list


def in_turn(offers, places, step=-1):
    """Preferred feeders go first, and then the longest wait. A buffer of size 0 on the way puts
    its own feeders in turn."""
    if len(offers) == 1:
        return offers
    queues = defaultdict(list)
    for offer in offers:
        queues[offer.way[step - 1]].append(offer)
    for feeder, queue in queues.items():
        if len(queue[0].way) > 1 - step:
            queues[feeder] = in_turn(queue, places, step - 1)
        else:
            queue.sort(key=lambda offer: offer.part.ready)
    place = places.get(offers[0].way[step])
    order = [offer for name in (place.prefer if place else ()) for offer in queues.pop(name, [])]
    while waiting := [queue for queue in queues.values() if queue]:
        order.append(min(waiting, key=lambda queue: queue[0].part.ready).pop(0))
    return order


class Floor:
    def __init__(self, plant, chance):
        self.chance, self.now = chance, 0.0
        self.stations = {each.name: each for each in plant.stations}
        self.buffers = {each.name: each for each in plant.buffers}
        self.places = self.stations | self.buffers
        self.products = Products(plant, chance)
        self.crews = {each.name: Crew(plant, each, chance) for each in plant.crews}
        self.shifts = {each.name: Shifts(plant, each.calendar) for each in plant.stations}
        self.limits = [(set(each.over or self.places), each.parts) for each in plant.limits]
        self.stored = {name: [] for name, buffer in self.buffers.items() if buffer.size}
        self.raw = {name: [] for name, station in self.stations.items() if station.supply}
        self.arriving = []  # a part of a route, in the moment in which it gets in or is lost
        self.servers = {
            name: [
                Server([chance.time(mode.mttf) for mode in station.failures])
                for _ in range(station.servers)
            ]
            for name, station in self.stations.items()
        }
        self.reserving = [
            server
            for name, station in self.stations.items()
            if station.blocking == "before"
            for server in self.servers[name]
        ]
        self.last_start = dict.fromkeys(self.products.endless_sources(), 0.0)
        self.gone = []  # (place, end, product, lead time) of each part that has left

    def ways(self, origin, to, product):
        """In the order of choice, with every share drawn."""
        if isinstance(to, dict):
            to = self.chance.pick(to)
        found = []
        for name in [to] if isinstance(to, str) else to:
            if name in self.buffers and name not in self.stored:
                (onward,) = self.products.pieces(name, product)
                found += [(origin, *way) for way in self.ways(name, onward, product)]
            else:
                found.append((origin, name))
        return found

    def pieces(self, name, part):
        """What comes of a part that enters this buffer, or that this station has finished."""
        if part.step is not None:
            step = part.step + 1 if name in self.stations else part.step
            way = self.products.way_on_route(name, part.product, step)
            return [part.moved(step=step, ways=[way], ready=self.now)]
        return [
            part.moved(ways=self.ways(name, to, part.product), ready=self.now)
            for to in self.products.pieces(name, part.product)
        ]

    def held(self, name):
        if name in self.servers:
            return sum(len(server.parts) for server in self.servers[name])
        return len(self.stored.get(name, ()))

    def stands(self, name):
        parts = self.stored[name]
        return bool(parts) and not self.buffers[name].accumulating and parts[0].ready is not None

    def offers(self):
        """By place, the parts that are ready to enter it."""
        found = defaultdict(list)
        for name, parts in self.stored.items():
            for part in parts if self.buffers[name].accumulating else parts[:1]:
                if part.ready is not None:
                    for way in part.ways:
                        found[way[-1]].append(Offer(part, way, parts))
        for servers in self.servers.values():
            for server in servers:
                if not server.tasks:
                    for part in server.parts:
                        for way in part.ways:
                            found[way[-1]].append(Offer(part, way, server.parts, server))
        for name, parts in self.raw.items():
            for part in parts:
                found[name].append(Offer(part, (RAW, name), parts))
        for part in self.arriving:
            found[part.ways[0][-1]].append(Offer(part, part.ways[0], self.arriving))
        for name, since in self.last_start.items():
            batch, way = self.stations[name].batch, (RAW, name)
            for _ in range(batch.most if batch else 1):
                found[name].append(Offer(Part(ways=[way], ready=since), way, None))
        return found

    def idle(self, name, for_server=None):
        if not self.shifts[name].on:
            return []
        return [
            server
            for server in self.servers[name]
            if not server.parts and server.repair is None and server.kept_for is for_server
        ]

    def reserved(self, over):
        """The parts outside these places that have been promised room in them."""
        return sum(
            len(server.parts)
            for server in self.reserving
            if server.promised and server.promised[-1] in over and server.promised[0] not in over
        )

    def room(self, name):
        """The places, or the idle servers, that nobody has reserved."""
        if name in ENDS:
            return math.inf
        if name in self.servers:
            return len(self.idle(name))
        return self.buffers[name].size - len(self.stored[name]) - self.reserved((name,))

    def limits_entered(self, origins, target):
        return [each for each in self.limits if target in each[0] and each[0].isdisjoint(origins)]

    def allowance(self, limit):
        over, parts = limit
        return parts - sum(map(self.held, over)) - self.reserved(over)

    def way_on(self, name):
        """The one way of a station that blocks before its operation."""
        visits = [
            Part(product=product.name, step=k)
            for product in self.products.routed.values()
            for k, step in enumerate(product.route)
            if step.station == name
        ]
        (piece,) = self.pieces(
            name, visits[0] if visits else Part(product=self.products.started[0])
        )
        (way,) = piece.ways
        onward = self.stations.get(way[-1])
        if onward and (onward.needs or onward.batch):
            raise NotImplementedError("no rule says what is reserved at a batch or an assembly")
        return way

    def room_ahead(self, name):
        """For how many parts a station that blocks before its operation could reserve a place."""
        target = self.way_on(name)[-1]
        allowances = map(self.allowance, self.limits_entered([name], target))
        return min([self.room(target), *allowances])

    def kits(self, name, offers):
        """What waits for a place, in turn, as far as the limits would let it in."""
        station = self.stations.get(name)
        if station and station.needs:
            piles = [
                (in_turn(pile, self.places) if pile else [], count)
                for feeder, count in station.needs.items()
                for pile in [[offer for offer in offers if offer.way[-2] == feeder]]
            ]
            kits = [
                [offer for pile, count in piles for offer in pile[k * count : (k + 1) * count]]
                for k in range(min(len(pile) // count for pile, count in piles))
            ]
            return self._admitted(name, kits)
        if self.limits:  # a part that a limit keeps out must not hold up the others
            offers = [offer for offer in offers if self._admitted(name, [[offer]])]
        return offers and self._admitted(name, [[each] for each in in_turn(offers, self.places)])

    def _limits_on(self, name, kit):
        if kit[0].server and kit[0].server.promised:
            return []
        return self.limits_entered([offer.way[0] for offer in kit], name)

    def _admitted(self, name, kits):
        admitted, entered = [], []
        for kit in kits:
            limits = self._limits_on(name, kit) if self.limits else []
            if all(self.allowance(limit) > entered.count(limit) for limit in limits):
                admitted.append(kit)
                entered += limits
        return admitted

    def enough(self, name, kits):
        """Whether a server of this station would start with these."""
        batch = self.stations[name].batch
        if not (batch and kits):
            return bool(kits)
        if name in self.last_start:
            return len(kits) == batch.most
        waited = self.now - min(max(offer.part.ready for offer in kit) for kit in kits)
        overdue = batch.wait is not None and waited >= batch.wait - INSTANT
        return overdue or len(kits) >= (batch.least or batch.most)

    def _move_to(self, name, offers):
        station = self.stations.get(name)
        if name in self.stored and self.stands(name):
            return None
        expected = [
            offer
            for offer in (offers if self.reserving else ())
            if offer.server and offer.server.promised
            if not station or self.idle(name, offer.server)
        ]
        if not (expected or self.room(name) > 0):
            return None
        kits = self.kits(name, expected or offers)
        if not station:
            return Move(name, kits[:1]) if kits else None
        if station.blocking == "before":
            kits = kits[: max(0, min(len(kits), self.room_ahead(name)))]
        most = station.batch.most if station.batch else 1
        return Move(name, kits[:most]) if self.enough(name, kits) else None

    def _urgency(self, move, targets):
        """What can move freely does so first. Then the longest wait takes what a limit allows, and
        last a batch starts with all that has come. No part takes a later choice before its time."""
        offers = [offer for kit in move.kits for offer in kit]
        passed_over = [
            way[-1] for each in offers for way in each.part.ways[: each.part.ways.index(each.way)]
        ]
        station = self.stations.get(move.target)
        limited = bool(self._limits_on(move.target, move.kits[0]))
        return (
            any(name in targets for name in passed_over),
            bool(station and station.batch) and not limited,
            limited,
            0 if limited else len(passed_over),
            max(offer.part.ready for offer in move.kits[0]),
        )

    def settle(self):
        """Moves parts, one at a time, until none can move."""
        while moves := [
            move for name, offers in self.offers().items() if (move := self._move_to(name, offers))
        ]:
            if len(moves) > 1:
                targets = {move.target for move in moves}
                moves.sort(key=lambda move: self._urgency(move, targets))
            self._make(moves[0])

    def _make(self, move):
        name, first = move.target, move.kits[0][0]
        parts = [self._taken(name, kit[0]) for kit in move.kits]
        if name in ENDS:
            self._leave(first.way[0], name, parts[0])
        elif name in self.stored:
            (part,) = self.pieces(name, parts[0])
            if transit_time := self.buffers[name].transit_time:
                part.ready, part.travel = None, transit_time
            self.stored[name].append(part)
        else:
            idle = self.idle(name, first.server) or self.idle(name)
            self._start(name, min(idle, key=lambda server: server.idle_since), parts)
        for kit in move.kits:
            for offer in kit:
                if offer.holder is not None:
                    offer.holder.remove(offer.part)
                if offer.server:
                    self._free_if_empty(offer.server)

    def _taken(self, name, offer):
        if offer.part.born is None:
            return Part(self.now, self.products.next_at(name))
        return offer.part.moved()

    def _leave(self, place, end, part):
        self.gone.append((place, end, part.product, self.now - part.born))

    def task(self, kind, station, time, crew):
        """A repair does not keep to the hours of its station."""
        shifts = None if kind == "repair" else self.shifts[station.name]
        return Task(kind, self.chance.time(time), self.crews.get(crew), shifts)

    def _operation(self, station, part):
        time = self.products.time(station, part)
        if not station.load_time:
            return [self.task("run", station, time, station.crew)]
        loading = self.task("load", station, station.load_time, station.crew)
        return [loading, self.task("run", station, time, None)]

    def _start(self, name, server, parts):
        station, product = self.stations[name], parts[0].product
        if setup_time := self.products.setup_time(station, server.last_product, product):
            server.tasks.append(self.task("setup", station, setup_time, station.setup_crew))
        server.tasks += self._operation(station, parts[0])
        server.parts, server.last_product, server.kept_for = parts, product, None
        if name in self.last_start:
            self.last_start[name] = self.now
        if station.blocking == "before":
            server.promised = self.way_on(name)
            if server.promised[-1] in self.servers:
                idle = sorted(self.idle(server.promised[-1]), key=lambda each: each.idle_since)
                for kept in idle[: len(parts)]:
                    kept.kept_for = server

    def _free_if_empty(self, server):
        if server.promised:
            kept = [s for s in self.servers.get(server.promised[-1], ()) if s.kept_for is server]
            for unneeded in kept[len(server.parts) :]:
                unneeded.kept_for = None
        if not server.parts:
            server.idle_since, server.promised = self.now, None

    def finish(self, name, server):
        """An operation ends."""
        station = self.stations[name]
        if self.chance.happens(station.rework):
            server.tasks = self._operation(station, server.parts[0])
            return
        made, server.parts = server.parts, []
        for part in made:
            if self.chance.happens(station.scrap / (1 - station.rework)):
                self._leave(name, "scrap", part)
            else:
                server.parts += self.pieces(name, part)
        self._free_if_empty(server)

    def state(self, name, server):
        if not self.shifts[name].on:
            return "off"
        if server.repair:
            return "down"
        if task := server.task:
            return "waiting" if task.waits else "setup" if task.kind == "setup" else "working"
        if server.parts:
            return "blocked"
        if self.stations[name].blocking == "before" and self.room_ahead(name) < 1:
            batch, idle = self.stations[name].batch, self.idle(name)
            ahead = idle.index(server) if server in idle and name not in self.last_start else 0
            waiting = self.kits(name, self.offers()[name])[ahead * (batch.most if batch else 1) :]
            return "blocked" if self.enough(name, waiting) else "starved"
        return "starved"
