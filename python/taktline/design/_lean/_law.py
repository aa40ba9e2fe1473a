"""The lean level of buffering by the formulas of Enginarlar, Li and Meerkov (2006)."""

import math

from ..._errors import MethodError
from ...models._fluid_line import FluidLine, FluidStation
from .._search._margins import ROUNDING

_LEAST_CV = 0.25  # the law counts a smaller coefficient of variation as this one
_SCV_ROUNDING = 1e-12  # absolute, since no relative tolerance helps with an scv of zero


def exponential_level(machines: int, availability: float, efficiency: float) -> float:
    """Equation 3 for two machines, and equations 5 and 6 for more."""
    m, e, wanted = machines, availability, efficiency
    if e >= (threshold := wanted ** (1 / (m - 1))):
        return 0.0
    if m == 2:
        return 2 * e * (wanted - e) / (1 - wanted)
    far = wanted ** ((1 + ((m - 3) / (m - 1)) ** (m / 4)) / 2)
    near = wanted ** ((m - 2) / (m - 1))
    q: float = 1 - far + (far - near) * math.exp((e - threshold) / (1 - wanted))
    # Equation 5, with its polynomials factored so that less cancels.
    down = 1 - e + e * q
    factor = e * (1 - q) * down * (down + 1 - e) / q
    factor *= (2 - q) / (2 * down - q * (1 + e * q))
    rest = 1 - wanted - q
    return max(0.0, factor * math.log((1 - e) * (1 - q) * (1 - wanted) / (down * rest)))


def law_level(line: FluidLine, efficiency: float) -> tuple[float, float]:
    """The empirical law of equation 7, and the level for exponential times that it scales down."""
    first = _traits(line.stations[0], line._label(0))
    for index, machine in enumerate(line.stations):
        for trait, value in _traits(machine, line._label(index)).items():
            absolute = _SCV_ROUNDING if "scv" in trait else 0.0
            if not math.isclose(value, first[trait], rel_tol=ROUNDING, abs_tol=absolute):
                raise MethodError(
                    f"the empirical law needs the same {trait} on all stations, "
                    f"got {value:g} after {first[trait]:g}",
                    (line._label(index),),
                )
            if "scv" in trait and value > 1 + ROUNDING:
                problem = f"the empirical law needs an {trait} of at most 1, got {value:g}"
                raise MethodError(problem, (line._label(index),))
    level = exponential_level(len(line.stations), line.stations[0]._availability(), efficiency)
    cvs = [max(_LEAST_CV, math.sqrt(value)) for trait, value in first.items() if "scv" in trait]
    return sum(cvs) / 2 * level, level


def _traits(machine: FluidStation, label: str) -> dict[str, float]:
    if machine.drift or len(machine.failures) != 1:
        got = "a drift" if machine.drift else len(machine.failures)
        raise MethodError(f"the empirical law needs one failure and no drift, got {got}", (label,))
    up, down = machine.failures[0].mttf, machine.failures[0].mttr
    return {
        "speed": machine.speed,
        "mttf": up.mean,
        "mttr": down.mean,
        "scv of mttf": up.scv,
        "scv of mttr": down.scv,
    }
