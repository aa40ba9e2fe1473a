"""Figures 3 and 5 of Enginarlar, Li and Meerkov (2006): the lean level against variability.

The figures differ only in the mean downtime, 20 or 100 cycles. With continuous material that is a
change of units, so one set of curves is both. Give a file name to have them drawn.
"""

import math
import sys
import time
from itertools import product

import taktline as tl

MACHINES, DOWNTIME = 10, 20
PRECISION = 0.002  # of each simulated throughput
SHARES = (0.85, 0.9, 0.95)  # both the machines' availabilities and the line's efficiencies
CVS = (0.1, 0.25, 0.5, 0.75, 1.0)
FAMILIES = {"Weibull": tl.Weibull, "gamma": tl.Gamma, "log-normal": tl.LogNormal}


def lean(availability: float, efficiency: float, family: str, cv: float) -> tuple[float, float]:
    """The lean level by simulation, and by the empirical law."""
    uptime = DOWNTIME * availability / (1 - availability)
    mttf, mttr = (FAMILIES[family](mean=mean, scv=cv**2) for mean in (uptime, DOWNTIME))
    machine = tl.FluidStation(speed=1, failures=[tl.Failure(mttf=mttf, mttr=mttr, clock="time")])
    line = tl.FluidLine([machine] * MACHINES, [math.inf] * (MACHINES - 1))
    plan = tl.design.lean_buffers(line, efficiency=efficiency, precision=PRECISION, threads=1)
    return plan.choice["level"], plan.details["law_level"]


def draw(panels: dict[tuple[float, float], dict[str, list[float]]], file: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 9), layout="constrained")
    for axes, (shares, curves) in zip(figure.subplots(3, 3).flat, panels.items(), strict=True):
        for name, levels in curves.items():
            axes.plot(CVS, levels, "k--" if name == "law" else ".-", label=name)
        axes.set(title="e = {}, E = {}".format(*shares), xlabel="CV", ylabel="lean level")
    figure.axes[0].legend()
    figure.savefig(file)


began, panels = time.process_time(), {}
for availability, efficiency in product(SHARES, SHARES):
    curves = panels[availability, efficiency] = dict[str, list[float]]()
    for family in FAMILIES:
        found = [lean(availability, efficiency, family, cv) for cv in CVS]
        curves[family] = [level for level, _ in found]
    curves["law"] = [law for _, law in found]
    print(f"\ne = {availability}, E = {efficiency}\n{'CV':10}", *(f"{cv:6}" for cv in CVS))
    for name, levels in curves.items():
        print(f"{name:10}", *(f"{level:6.2f}" for level in levels))

count = len(panels) * len(FAMILIES) * len(CVS)
print(f"\n{count} lean levels, each checked, in {time.process_time() - began:.0f} s on one core")
if sys.argv[1:]:
    draw(panels, sys.argv[1])
