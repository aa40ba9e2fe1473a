"""The slotted line in NumPy, vectorised over the machines and thousands of replications.

It does the work of taktline's simulator for one or two products, and gathers the same measures. It
too takes one raw 32-bit draw for a machine and a slot. It works in place, on flags and bytes.
"""

import numpy as np

import taktline as tl


def _in_draws(probabilities) -> np.ndarray:
    return (np.array(probabilities) * 2**32).astype(np.uint32)[:, None]


def simulate(line: tl.SlottedLine, width: int, warm_up: int, slots: int) -> dict[str, np.ndarray]:
    """For one failure mode a machine. Gives the means of a slot over `width` replications."""
    places = np.array(line._places(), np.uint8).T[:, :, None]
    products, machines = len(places), len(line.stations)
    failure = _in_draws([machine.failure[0] for machine in line.stations])
    lasting = _in_draws([1 - machine.repair[0] for machine in line.stations])
    first_share = _in_draws([mix[0] for mix in line._shares()]) if products == 2 else None
    bits = np.random.SFC64(0)
    levels, recent = np.zeros((2, products, machines - 1, width), np.uint8)
    capacities = np.broadcast_to(places, levels.shape).copy()
    waiting, room, feasible, made = np.ones((4, products, machines, width), bool)
    down, able, fed, fails, stays = np.zeros((5, machines, width), bool)
    moved = made.view(np.uint8)
    # Sums are kept in 8 bits for as long as they fit.
    period, counts = 255 // int(places.max()), np.zeros((2, machines, width), np.uint8)
    level_sums, count_sums = np.zeros(levels.shape[:2]), np.zeros(counts.shape[:2])
    output = np.zeros(products)

    for slot in range(-warm_up, slots):
        draws = bits.random_raw(machines * width // 2).view(np.uint32).reshape(machines, width)
        np.greater(levels, 0, out=waiting[:, 1:])
        np.less(levels, capacities, out=room[:, :-1])
        np.logical_and(waiting, room, out=feasible)
        if products == 2:
            np.logical_or(*feasible, out=able)
            np.logical_or(*waiting, out=fed)
        else:
            able, fed = feasible[0], waiting[0]
        np.less(draws, failure, out=fails)
        np.less(draws, lasting, out=stays)
        stays &= down
        fails &= able
        np.greater(fails, down, out=down)  # of flags, a > b is a and not b
        down |= stays
        np.greater(feasible, down, out=made)
        if products == 2:
            draws *= np.uint32(2654435769)
            np.less(draws, first_share, out=fails)
            np.greater_equal(fails, made[1], out=fails)
            made[0] &= fails
            np.greater(made[1], made[0], out=made[1])
        levels += moved[:, :-1]
        levels -= moved[:, 1:]
        if slot < 0:
            continue
        recent += levels
        counts[0] += down.view(np.uint8)
        counts[1] += fed.view(np.uint8)
        output += [np.count_nonzero(row) for row in made[:, -1]]
        for short, long, every in ((recent, level_sums, period), (counts, count_sums, 255)):
            if (slot + 1) % every == 0 or slot == slots - 1:
                long += short.sum(axis=2, dtype=np.uint32)
                short.fill(0)

    total = width * slots
    return {
        "output": output / total,
        "levels": level_sums / total,
        "down": count_sums[0] / total,
        "starved": 1 - count_sums[1] / total,
    }
