"""taktline init"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from .._distributions import fit
from .._errors import InputError
from ..files._models import save
from ..models._line import Line
from ..models._station import Failure, Station
from ._output import reporting


def init(
    file: Annotated[
        Path, Argument(metavar="[FILE]", help="A new .xlsx, .csv, .tsv, .toml or .json file.")
    ] = Path("line.xlsx"),
) -> None:
    """Write a small line to fill in with your own stations."""
    stations = [
        Station("Saw", time=fit(0.8, 0.25), failures=[Failure(mttf=240, mttr=10)]),
        Station("Weld", time=fit(1.8, 0.5), servers=2, failures=[Failure(mttf=120, mttr=8)]),
        Station("Pack", time=0.7, scrap=0.02),
    ]
    with reporting():
        if file.is_symlink() or file.exists():
            raise InputError("is already there; give the template another name", (str(file),))
        save(Line(stations, [5, 3], time_unit="min"), file)
    print(f"Wrote {file}. Put in your own stations, then run: taktline evaluate {file}")
