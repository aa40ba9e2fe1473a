"""Stations as the rows of a sheet, for lines and plants alike."""

from ...._distributions import Constant, Distribution, Exponential, Normal, Triangular, Uniform
from ...._distributions._phase_type import Fit
from ...._errors import InputError
from ...._record import labelled
from ....models._station import Station
from ..._csv import Cell
from ._work_times import DISTRIBUTIONS

Record = dict[str, Cell]  # the cells of a row, by the names of their columns


def refusal(what: str) -> InputError:
    return InputError(f"a sheet cannot hold {what}; save the model as .toml or .json")


def station_records(station: Station, index: int) -> list[Record]:
    """Its own row, and one for each further failure mode."""
    time, label = station._time(), labelled("station", station.name, index)
    if not all(isinstance(t, Exponential) for f in station.failures for t in (f.mttf, f.mttr)):
        raise refusal(f"the failures of {label}, whose times are not exponential")
    modes: list[Record] = [
        {
            "mttf": failure.mttf.mean,
            "mttr": failure.mttr.mean,
            "failure": failure.name,
            "clock": None if failure.clock == "operation" else failure.clock,
        }
        for failure in station.failures
    ] or [{}]
    modes[0] |= {
        **(time_cells(time, label) if time else {}),
        "servers": station.servers,
        "scrap": station.scrap or None,
        "rework": station.rework or None,
        "holding_cost": None if station.holding_cost == 1 else station.holding_cost,
    }
    return modes


def time_cells(time: Distribution, owner: str) -> Record:
    """Those that give it as a station's own time. A refusal names the `owner`."""
    implied = isinstance(time, Constant | Fit)
    if not implied and time._noun not in DISTRIBUTIONS:
        raise refusal(f"the {time._noun} time of {owner}")
    return _numbers(time) | {"distribution": None if implied else time._noun}


def _numbers(time: Distribution) -> Record:
    match time:
        case Normal():
            return {"cycle_time": time.mean, "sd": time.sd}
        case Uniform():
            return {"min": time.low, "max": time.high}
        case Triangular():
            return {"min": time.low, "mode": time.mode, "max": time.high}
    return {"cycle_time": time.mean, "scv": time.scv or None}
