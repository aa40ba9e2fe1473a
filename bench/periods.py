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
_WIDTHS = (4096, 8192, 16384, 32768)
# The job: so many periods in all, after the paper's warm-up in each replication.
_PERIODS, _WARM_UP = 100_000_000, 1000


def _peer(line: tl.PeriodLine, total: float, width: int) -> tuple[float, float]:
    """Its seconds for the job, and for the periods after the warm-up, scaled from a short run."""
    warm_up, periods = 128, max(64, 2**22 // width)
    seconds, means = timed(partial(with_numpy.simulate, line, width, warm_up, periods))
    require_close("NumPy", means["stocks"].sum(), total, 0.1)
    each = seconds / (width * (warm_up + periods))
    return each * (_PERIODS + width * _WARM_UP), each * _PERIODS


def run(figures: Figures) -> None:
    example = tl.load(EXAMPLES / "assembly-periods.toml")
    width = min(_WIDTHS, key=partial(_peer, example, _SETTINGS[2][1]))
    figures.show("NumPy, the quickest number of replications", width)
    for control, total in _SETTINGS:
        line = example.replace(control=control)
        peer, without_warm_up = _peer(line, total, width)
        seconds, result = timed(partial(tl.evaluate, line, parts=_PERIODS, threads=1))
        require_close("taktline", result.wip.value, total, 0.1)
        name = control.policy
        figures.show(f"{name}, NumPy, million periods a second", _PERIODS / peer / 1e6)
        figures.show(f"{name}, million periods a second", _PERIODS / seconds / 1e6)
        figures.show(f"{name} over NumPy", peer / seconds, least=20)
        figures.show(f"{name} over NumPy if that needed no warm-up", without_warm_up / seconds)
