"""Plants that several tests share, simulated and random, and their measures by common keys."""

import json
import math
from pathlib import Path

import taktline as tl

from .plant_job_shops import JobShop
from .plant_layouts import Layout
from .plant_staffing import Staffing

SHARES = ("working", "blocked", "starved", "down", "off", "waiting", "setup")

_DATA = json.loads((Path(__file__).parents[1] / "data" / "plants.json").read_text())
_CASES = {case["id"]: case for case in _DATA["cases"]}
FLOW_CASES = tuple(name for name, case in _CASES.items() if case["group"] == "flow")
PEOPLE_CASES = tuple(name for name, case in _CASES.items() if case["group"] == "people")


def case_plant(case):
    """The plant of one of `FLOW_CASES` or `PEOPLE_CASES`."""
    model = _CASES[case]["model"]
    return tl.Plant(**{key: model[key] for key in model.keys() - {"format", "kind"}})


def case_measures(case):
    """The simulated values of a case, with the shares and levels that its data leave out as 0.

    Of a crew they give only `working`, and of a product only `throughput`.
    """
    plant = case_plant(case)
    keys = [f"stations/{station.name}/{share}" for station in plant.stations for share in SHARES]
    keys += [f"buffers/{buffer.name}/level" for buffer in plant.buffers]
    given = {key: tl.Estimate(*pair) for key, pair in _CASES[case]["measures"].items()}
    return dict.fromkeys(keys, tl.Estimate(0.0, 0.0)) | given


def measures(result):
    """The estimates of a `PlantResult`, by keys such as "stations/weld/working"."""
    found = {key: getattr(result, key) for key in ("throughput", "wip", "lead_time")}
    for group, keys in (
        ("stations", SHARES),
        ("buffers", ("level",)),
        ("supplies", ("queue", "lost")),
        ("crews", ("working", "load", "wait")),
        ("products", ("throughput", "wip", "lead_time")),
    ):
        for item in getattr(result, group):
            found |= {f"{group}/{item.name}/{key}": getattr(item, key) for key in keys}
    return found


def disagreements(found, expected):
    """The expected measures from which those found differ by more than 2.5 times their combined 95%
    half-widths, which is five standard errors. The 0.002 is for rare states, which have no useful
    interval in a short run."""
    return {
        key: (str(one), str(other))
        for key, other in expected.items()
        for one in [found[key]]
        if not abs(one.value - other.value) <= 2.5 * math.hypot(one.error, other.error) + 0.002
    }


def random_plant(seed):
    """3 to 9 stations with any mix of features. It is stable and cannot deadlock, and its times
    are continuous, so that the order of simultaneous events does not matter."""
    return Layout(seed, tree=False).plant()


def random_tree(seed):
    """As `random_plant`, but with single servers, full batches, failures on the operation clock
    only, and no choices or merges."""
    return Layout(seed, tree=True).plant()


def random_staffed_plant(seed):
    """As `random_plant`, with any mix of products, set-ups, crews and calendars."""
    return Staffing(seed).mixed(random_plant(seed))


def random_tree_with_products(seed):
    """As `random_tree`, with products that differ in their times, and set-ups between them."""
    return Staffing(seed).with_products(random_tree(seed))


def random_job_shop(seed):
    """2 to 5 stations that products visit on their routes, at times with crews and calendars."""
    return JobShop(seed).plant()
