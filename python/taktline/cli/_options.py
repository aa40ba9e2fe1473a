"""The arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..methods._kinds import KINDS

MODEL_FILE = "A model in TOML or JSON, or a line in XLSX, CSV or TSV."
ModelFile = Annotated[Path, Argument(metavar="FILE", help=MODEL_FILE)]
Seed = Annotated[int, Option(help="Of the random numbers.")]
Threads = Annotated[int | None, Option(help="The most to use (default: one a core).")]
AsJson = Annotated[bool, Option("--json", help="Print the answer as JSON.")]

_METHODS = ", ".join(dict.fromkeys(name for kind in KINDS.values() for name in kind.methods))
METHOD = f"One of {_METHODS}."
Method = Annotated[str, Option(help=METHOD)]
Parts = Annotated[int | None, Option(help="Simulate this many parts, in place of --precision.")]
TimeLimit = Annotated[float | None, Option(help="In seconds.")]
Horizon = Annotated[float | None, Option(help="Simulate shifts of this length.")]
Start = Annotated[
    str | None, Option(help="What those shifts start from: empty (the default) or steady.")
]
