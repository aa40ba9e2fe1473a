"""The period model beside the same model in vectorised NumPy, in periods a second."""

from functools import partial

import taktline as tl

from .figures import Figures, require_close, timed
from .lines import EXAMPLES
from .peers import with_numpy

# Table 6 of Geraghty and Heavey (2006), with its total stocks.
_SETTINGS = (
    (tl.PeriodControl("kanban", cards=[8, 8, 9, 9, 10]), 24.6799),
    (tl.PeriodControl("conwip", cards=21), 21.2136),
    (tl.PeriodControl("hybrid", cards=[9, 9, 15, 11], total=21), 21.0895),
    (tl.PeriodControl("base-stock", stocks=[4, 4, 4, 4, 9]), 21.5305),
    (tl.PeriodControl("extended-kanban", cards=[10, 10, 15, 9, 13], stocks=[4] * 4 + [9]), 21.4977),
)
_WIDTHS = (1024, 4096, 16384, 65536)
_WARM_UP, _PEER_PERIODS, _PERIODS = 200, 400, 100_000_000


def _peer(line: tl.PeriodLine, total: float, width: int) -> float:
    """Its warm-up counts as work done, and taktline's does not."""
    seconds, means = timed(partial(with_numpy.simulate, line, width, _WARM_UP, _PEER_PERIODS))
    require_close("NumPy", means["stocks"].sum(), total, 0.1)
    return width * (_WARM_UP + _PEER_PERIODS) / seconds


def run(figures: Figures) -> None:
    example = tl.load(EXAMPLES / "assembly-periods.toml")
    width = max(_WIDTHS, key=partial(_peer, example, _SETTINGS[2][1]))
    figures.show("NumPy, the quickest number of replications", width)
    for control, total in _SETTINGS:
        line = example.replace(control=control)
        peer = _peer(line, total, width)
        seconds, result = timed(partial(tl.evaluate, line, parts=_PERIODS, threads=1))
        require_close("taktline", result.wip.value, total, 0.1)
        figures.show(f"{control.policy}, NumPy, million periods a second", peer / 1e6)
        figures.show(f"{control.policy}, million periods a second", _PERIODS / seconds / 1e6)
        figures.show(f"{control.policy} over NumPy", _PERIODS / seconds / peer, least=20)
