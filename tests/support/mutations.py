"""Small valid models of every kind, and random damage to their data and to files."""

import copy
import math
from functools import cache

import taktline as tl
from support.lines import DATA, EXAMPLES
from support.plants import case_plant
from taktline.methods._kinds import KINDS, kind_of

TABLES = {  # each with the model file that names it
    "job-shop/products.csv": "job-shop/shop.toml",
    "job-shop/routings.csv": "job-shop/shop.toml",
    "job-shop/demand.csv": "job-shop/shop.toml",
    "make-or-buy/products.csv": "make-or-buy.toml",
    "make-or-buy/demand.csv": "make-or-buy.toml",
    "tables/pump-skid-operations.csv": "pump-skid.toml",
}

SIZES = [0, 1, 2, 3, 7, 0.5, 0.999999, 1e-3, 1e3, 1e-9, 1e9, 1e-30, 1e30, 10**4, 10**6, 10**9]
JUNK = [
    *(None, True, -1, -0.0, 5e-324, 1e308, 2**63, 10**400, math.nan, math.inf, -math.inf),
    *("", " ", "inf", "1", "a\0b", "\ud800", "=1+1", "{0}%s", "x" * 2000, "1 / 0"),
    *([], [[]], [None], [1, 2], {}, {"": 1}, {"dist": 1}, {"mean": 1}, {"self": 1}),
]
TIMES = [
    {"dist": "exponential", "mean": 2},
    {"dist": "erlang", "mean": 1, "k": 3},
    {"dist": "coxian", "rates": [2, 1], "probabilities": [0.4]},
    {"dist": "hyperexponential", "rates": [2, 0.5], "probabilities": [0.6, 0.4]},
    {"dist": "triangular", "low": 0.5, "mode": 0.8, "high": 1.5},
    {"dist": "normal", "mean": 1, "sd": 0.5},
    {"dist": "uniform", "low": 0.5, "high": 1.5},
    {"dist": "gamma", "mean": 1, "scv": 2},
    {"dist": "empirical", "values": [0.5, 1, 2]},
]
CELLS = [
    *("", "-1", "0", "1e309", "1e-320", "nan", "inf", "1,5", "1.000,5", "50%", "5 min", "9" * 400),
    *("²", "٣", '"', "=A1", "#DIV/0!", "31/02/2024 25:61", "01/01/0001 00:00", "99:99:99"),
    *("9999-12-31T23:59:59-23:00", "1e30", "1e-30", "1/0", "weld", "machine"),
    *("Total", "$40", "2 EUR/h", "pcs"),
]


def _beyond_the_examples():
    failures = [tl.Failure(mttf=20, mttr=2)]
    plain = [tl.Station(time=tl.Exponential(mean=mean)) for mean in (1, 0.8, 0.9)]
    mixed = [
        tl.Station(time=time, servers=n) for n, time in zip((1, 2, 1), TIMES[1:], strict=False)
    ]
    yield tl.Line(mixed, [1, 2])
    yield tl.Line(plain, [1, 2])
    yield tl.Line(plain, [2, math.inf], supply={"time": TIMES[0], "buffer": 3})
    yield tl.Line([station.replace(failures=failures) for station in plain], [1, 2])
    yield tl.Line([tl.Station(time=time, failures=failures) for time in (1, 0.9, 1.1)], [4, 3])
    yield tl.Line([tl.Station(time=time) for time in TIMES[-3:]], [0, 1])
    yield tl.Line([tl.Station(time=time) for time in TIMES[4:6]], [1])
    yield tl.Line(plain, [2, 1], pallets=tl.Pallets(count=4))
    yield tl.Line(plain, control=tl.Control(policy="conwip", cards=3))
    echelon = tl.Control(policy="echelon", cards=[5, 4, 2])
    yield tl.Line(plain, control=echelon, demand={"time": TIMES[0], "backlog": 3})
    yield tl.load(DATA / "format-1" / "plant.toml")
    yield tl.Plant.from_line(tl.Line(plain, [1, 2]))
    yield tl.Plant.from_line(tl.Line(plain, control=tl.Control(policy="kanban", cards=[1, 2, 1])))
    yield from map(case_plant, ("tended-machines", "unlike-shifts", "campaigns", "job-shop"))
    yield tl.BernoulliLine(efficiencies=[0.9, 0.8, 0.85], buffers=[2, 3])
    machine = tl.SlottedStation(failure=0.05, repair=0.4)
    yield tl.SlottedLine(stations=[machine] * 3, buffers=[3, 4])
    pair = [tl.FluidStation(speed=speed, failures=failures) for speed in (1, 1.2)]
    yield tl.FluidLine(stations=pair, buffers=[5])
    base = tl.RepairBase(machines=3, mttf=10, spares=1, local_share=0.5, mttr=2, transport_time=1)
    yield tl.RepairNetwork(depot=tl.RepairDepot(mttr=2, spares=1), bases=[base])
    jobs = [{"name": "a", "rate": 0.5}, {"name": "b", "rate": 0.3, "machines": ["left"]}]
    yield tl.ParallelMachines(machines=["left", "right"], mean_time=1, job_types=jobs)
    parts = [
        {"name": name, "time": time, "holding_cost": 1, "feeds": "join"}
        for name, time in zip("ab", TIMES, strict=False)
    ]
    join = {"name": "join", "time": TIMES[1], "holding_cost": 1}
    assembly = KINDS["assembly"].model(operations=[*parts, join], delay_cost=20, due=10)
    yield assembly
    yield assembly.replace(operations=[each | {"start": 4} for each in (*parts, join)])
    yield assembly.replace(operations=[part | {"feeds": None} for part in parts])


@cache
def models(kind):
    found = [*map(tl.load, sorted(EXAMPLES.glob("*.toml"))), *_beyond_the_examples()]
    return [model for model in found if kind_of(model).name == kind]


def places(data):
    """Each value within nested data, as its container and its key."""
    if isinstance(data, dict | list):
        for key in data if isinstance(data, dict) else range(len(data)):
            yield data, key
            yield from places(data[key])


def mutated(data, random, relatives=()):
    """A copy with a few changes, most of which keep the type. `relatives` lend their parts."""
    data = copy.deepcopy(data)
    for _ in range(random.randint(1, 3)):
        every = list(places(data))
        numbers = [(at, key) for at, key in every if type(at[key]) in (int, float)]
        numbers = [(at, key) for at, key in numbers if abs(at[key]) < 1e100]
        change = random.choice(["size"] * 4 + ["scale"] * 2 + ["junk", "shape", "graft"])
        at, key = random.choice(numbers if numbers and change in ("size", "scale") else every)
        if change == "scale" and numbers:
            at[key] *= random.choice([2, 10, 1000] if type(at[key]) is int else [0.01, 0.7, 30])
        elif change == "shape" and isinstance(at, list) and random.random() < 0.5:
            at.append(copy.deepcopy(at[key]))
        elif change == "shape":
            del at[key]
        elif change == "graft":
            parts = [other[k] for other, k in places(list(relatives)) if k == key]
            at[key] = copy.deepcopy(random.choice(TIMES if key == "time" else parts or TIMES))
        else:
            at[key] = copy.deepcopy(random.choice(JUNK if change == "junk" else [*SIZES, "inf"]))
    return data


def damaged(content, random):
    """Bytes with a stretch cut off, cut out, repeated or overwritten."""
    start = random.randrange(len(content))
    end = start + random.choice([1, 1, 4, 40])
    middle = random.choice(
        [b"", content[start:end] * 2, random.randbytes(2), random.choice(CELLS).encode(), b"\n"]
    )
    return content[:start] + (middle + content[end:] if random.random() < 0.9 else b"")


def with_another_number(rows, random):
    """A change that often leaves a table valid, as odd cells hardly ever do."""
    rows = [list(row) for row in rows]
    cells = [(row, i) for row in rows for i, cell in enumerate(row) if cell[-1:].isdigit()]
    row, i = random.choice(cells)
    row[i] = row[i][:-1] + random.choice("0123456789")
    return rows


def with_odd_cells(rows, random):
    rows = [list(row) for row in rows]
    for _ in range(random.randint(1, 3)):
        row = random.choice([row for row in rows if row])
        row[random.randrange(len(row))] = random.choice(CELLS)
    return rows[: random.choice([2, 3, 4, None, None, None])]
