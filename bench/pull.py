"""Card loops on the lane kernel, beside a push line."""

import taktline as tl

from .figures import Figures, timed
from .lines import balanced

_PARTS = 8_000_000


def _seconds_a_part(line: tl.Line) -> float:
    _, result = timed(
        lambda: tl.evaluate(line, method="simulation", engine="lanes", parts=_PARTS, threads=1)
    )
    return result.details["seconds"] / (_PARTS + result.details["warm_up_parts"])


def run(figures: Figures) -> None:
    push = balanced(10, 5)
    pace = _seconds_a_part(push)
    demand = tl.Demand(time=tl.Exponential(mean=1 / 0.7))
    fives = [5] * 10
    for control, wanted in (
        (tl.Control("kanban", cards=fives), None),
        (tl.Control("conwip", cards=50), None),
        (tl.Control("echelon", cards=range(50, 0, -5)), None),
        (tl.Control("kanban", cards=fives), demand),
        (tl.Control("extended-kanban", cards=fives, stocks=[3] * 10), demand),
    ):
        line = tl.Line(push.stations, control=control, demand=wanted)
        name = f"{control.policy}{' with a demand' * bool(wanted)}, % of the speed of L(10, 5)"
        figures.show(name, 100 * pace / _seconds_a_part(line), least=60)
