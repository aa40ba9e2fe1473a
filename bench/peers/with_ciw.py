"""Ciw."""

import ciw


def throughput(stations: int, places: int, duration: float) -> float:
    # Ciw has no saturated supply. Arrivals at twice the rate keep the first queue from emptying.
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Deterministic(0.5), *[None] * (stations - 1)],
        service_distributions=[ciw.dists.Exponential(1.0) for _ in range(stations)],
        number_of_servers=[1] * stations,
        queue_capacities=[places] * stations,
        routing=[[float(to == j + 1) for to in range(stations)] for j in range(stations)],
    )
    ciw.seed(1)
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(duration)
    return simulation.nodes[-1].number_of_completed_individuals / duration
