"""Plants that several tests share, and their measures under one set of keys."""

import json
from pathlib import Path

import taktline as tl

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
