"""The tables of van Houtum, Adan, Wessels and Zijm (2006), for the tests and the benchmark."""

import json
from functools import cache
from pathlib import Path

import taktline as tl

_DATA = json.loads((Path(__file__).parents[1] / "data" / "parallel_machines.json").read_text())
CASES = {case["id"]: case for case in _DATA["cases"]}
ACCURACY = 0.005  # the paper's, in mean process times


def system(count, types, mean_time=1):
    """A type is its name, its rate and its machines, numbered from 1."""
    streams = [{"name": n, "rate": r, "machines": list(map(str, on))} for n, r, on in types]
    names = [str(i + 1) for i in range(count)]
    return tl.ParallelMachines(streams, machines=names, mean_time=mean_time)


def model_of(name):
    return system(CASES[name]["machines"], CASES[name]["types"])


@cache
def solved(model):
    """Every wait to the paper's accuracy, and short ones closer, since ratios are taken of them."""
    load = sum(kind.rate for kind in model.job_types) / len(model.machines)
    precision = min(4e-4, 0.9 * ACCURACY * (1 - load) / load) if load > 0.8 else 2e-5
    result = tl.evaluate(model, method="bounds", precision=precision, threads=1)
    assert all(kind.wait.error <= 1.05 * ACCURACY for kind in result.job_types)
    return result


def misses(name):
    """For each printed figure, its distance from ours over the tolerance: 0.01, or 0.15 points."""
    count, printed = CASES[name]["machines"], CASES[name]["published"]
    result = solved(model_of(name))
    wait, rate = result.wait.value, result.throughput.value
    ours = {f"W_{kind.name.rstrip('123')}": kind.wait.value for kind in result.job_types}
    ours["W"] = wait
    if "rr_pct" in printed:
        apart = rate / (count - rate)
        pooled = solved(system(count, [("all", rate, range(1, count + 1))])).wait.value
        ours |= {
            "W_MM1": apart,
            "W_SSQS": pooled,
            "rr_pct": 100 * (apart - wait) / (apart - pooled),
        }
    if "W_case_I" in printed:
        other = solved(model_of(name.replace("table3", "table2-c3"))).wait.value
        ours |= {"W_case_I": other, "diff_abs": other - wait}
        ours["diff_rel_pct"] = 100 * (other - wait) / other
    return {
        key: abs(ours[key] - value) / (0.15 if key.endswith("pct") else 0.01)
        for key, value in printed.items()
    }
