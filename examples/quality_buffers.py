"""The helpful and the harmful buffer of Kim and Gershwin (2006), Figures 7 to 10."""

import taktline as tl


def machine(mu: float, r: float, p: float, g: float, f: float, h: float = 0) -> tl.FluidStation:
    """From the paper's rates. `h` is that of the feedback from the next machine."""
    drift = {
        "mttf": 1 / g,
        "mttd": 1 / (f - p),
        "feedback_mttd": 1 / h if h else None,
        "mttr": 1 / r,
    }
    failures = [tl.Failure(mttf=1 / p, mttr=1 / r)]
    return tl.FluidStation(speed=mu, failures=failures).replace(drift=drift)


lines = {
    "Helpful": [machine(1, 0.1, 0.01, 0.01, 0.1, h=0.89), machine(1, 0.1, 0.01, 0.01, 0.9)],
    "Harmful": [machine(2, 0.5, 0.005, 0.5, 0.02, h=0.85), machine(2, 0.1, 0.05, 0.005, 0.9)],
}
for name, machines in lines.items():
    print(f"{name} buffer\n  size  total   good  yield  good by kim")
    for size in (0, 5, 10, 20, 50):
        line = tl.FluidLine(machines, [size])
        result, by_kim = tl.evaluate(line, precision=0.005), tl.evaluate(line, method="kim")
        figures = (result.total_throughput, result.throughput, result.good_share, by_kim.throughput)
        print(f"{size:6}", *(f"{figure:6.3f}" for figure in figures))
