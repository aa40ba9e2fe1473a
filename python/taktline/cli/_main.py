"""The taktline command and its list of subcommands."""

import io
import sys
from typing import Annotated

import typer

from .. import __version__
from ._cards import cards, policies
from ._design import design
from ._evaluate import evaluate
from ._fit import fit
from ._init import init
from ._lean import lean_buffers
from ._lot_sizes import lot_sizes
from ._product_cards import bounds, product_cards
from ._release import release
from ._release_dates import release_dates
from ._report import report
from ._schema import schema
from ._sourcing import sourcing
from ._spares import spares
from ._study import study
from ._sweep import sweep

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(evaluate)
app.command()(schema)
app.command()(bounds)
app.command()(fit)
app.command()(init)
app.command()(report)
design.command()(release)
design.command()(study)
design.command()(lean_buffers)
design.command()(cards)
design.command()(policies)
app.command()(sweep)
design.command()(product_cards)
design.command()(spares)
app.add_typer(design, name="design")

plan = typer.Typer(help="Plan lots, dates or sources.", no_args_is_help=True, rich_markup_mode=None)
plan.command()(sourcing)
plan.command()(lot_sizes)
plan.command()(release_dates)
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
