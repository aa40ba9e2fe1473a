"""Plants: the simulators beside SimPy, the cost of an event by size, and agreement with Ciw."""

import json
import math
import random
import time
from itertools import pairwise

import taktline as tl

from .figures import Figures, require_close, timed
from .lines import EXAMPLES
from .peers import plants_with_ciw, plants_with_simpy

_CASES = EXAMPLES.parent / "tests" / "data" / "plants.json"
_NETWORKS = 20
_HALF_WIDTHS = 2.5  # five standard errors, which chance does not reach in a hundred comparisons

_CELL_STATIONS, _CELL_REJECTS, _CELL_SUPPLY_RATE = 10, 0.2, 0.5
# Eight for each part, and a repair and another test for each time that it is rejected.
_CELL_OPERATIONS = 8 + 2 * _CELL_REJECTS / (1 - _CELL_REJECTS)


def cells(count: int) -> tl.Plant:
    """Cells in series, each with an assembly, a split, a merge and a limited rework loop."""
    stations, buffers, limits = [], [], []
    for k in range(count):
        flow = {
            "turn": (1, f"to mount {k}"),
            "cast": (1, f"to grind {k}"),
            "grind": (1, f"castings {k}"),
            "mount": (1, {f"to left {k}": 0.5, f"to right {k}": 0.5}),
            "left": (2, f"to wash {k}"),
            "right": (2, f"to wash {k}"),
            "wash": (1, f"to test {k}"),
            "test": (0.8, {f"to pack {k}": 1 - _CELL_REJECTS, f"to repair {k}": _CELL_REJECTS}),
            "repair": (2, f"to test {k}"),
            "pack": (1, f"to turn {k + 1}" if k + 1 < count else "exit"),
        }
        for name, (mean, to) in flow.items():
            needs = {f"to mount {k}": 1, f"castings {k}": 1} if name == "mount" else None
            work = tl.Exponential(mean=mean)
            stations.append(tl.Station(f"{name} {k}", time=work, to=to, needs=needs))
            if name != "cast" and len(stations) > 1:
                buffers.append(tl.Buffer(f"to {name} {k}", size=5, to=f"{name} {k}"))
        buffers.append(tl.Buffer(f"castings {k}", size=5, to=f"mount {k}"))
        loop = [f"{name} {k}" for name in ("to test", "test", "to repair", "repair")]
        limits.append(tl.Limit(over=loop, parts=8))
    # So long a queue loses next to nothing, and spares the trial run for stability.
    supply = tl.Supply(time=tl.Exponential(mean=1 / _CELL_SUPPLY_RATE), buffer=100)
    stations[0] = stations[0].replace(supply=supply)
    return tl.Plant(stations, buffers, limits=limits)


def open_network(seed: int) -> tl.Plant:
    """Layers of one or two stations with small queues, between which parts split and merge.

    With an odd seed, the last station returns some parts by way of a repair. That has an unlimited
    queue, so the loop cannot jam.
    """
    rng = random.Random(seed)
    layers = [
        [f"{j}{side}" for side in "ab"[: rng.randint(1, 2)]] for j in range(rng.randint(2, 4))
    ]
    layers.append(["last"])
    stations, buffers = [], []
    for layer, onward in pairwise([*layers, []]):
        for name in layer:
            targets = [f"to {each}" for each in onward] or ["exit"]
            if onward and rng.random() < 0.3:
                targets.append(rng.choice(["exit", "to last"]))
            # Sixteenths add up to exactly 1, which Ciw insists on.
            targets = list(dict.fromkeys(targets))
            cuts = [0, *sorted(rng.sample(range(3, 14), len(targets) - 1)), 16]
            to = {each: (b - a) / 16 for each, (a, b) in zip(targets, pairwise(cuts), strict=True)}
            if not onward and seed % 2:
                to = {"exit": 7 / 8, "to repair": 1 / 8}
            servers, places, supply = rng.choice([1, 1, 2, 3]), rng.randrange(4), None
            mean = servers * len(layer) * rng.uniform(0.5, 1)
            if layer is layers[0]:
                supply = tl.Supply(time=tl.Exponential(mean=len(layer)), buffer=places)
            else:
                buffers.append(tl.Buffer(f"to {name}", size=places, to=name))
            work = tl.Gamma(mean=mean, scv=rng.choice([0.25, 1, 2]))
            stations.append(tl.Station(name, time=work, servers=servers, to=to, supply=supply))
    if seed % 2:
        work, back = tl.Gamma(mean=1, scv=1), f"to {rng.choice([*layers[1], 'last'])}"
        stations.append(tl.Station("repair", time=work, servers=3, to={back: 1}))
        buffers.append(tl.Buffer("to repair", size=math.inf, to="repair"))
    return tl.Plant(stations, buffers)


def _simulated(plant: tl.Plant, engine: str, parts: int) -> tl.PlantResult:
    return tl.evaluate(plant, method="simulation", engine=engine, parts=parts, threads=1)


def _beside_simpy(figures: Figures, name: str, engine: str, parts: int, least: float) -> None:
    """Our time includes the warm-up, whose parts do not count. SimPy has none."""
    case = next(each for each in json.loads(_CASES.read_text())["cases"] if each["id"] == name)
    model = case["model"]
    plant = tl.Plant(**{key: model[key] for key in model.keys() - {"format", "kind"}})
    (throughput, _), (lead_time, _) = (case["measures"][key] for key in ("throughput", "lead_time"))

    duration = 50_000
    peer_seconds, (made, rate, lead) = timed(lambda: plants_with_simpy.simulate(plant, duration))
    require_close(f"SimPy's throughput of {name}", rate, throughput, 0.03 * throughput)
    require_close(f"SimPy's lead time of {name}", lead, lead_time, 0.08 * lead_time)
    seconds, result = timed(lambda: _simulated(plant, engine, parts))
    for key in ("throughput", "lead_time"):
        ours, (value, error) = getattr(result, key), case["measures"][key]
        tolerance = _HALF_WIDTHS * math.hypot(ours.error, error)
        require_close(f"the {key} of {name}", ours.value, value, tolerance)

    peer, own = made / peer_seconds, parts / seconds
    figures.show(f"{name}, SimPy, thousand parts a second", peer / 1e3)
    figures.show(f"{name}, {engine}, million parts a second", own / 1e6)
    figures.show(f"{name}, {engine} over SimPy", own / peer, least=least)


def _seconds_an_event(stations: int) -> float:
    """From the end of the warm-up on. Each event is an arrival or the end of an operation."""
    count = stations // _CELL_STATIONS
    parts, began = 20_000_000 // count, {}

    def note(progress: tl.Progress) -> None:
        began.setdefault(progress.task, time.perf_counter())

    result = tl.evaluate(cells(count), engine="events", parts=parts, threads=1, progress=note)
    seconds = time.perf_counter() - began["Simulating"]
    rate, tolerance = result.throughput.value, 0.02 * _CELL_SUPPLY_RATE
    require_close(f"the plant of {stations} stations", rate, _CELL_SUPPLY_RATE, tolerance)
    return seconds / (parts * (1 + count * _CELL_OPERATIONS))


def _gaps_from_ciw(seed: int) -> list[float]:
    """Each difference over its combined 95% half-width."""
    plant, gaps = open_network(seed), []
    result = _simulated(plant, "events", 500_000)
    ours = {"throughput": result.throughput, "lead time": result.lead_time}
    ours |= {f"lost at {supply.name}": supply.lost for supply in result.supplies}
    for key, theirs in plants_with_ciw.simulate(plant, 20_000, seed).items():
        value, error = ours[key].value, math.hypot(ours[key].error, theirs.error)
        require_close(f"network {seed}, {key},", value, theirs.value, _HALF_WIDTHS * error)
        gaps.append(abs(value - theirs.value) / error)
    return gaps


def run(figures: Figures) -> None:
    _beside_simpy(figures, "assembly-tree", "lanes", 20_000_000, least=2000)
    _beside_simpy(figures, "small-rework-loop", "events", 5_000_000, least=150)
    _beside_simpy(figures, "body-shop", "events", 2_000_000, least=100)

    small, large = _seconds_an_event(20), _seconds_an_event(1000)
    figures.show("nanoseconds an event, 20 stations", 1e9 * small)
    figures.show("nanoseconds an event, 1,000 stations", 1e9 * large)
    figures.show("time of an event, 1,000 stations over 20", large / small, most=2)

    gaps = [gap for seed in range(_NETWORKS) for gap in _gaps_from_ciw(seed)]
    within = 100 * sum(gap <= 1 for gap in gaps) / len(gaps)
    figures.show(f"measures of {_NETWORKS} open networks that are compared with Ciw", len(gaps))
    figures.show("percent of them within the combined 95% half-widths", within, least=85)
    figures.show("largest difference, in those half-widths", max(gaps), most=_HALF_WIDTHS)
