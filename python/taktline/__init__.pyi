"""The public names. `__init__.py` reads this list, and imports each at its first use."""

from . import design, markov, planning, plot
from ._distributions import (
    Constant,
    Coxian,
    Distribution,
    Empirical,
    Erlang,
    Exponential,
    Gamma,
    Hyperexponential,
    LogNormal,
    Normal,
    PhaseType,
    Triangular,
    Uniform,
    Weibull,
    fit,
)
from ._errors import (
    ComputationError,
    InputError,
    MethodError,
    TaktlineError,
    TaktlineWarning,
    UnstableError,
)
from ._report._page import report
from ._results._bounds import Bounds
from ._results._container_loop import ContainerLoopResult
from ._results._cyclic_line import CyclicLineResult
from ._results._estimate import Estimate
from ._results._fluid_line import FluidLineResult
from ._results._line import LineResult
from ._results._parallel_machines import ParallelMachinesResult
from ._results._period_line import PeriodLineResult
from ._results._plant import PlantResult
from ._results._product_loops import ProductLoopsResult
from ._results._repair_network import RepairNetworkResult
from ._results._result import Result
from ._results._slotted_line import SlottedLineResult
from .files._models import load, save
from .files._results import load_result
from .fitting._answer import LogFit
from .fitting._log import fit_log
from .methods._evaluate import evaluate
from .methods._shared._progress import Progress
from .methods.product_loops._bounds import bounds
from .models._bernoulli_line import BernoulliLine
from .models._container_loop import ContainerLoop
from .models._control import Control, Demand, Loop
from .models._cyclic_line import CyclicLine, JobType
from .models._fluid_line import Drift, FluidLine, FluidStation
from .models._line import Line
from .models._model import Model
from .models._pallets import Pallets
from .models._parallel_machines import JobStream, ParallelMachines
from .models._period_control import PeriodControl
from .models._period_line import PeriodLine, PeriodStage
from .models._product_loops import ProductLoop, ProductLoops
from .models._repair_network import RepairBase, RepairDepot, RepairNetwork
from .models._slotted_line import SlottedLine, SlottedStation
from .models._station import Failure, Station
from .models._supply import Supply
from .models.plant._calendar import Calendar
from .models.plant._crew import Crew
from .models.plant._places import Buffer, Limit
from .models.plant._plant import Plant
from .models.plant._product import Product
from .sweeps._sweep import sweep
from .sweeps._table import Sweep

__version__: str

__all__ = [
    "BernoulliLine",
    "Bounds",
    "Buffer",
    "Calendar",
    "ComputationError",
    "Constant",
    "ContainerLoop",
    "ContainerLoopResult",
    "Control",
    "Coxian",
    "Crew",
    "CyclicLine",
    "CyclicLineResult",
    "Demand",
    "Distribution",
    "Drift",
    "Empirical",
    "Erlang",
    "Estimate",
    "Exponential",
    "Failure",
    "FluidLine",
    "FluidLineResult",
    "FluidStation",
    "Gamma",
    "Hyperexponential",
    "InputError",
    "JobStream",
    "JobType",
    "Limit",
    "Line",
    "LineResult",
    "LogFit",
    "LogNormal",
    "Loop",
    "MethodError",
    "Model",
    "Normal",
    "Pallets",
    "ParallelMachines",
    "ParallelMachinesResult",
    "PeriodControl",
    "PeriodLine",
    "PeriodLineResult",
    "PeriodStage",
    "PhaseType",
    "Plant",
    "PlantResult",
    "Product",
    "ProductLoop",
    "ProductLoops",
    "ProductLoopsResult",
    "Progress",
    "RepairBase",
    "RepairDepot",
    "RepairNetwork",
    "RepairNetworkResult",
    "Result",
    "SlottedLine",
    "SlottedLineResult",
    "SlottedStation",
    "Station",
    "Supply",
    "Sweep",
    "TaktlineError",
    "TaktlineWarning",
    "Triangular",
    "Uniform",
    "UnstableError",
    "Weibull",
    "bounds",
    "design",
    "evaluate",
    "fit",
    "fit_log",
    "load",
    "load_result",
    "markov",
    "planning",
    "plot",
    "report",
    "save",
    "sweep",
]
