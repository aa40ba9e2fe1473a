"""The distributions of times."""

from ._base import Distribution
from ._general import Constant, Empirical, Gamma, LogNormal, Uniform, Weibull
from ._phase_type import Coxian, Erlang, Exponential, Hyperexponential, PhaseType, fit
from ._phases import Phases
from ._times import RandomTime, Time, TimeLike

__all__ = [
    "Constant",
    "Coxian",
    "Distribution",
    "Empirical",
    "Erlang",
    "Exponential",
    "Gamma",
    "Hyperexponential",
    "LogNormal",
    "PhaseType",
    "Phases",
    "RandomTime",
    "Time",
    "TimeLike",
    "Uniform",
    "Weibull",
    "fit",
]
