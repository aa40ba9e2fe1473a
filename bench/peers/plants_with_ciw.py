"""An open network with blocking, in Ciw.

Each station of the plant has either a supply or one buffer before it, and a gamma time. Its `to` is
a table of shares.
"""

import ciw
import numpy as np
from scipy import stats

import taktline as tl

_PERIODS = 20  # whose means give the intervals; one more is the warm-up


def _network(plant: tl.Plant) -> ciw.Network:
    stations, queues = plant.stations, {buffer.to: buffer for buffer in plant.buffers}
    return ciw.create_network(
        arrival_distributions=[
            each.supply and ciw.dists.Exponential(1 / each.supply.time.mean) for each in stations
        ],
        service_distributions=[
            ciw.dists.Gamma(1 / each.time.scv, each.time.mean * each.time.scv) for each in stations
        ],
        number_of_servers=[each.servers for each in stations],
        queue_capacities=[
            each.supply.buffer if each.supply else queues[each.name].size for each in stations
        ],
        routing=[
            [0.0 if to.supply else each.to.get(queues[to.name].name, 0.0) for to in stations]
            for each in stations
        ],
    )


def _ratio(tops: np.ndarray, bottoms: np.ndarray) -> tl.Estimate:
    tops, bottoms = tops[1:], bottoms[1:]
    value = tops.sum() / bottoms.sum()
    spread = stats.sem(tops - value * bottoms) / bottoms.mean()
    return tl.Estimate(value, stats.t.ppf(0.975, _PERIODS - 1) * spread)


def simulate(plant: tl.Plant, duration: float, seed: int) -> dict[str, tl.Estimate]:
    """The throughput, the lead time, and the share that is lost at each supply."""
    ciw.seed(seed)
    simulation = ciw.Simulation(_network(plant))
    period = duration / _PERIODS
    simulation.simulate_until_max_time(duration + period)
    made, lead_times = np.zeros((2, _PERIODS + 1))
    arrived, lost = np.zeros((2, len(plant.stations), _PERIODS + 1))
    for part in simulation.nodes[-1].all_individuals:
        first, last = part.data_records[0], part.data_records[-1]
        when = int(last.exit_date / period)
        arrived[first.node - 1, when] += 1
        if first.record_type == "rejection":
            lost[first.node - 1, when] += 1
        else:
            made[when] += 1
            lead_times[when] += last.exit_date - first.service_start_date
    return {
        "throughput": _ratio(made, np.full_like(made, period)),
        "lead time": _ratio(lead_times, made),
    } | {
        f"lost at {station.name}": _ratio(lost[j], arrived[j])
        for j, station in enumerate(plant.stations)
        if station.supply
    }
