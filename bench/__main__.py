"""Runs the benchmarks: `python -m bench [SUITE ...]`, from the top of the repository."""

import argparse
import importlib
import platform
from pathlib import Path

from .figures import Figures

SUITES = sorted(
    path.stem for path in Path(__file__).parent.glob("*.py") if "\ndef run(" in path.read_text()
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"of {', '.join(SUITES)}")
    suites = parser.parse_args().suites or SUITES
    if unknown := set(suites) - set(SUITES):
        parser.error(f"unknown suite {min(unknown)}")
    print(f"{platform.platform()}, Python {platform.python_version()}")
    figures = Figures()
    for suite in suites:
        print(f"\n{suite}")
        importlib.import_module(f".{suite}", __package__).run(figures)
    raise SystemExit(f"\n{figures.missed} targets missed" if figures.missed else 0)


main()
