"""The arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..methods._kinds import KINDS

ModelFile = Annotated[
    Path, Argument(metavar="FILE", help="A model in TOML or JSON, or a line in XLSX, CSV or TSV.")
]
Seed = Annotated[int, Option(help="Of the random numbers.")]
Threads = Annotated[int | None, Option(help="The most to use (default: one a core).")]
AsJson = Annotated[bool, Option("--json", help="Print the answer as JSON.")]

_METHODS = ", ".join(dict.fromkeys(name for kind in KINDS.values() for name in kind.methods))
Method = Annotated[str, Option(help=f"One of {_METHODS}.")]
Parts = Annotated[int | None, Option(help="Simulate this many parts, in place of --precision.")]
TimeLimit = Annotated[float | None, Option(help="In seconds.")]
Horizon = Annotated[
    float | None, Option(help="Simulate shifts of this length, each from an empty start.")
]

SearchMethod = Annotated[
    str, Option(help="How to compare designs: auto, exact, decomposition or simulation.")
]
SearchPrecision = Annotated[
    float | None, Option(help="Of simulated throughputs. Also sets the effort of the search.")
]
SearchTimeLimit = Annotated[
    float | None, Option(help="In seconds. Then, as at Ctrl-C, print the best so far.")
]
SavePlan = Annotated[
    Path | None, Option("--output", "-o", help="Also save the new model to this file.")
]
