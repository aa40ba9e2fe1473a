"""The kanban chain of Ciardo and Tilgner, beside Storm."""

import tempfile
from pathlib import Path

import taktline as tl

from .figures import Figures, in_new_process, require_close, timed
from .lines import kanban_cells
from .peers import with_storm

_THROUGHPUT = 0.3071247593  # with 5 cards


def _with_rates(path: Path) -> str:
    """The exported program, without its rewards and in Storm's own dialect."""
    return path.read_text().replace("  [] ", "  <> ").partition("\nrewards")[0]


def run(figures: Figures) -> None:
    model = kanban_cells(5)
    seconds, result = timed(lambda: tl.evaluate(model, method="exact", threads=1), 1)
    require_close("taktline", result.rates["leave"].value, _THROUGHPUT, 1e-8)
    figures.show(f"taktline, seconds for {result.details['states']:,} states", seconds)
    with tempfile.TemporaryDirectory() as folder:
        tl.markov.to_prism(model, path := Path(folder, "kanban.sm"))
        peer, rate = timed(lambda: with_storm.long_run(_with_rates(path), "LRA=? [done4 > 0]"), 1)
    require_close("Storm", 0.9 * rate, _THROUGHPUT, 1e-6)
    figures.show("Storm, seconds", peer)
    figures.show("Storm over taktline", peer / seconds, least=5)

    details, peak = in_new_process("tl.evaluate(lines.kanban_cells(6), method='exact').details")
    figures.show(f"6 cards, seconds for {details['states']:,} states", details["seconds"])
    figures.show("6 cards, peak GB", peak / 1e9, most=4)
