"""The distributions of times."""

from ._base import Distribution
from ._general import Constant, Empirical, Gamma, LogNormal, Triangular, Uniform, Weibull
from ._normal import Normal
from ._phase_type import Coxian, Erlang, Exponential, Hyperexponential, PhaseType, fit
from ._phases import Phases
from ._times import RandomTime, Time, TimeLike, TimeOrZero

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
    "Normal",
    "PhaseType",
    "Phases",
    "RandomTime",
    "Time",
    "TimeLike",
    "TimeOrZero",
    "Triangular",
    "Uniform",
    "Weibull",
    "fit",
]
