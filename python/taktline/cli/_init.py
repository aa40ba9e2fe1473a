"""taktline init"""

import re
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .._distributions import fit
from .._errors import InputError
from .._wording import listed, shown, suggestion
from ..files._disk import write_atomically
from ..files._models import save
from ..models._line import Line
from ..models._station import Failure, Station
from ..models.plant._places import Buffer
from ..models.plant._plant import Plant
from ._output import reporting


def init(
    file: Annotated[
        Path | None,
        Argument(metavar="[FILE]", help="A new .xlsx, .csv, .tsv, .toml or .json file."),
    ] = None,
    example: Annotated[
        str | None, Option(metavar="NAME", help="Copy this example instead; list shows them all.")
    ] = None,
    plant: Annotated[
        bool, Option("--plant", help="Write a plant, with an assembly and a repair bay, instead.")
    ] = False,
) -> None:
    """Write a small line or plant to fill in with your own stations."""
    with reporting():
        if plant and example is not None:
            raise InputError("give --plant or --example, not both")
        if example == "list":
            print(*_examples(), sep="\n")
        elif example is not None:
            _copy(example, file)
        else:
            _require_new(file := file or Path("plant.xlsx" if plant else "line.xlsx"))
            save(_plant_template() if plant else _template(), file)
            print(f"Wrote {file}. Put in your own stations, then run: taktline report {file}")


def _template() -> Line:
    stations = [
        Station("Saw", time=fit(0.8, 0.25), failures=[Failure(mttf=240, mttr=10)]),
        Station("Weld", time=fit(1.8, 0.5), servers=2, failures=[Failure(mttf=120, mttr=8)]),
        Station("Pack", time=0.7, scrap=0.02),
    ]
    return Line(stations, [5, 3], time_unit="min")


def _plant_template() -> Plant:
    """Its places are named as reading a sheet names them, so that each station takes one row."""
    stops = [Failure(mttf=240, mttr=10)]
    stations = [
        Station("Housing", time=fit(0.9, 0.25), failures=stops, to="after Housing"),
        Station("Shaft", time=fit(0.4, 0.25), to="after Shaft"),
        Station(
            "Assemble", time=0.8, needs={"after Housing": 1, "after Shaft": 2}, to="after Assemble"
        ),
        Station("New grinder", time=fit(1.5, 0.25), failures=stops, to="after New grinder"),
        Station("Old grinder", time=fit(2.2, 0.5), failures=stops, to="after Old grinder"),
        Station("Test", time=0.7, to={"after Test": 0.95, "Repair": 0.05}, prefer=["after Repair"]),
        Station("Repair", time=fit(6, 1), to="after Repair"),
        Station("Pack", time=0.6),
    ]
    buffers = [
        Buffer("after Housing", size=4, to="Assemble"),
        Buffer("after Shaft", size=8, to="Assemble"),
        Buffer("after Assemble", size=3, to=["New grinder", "Old grinder"]),
        Buffer("after New grinder", size=2, to="Test"),
        Buffer("after Old grinder", size=2, to="Test"),
        Buffer("after Test", size=2, to="Pack"),
        Buffer("after Repair", size=3, to="Test"),
    ]
    return Plant(stations, buffers, time_unit="min")


def _require_new(file: Path) -> None:
    if file.is_symlink() or file.exists():
        raise InputError("is already there; give the new file another name", (str(file),))


def _examples() -> dict[str, Traversable]:
    entries = (files("taktline") / "_examples").iterdir()
    return {each.name: each for each in sorted(entries, key=str) if each.name != "__pycache__"}


def _copy(name: str, target: Path | None) -> None:
    """A name without its suffix means the workbook, if there are several files."""
    examples = _examples()
    by_rank = sorted(examples, key=lambda key: (key.endswith(".xlsx"), "." in key))
    stems = {Path(key).stem: key for key in by_rank}
    if (source := examples.get(stems.get(name, name))) is None:
        raise InputError(f"there is no example {shown(name)}; {suggestion(name, stems)}")
    target = target or Path(source.name)
    if target.suffix.lower() != (suffix := Path(source.name).suffix):
        raise InputError(f"the name must end in {shown(suffix)}, as the example's", (str(target),))
    wanted = {target: source}
    if suffix == ".toml":  # with the folders of the tables that it names
        for folder in re.findall(r'"([\w-]+)/[\w-]+\.csv"', source.read_text("utf-8")):
            wanted[target.parent / folder] = examples[folder]
    for path in wanted:
        _require_new(path)
    for path, entry in wanted.items():
        _write(entry, path)
    print(f"Wrote {listed(map(str, wanted), 'and')}")


def _write(source: Traversable, target: Path) -> None:
    if not source.is_dir():
        return write_atomically(target, source.read_bytes())
    try:
        target.mkdir()
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", (str(target),)) from None
    for entry in source.iterdir():
        _write(entry, target / entry.name)
