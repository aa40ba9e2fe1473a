"""The cheapest cards against Tables 9 and 10 of Koukoumialos and Liberopoulos (2006)."""

import json
import time
from pathlib import Path
from typing import Any

import taktline as tl

from .figures import Figures

_TABLES = Path(__file__).parent.parent / "tests" / "data" / "cheapest_cards.json"


def _cost(case: dict[str, Any]) -> float:
    line = tl.Line(
        [tl.Station(time=tl.Exponential(mean=1), holding_cost=cost) for cost in case["costs"]],
        control=tl.Control(case["policy"], cards=3 if case["policy"] == "conwip" else [3] * 5),
        demand=tl.Demand(time=tl.Exponential(mean=2)),
    )
    n = case["backlog"]
    target: dict[str, Any] = {"fill_rate": 0.98} if n is None else {"backlog_tail": (n, 0.02)}
    plan = tl.design.cards(line, method="koukoumialos", threads=1, **target)
    return float(plan.result.holding_cost.value) if plan.met else float("inf")


def run(figures: Figures) -> None:
    cases, began = json.loads(_TABLES.read_text())["cases"], time.process_time()
    ratios = [_cost(case) / case["cost"] for case in cases]
    # The method gives the printed costs of the printed cards within 0.05%.
    figures.show("rows dearer than printed", sum(ratio > 1.0005 for ratio in ratios), most=0)
    figures.show("rows cheaper than printed", sum(ratio < 0.9995 for ratio in ratios))
    figures.show("greatest saving in %", 100 * (1 - min(ratios)))
    figures.show("CPU seconds a row", (time.process_time() - began) / len(cases))
