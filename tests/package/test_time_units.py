"""A change of time unit changes no answer, with rates from 1e-9 to 1e9."""

import pytest

import taktline as tl
from support.mutations import models, places
from taktline.methods._kinds import KINDS

pytestmark = pytest.mark.filterwarnings("ignore::taktline.TaktlineWarning")

TIMES = {"time", "times", "mttf", "mttr", "mttd", "feedback_mttd", "operations"}
TIMES |= {"mean_time", "setup_time", "transport_time", "cycle_time", "cost_period"}
TIMES |= {"transit_time", "wait", "setup_times", "load_time", "walk_time", "period", "on"}
TIMES |= {"review_period", "due", "now", "fixed_time", "earliest", "start", "started", "finished"}
RATES = {"rate", "rates", "generator", "speed", "demand_rate", "production_rate"}
RATES |= {"demand", "holding_cost", "delay_cost"}
SHAPES = {"scv", "k", "probabilities", "initial", "backlog"}
IN_PERIODS = {"period-line", "sourcing"}
# The power of time in each measure. Costs, and what a Markov model names itself, may have any.
POWERS = dict.fromkeys(["throughput", "total_throughput"], -1)
POWERS |= dict.fromkeys(["lead_time", "sequence_time", "delay", "wait", "backorder_wait"], 1)
POWERS |= dict.fromkeys(["card_wait", "stock_wait", "demand_wait"], 1)
POWERS |= dict.fromkeys(["wip", "level", "queue", "stock", "backlog", "running", "in_repair"], 0)
POWERS |= dict.fromkeys(["working", "blocked", "starved", "down", "utilization", "lost"], 0)
POWERS |= dict.fromkeys(["fill_rate", "availability", "good_share", "on_time", "in_transit"], 0)
# These examples take a second or more, and smaller models stand for them.
LARGE = {"Nineteen machines", "Eight machines", "Pallet loop", "Light bulbs", "Two products"}
LARGE |= {"Board assembly", "Three kanban stages", "Pump skid"}


def stretched(data, factor, power=0):
    """The data with every time multiplied by the factor, and every rate divided."""
    if isinstance(data, dict):
        powers = dict.fromkeys(TIMES, 1) | dict.fromkeys(RATES, -1) | dict.fromkeys(SHAPES, 0)
        return {key: stretched(item, factor, powers.get(key, power)) for key, item in data.items()}
    if isinstance(data, list):
        return [stretched(item, factor, power) for item in data]
    if isinstance(data, str) and power < 0:
        return f"({data}) / {factor!r}"
    return data * factor**power if power and isinstance(data, int | float) else data


def estimates(result):
    return [
        (key, at[key]["value"])
        for at, key in places(result.to_dict())
        if isinstance(at[key], dict) and at[key].keys() == {"value", "error"}
    ]


@pytest.mark.parametrize(
    ("kind", "method"),
    [
        (name, method)
        for name, kind in KINDS.items()
        for method in kind.methods
        if method != "auto" and name not in IN_PERIODS
    ],
)
def test_the_time_unit_changes_no_answer(kind, method):
    # A power of two rounds nothing, so a simulation breaks its ties alike and takes the same path.
    large = 2.0**30 if method == "simulation" or kind == "job-shop" else 1e9
    options = {"method": method, "parts": 3200, "threads": 1}
    compared = 0
    for model in models(kind):
        if model.name in LARGE:
            continue
        try:
            plain = estimates(tl.evaluate(model, **options))
        except tl.MethodError:
            continue
        data = model.model_dump(mode="json")
        for factor in (large, 1 / large):
            other = estimates(tl.evaluate(type(model)(**stretched(data, factor)), **options))
            for (key, was), (_, value) in zip(plain, other, strict=True):
                powers = [POWERS[key]] if key in POWERS else [-1, 0, 1]
                back = [value / factor**power for power in powers]
                assert pytest.approx(was, rel=1e-5, abs=1e-9) in back, (model, factor, key)
                compared += 1
    assert compared
