"""The decompositions of a controlled line as methods."""

from ....._results._line import LineResult
from .....models._line import Line
from ...._job import Job
from ._iteration import settle
from ._layout import lay_out
from ._marie import Marie
from ._measures import Doubts, profile_of, result_of
from ._two_moments import TwoMoments


def decompose(line, job, marie=False):
    layout = lay_out(line, "decomposition")
    solution, iteration = settle(layout, Marie(layout, job) if marie else TwoMoments(layout), job)
    return result_of(layout, solution, profile_of(layout, solution), Doubts(), "decomposition", iteration.report(job)|{"over": solution.backlog and solution.backlog.overloaded})
