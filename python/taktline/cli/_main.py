"""The taktline command and its list of subcommands."""

import io
import sys
from typing import Annotated

import typer

from .. import __version__
from ._bounds import bounds
from ._design import design
from ._evaluate import evaluate
from ._fit import fit
from ._init import init
from ._plan import plan
from ._report import report
from ._schema import schema
from ._study import study
from ._sweep import sweep

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _command in (init, fit, evaluate, report, sweep, bounds, schema):
    app.command()(_command)
design.command()(study)
app.add_typer(design, name="design")
app.add_typer(plan, name="plan")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"taktline {__version__}")
        raise typer.Exit


@app.callback()
def _taktline(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Predict the performance of production systems."""


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may be beyond its encoding
    app(prog_name="taktline")
