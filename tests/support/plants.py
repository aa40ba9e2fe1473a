"""Plants that several tests share, simulated and random, and their measures by common keys."""

import json
import math
from pathlib import Path

import taktline as tl

from .plant_layouts import Layout

SHARES = ("working", "blocked", "starved", "down")

_CASES = json.loads((Path(__file__).parents[1] / "data" / "plants.json").read_text())["cases"]
_FLOW = {case["id"]: case for case in _CASES if case["group"] == "flow"}
FLOW_CASES = tuple(_FLOW)


def flow_plant(case):
    model = _FLOW[case]["model"]
    return tl.Plant(**{key: model[key] for key in model.keys() - {"format", "kind"}})


def flow_measures(case):
    """The simulated values of a case, with the shares and levels that its data leave out as 0."""
    plant = flow_plant(case)
    keys = [f"stations/{station.name}/{share}" for station in plant.stations for share in SHARES]
    keys += [f"buffers/{buffer.name}/level" for buffer in plant.buffers]
    given = {key: tl.Estimate(*pair) for key, pair in _FLOW[case]["measures"].items()}
    return dict.fromkeys(keys, tl.Estimate(0.0, 0.0)) | given


def measures(result):
    """The estimates of a `PlantResult`, by keys such as "stations/weld/working"."""
    found = {key: getattr(result, key) for key in ("throughput", "wip", "lead_time")}
    for group, keys in (
        ("stations", SHARES),
        ("buffers", ("level",)),
        ("supplies", ("queue", "lost")),
    ):
        for item in getattr(result, group):
            found |= {f"{group}/{item.name}/{key}": getattr(item, key) for key in keys}
    return found


def disagreements(found, expected):
    """The measures that differ by more than 2.5 times their combined 95% half-widths, which is five
    standard errors. The 0.002 is for rare states, which have no useful interval in a short run."""
    assert found.keys() == expected.keys()
    return {
        key: (str(one), str(other))
        for key, one in found.items()
        for other in [expected[key]]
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
