"""How far the decomposition may be from the truth.

The shares were chosen on seeded lines against simulation, to cover about 19 cases in 20.
"""

import math
from dataclasses import dataclass

from ....plant._flows import is_regular
from ._layout import Layout, is_exponential

# Of the flow, times the root of the share of the line's limit that is lost; and of the parts that
# wait in one place. For exponential times, for others, and with failures.
_ERROR_WEIGHTS = (0.045, 0.08), (0.075, 0.17), (0.095, 0.24)
_WITH_FEW_CARDS = 1.8
_WIP_ERROR_SHARE = 0.4  # times the share for one place, since errors of neighbours cancel
_SHORT_QUEUE = 0.3  # parts: what a shorter queue is off by does not shrink with it
_NUMERICAL = 1e-9


@dataclass(frozen=True)
class RelativeErrors:
    """Relative errors. None where they are not known."""

    flow: float | None = None
    wip: float | None = None
    place: float | None = None

    def of_place(self, parts: float) -> float | None:
        """The absolute error of the mean number in a queue or a stock."""
        return None if self.place is None else self.place * (parts + _SHORT_QUEUE * (parts > 0))


def relative_errors_of(layout: Layout, flow: float, gap: float) -> RelativeErrors:
    line, floor = layout.line, _NUMERICAL + 10 * gap
    if _is_exact(layout):
        return RelativeErrors(floor, floor, floor)
    kind = max(2 if each.failures else int(not is_exponential(each)) for each in line.stations)
    of_flow, of_place = _ERROR_WEIGHTS[kind]
    if any(cell.cards < 3 for cell in layout.cells):
        of_flow, of_place = of_flow * _WITH_FEW_CARDS, of_place * _WITH_FEW_CARDS
    of_flow = floor + of_flow * math.sqrt(max(0.0, 1 - flow))
    # Where nothing is random, the start decides for good where the parts wait.
    place = None if is_regular(layout.plant) else floor + of_place
    if layout.nested and not layout.supply:  # every card of the first loop is on a part
        return RelativeErrors(of_flow, floor, place)
    return RelativeErrors(of_flow, place and place * _WIP_ERROR_SHARE, place)


def _is_exact(layout: Layout) -> bool:
    """Whether the line is itself a closed network of product form."""
    if not all(map(is_exponential, layout.line.stations)):
        return False
    streams = [each for each in (layout.supply, layout.demand) if each]
    if len(layout.cells) == 1:
        return not any(each.places for each in streams)
    return len(layout.servers) == 2 and not (layout.nested or streams)
