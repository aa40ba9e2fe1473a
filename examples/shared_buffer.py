"""Throughput against pallet count for the three designs of Matta, Runchina and Tolio (2006)."""

from pathlib import Path

import taktline as tl

line = tl.load(Path(__file__).with_name("pallet-loop.toml"))
designs = {  # dedicated places, shared places, investment in euros
    "as built": ([110, 66, 107, 70], 0, 2_250_000),
    "alternative 1": ([110, 43, 92, 52], 192, 2_294_000),
    "alternative 2": ([44, 24, 29, 37], 149, 2_250_000),
}

best = {}
for name, (buffers, shared, _) in designs.items():
    results = []
    for count in range(100, 351, 50):
        pallets = line.pallets.replace(count=count, shared=shared)
        results.append(tl.evaluate(line.replace(buffers=buffers, pallets=pallets), precision=0.005))
        print(f"{name}, {count} pallets: {60 * results[-1].throughput.value:.0f} parts an hour")
    best[name] = max(results, key=lambda result: result.throughput.value)

# The margin and the working year are assumptions; the paper gives neither.
for name, (*_, investment) in designs.items():
    appraisal = tl.design.appraise(
        best[name],
        best["as built"],
        investment=investment,
        investment_today=designs["as built"][-1],
        margin=1.0,
        time_a_year=220 * 480,
    )
    index = 60 * 1000 * appraisal.productivity_index.value
    print(f"{name}: {index:.3f} parts an hour for 1,000 euros, NPV {appraisal.net_present_value}")
