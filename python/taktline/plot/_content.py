"""The charts that need the model, or further evaluations of it."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from .._charts import Bars, Chart, Curve, Drawing
from .._errors import InputError
from .._results._estimate import Estimate
from .._results._result import Result
from ..design import _levers as levers
from ..design._capacity._sensitivity import Sensitivity, choose_evaluator
from ..design._search._evaluators import Evaluation, evaluate_candidate
from ..design._search._options import SearchOptions, answer
from ..design._search._safety import cannot_deadlock
from ..methods._kinds import kind_of
from ..methods._shared._context import RunContext, SimulationRun
from ..methods.plant._deadlock import CAN_DEADLOCK
from ..models._model import Model
from ._flow._description import describe, sizes_of
from ._flow._excerpt import excerpt

_FACTORS = (0, 0.25, 0.5, 1, 1.5, 2, 3)
_PRECISION = 0.008
_QUICK, _EFFORT = 0.02, 0.1  # nominal seconds for an exact chain, and for a simulation
_PROBABILITIES = (0.002, 0.01, *(n / 40 for n in range(1, 40)), 0.99, 0.998)


@dataclass(frozen=True)
class Computed:
    chart: Chart | None
    warnings: tuple[str, ...] = ()


def computed(
    work: Callable[[Any, str, RunContext], Computed], model: Model[Any], options: SearchOptions
) -> Chart | None:
    kind_of(model)
    return answer(lambda method, context: work(model, method, context), options).chart


def drawing(model: Any, result: Result | None) -> Drawing | None:
    slowest = result._bottleneck() if result else None
    whole = describe(model, slowest if isinstance(slowest, str) else None)
    return whole and excerpt(whole)


def of_result(result: Result, model: Model[Any] | None) -> dict[str, Chart]:
    charts = dict(result._charts())
    sizes = sizes_of(model) if model else None
    if sizes is not None and isinstance(levels := charts.get("levels"), Bars):
        if len(sizes) != len(levels.labels):
            raise InputError(
                f"the result has {len(levels.labels)} buffers, and the model {len(sizes)}"
            )
        charts["levels"] = replace(levels, capacities=sizes)
    return charts


def gains(found: Sensitivity) -> Bars | None:
    top, today = found.changes[:10], found.result.throughput.value
    if not top:
        return None
    return Bars(
        "What each change gains",
        "Gain in throughput",
        "Change",
        [change.description for change in top],
        {"Gain": [change.gain.value / today for change in top]},
        [(change.gain.error or 0.0) / today for change in top],
        shares=True,
    )


def _variants(model: Any) -> tuple[str, Iterator[tuple[float, Callable[[], Any]]]]:
    """What varies, and for each factor its total and the model with that."""

    def times(counts: Any, factor: float, least: int) -> list[int]:
        return [max(least, round(count * factor)) for count in counts]

    def cards(factor: float) -> tuple[float, Callable[[], Any]]:
        control = model.control
        each = times(control._each_cards(), factor, 1)
        new: dict[str, Any] = {"cards": each[0] if control.policy == "conwip" else each}
        if control.total:
            new["total"] = times([control.total], factor, 1)[0]
        if control.stocks:
            new["stocks"] = times(control.stocks, factor, 0)
        total = new.get("total") or (each[0] if control.policy == "echelon" else sum(each))
        return total, lambda: model.replace(control=control.replace(**new))

    def pallets(factor: float) -> tuple[float, Callable[[], Any]]:
        (count,) = times([model.pallets.count], factor, 1)
        return count, lambda: model.replace(pallets=model.pallets.replace(count=count))

    def places(factor: float) -> tuple[float, Callable[[], Any]]:
        least, today = levers.smallest_buffer(model), levers.buffers_of(model)
        finite = [size for size in today if math.isfinite(size)]
        new = iter(
            times(finite, factor, least) if any(finite) else [round(4 * factor)] * len(finite)
        )
        sizes = [next(new) if math.isfinite(size) else size for size in today]
        return sum(filter(math.isfinite, sizes)), lambda: levers.with_buffers(model, sizes)

    if levers.offers(model, levers.pull_of) and model.control and model.control.cards is not None:
        return "Cards", map(cards, (1, *_FACTORS[1:]))
    if levers.offers(model, levers.pallets_of) and levers.pallets_of(model):
        return "Pallets", map(pallets, (1, 0.125, 0.25, 0.5, 0.75, 1.25, 1.5, 2))
    spaced = any(0 < size < math.inf for size in levers.buffers_of(model))
    return "Buffer places in all", map(places, (spaced, *_FACTORS))


def tradeoff(
    given: Any, method: str, context: RunContext, pilot: Evaluation | None = None
) -> Computed:
    """`pilot` is an evaluation of the line without its demand, if one is at hand."""
    if not levers.has_stations(model := levers.without_demand(given)):
        return Computed(None)
    what, variants = _variants(model)
    quiet = replace(context, listener=lambda _: context.listener(context.progress))
    points: dict[float, Any] = {}
    first, *others = variants
    today = first[0]
    pilot = pilot or evaluate_candidate(
        model, method, quiet, precision=context.options.precision or _PRECISION
    )
    # A chain with three times the places is far larger than today's.
    exact = not pilot.simulation and pilot.effort < _QUICK
    evaluator = choose_evaluator(
        model, replace(pilot, effort=0 if exact else math.inf), method, quiet, _EFFORT
    )
    method = "auto" if method == "auto" and not evaluator.fixed_run_length else evaluator.method
    warnings: list[str] = []
    is_safe = cannot_deadlock(model)
    for total, build in (first, *others):
        context.report(f"Varying the {what.split()[0].lower()}", len(points) / len(_FACTORS))
        if total not in points:
            with suppress(InputError):  # such as more pallets than places
                precision = context.options.precision or _PRECISION
                variant = build()
                if is_safe:
                    levers.require_no_deadlock(variant)
                points[total] = evaluate_candidate(
                    variant, method, quiet, evaluator.fixed_run_length, precision=precision
                ).result
                warnings += (w for w in points[total].warnings if not w.startswith(CAN_DEADLOCK))
    if len(points) < 2 or today not in points:
        return Computed(None)
    totals = sorted(points)
    measure = "Throughput" if model is given else "Capacity"
    factor, unit = pilot.result._output_unit()
    chart = Curve(
        f"{measure} against {what.removesuffix(' in all').lower()}",
        what,
        f"Parts {unit}",
        totals,
        [factor * points[total].throughput.value for total in totals],
        [factor * (points[total].throughput.error or 0.0) for total in totals],
        {"today": (today, factor * points[today].throughput.value)},
    )
    return Computed(
        chart, tuple(f"in the chart of {what.lower()}, {each}" for each in warnings[:1])
    )


def lead_times(
    model: Any, _: str, context: RunContext, fixed_run_length: SimulationRun | None = None
) -> Computed:
    simulation = kind_of(model).methods.get("simulation")
    if not simulation or "quantiles" not in simulation.options:
        return Computed(None)
    precision = context.options.precision or _PRECISION
    result = evaluate_candidate(
        model,
        "simulation",
        context,
        fixed_run_length,
        precision=precision,
        quantiles=_PROBABILITIES,
    ).result
    times = {share: time.value for share, time in result.lead_time_quantiles.items()}
    chart = Curve(
        "Lead times",
        f"Lead time{f' ({model.time_unit})' if model.time_unit else ''}",
        "Parts that take no longer",
        list(times.values()),
        list(times),
        marks={
            f"{p:.0%} within {Estimate(times[p], None)._briefly()}": (times[p], p)
            for p in (0.5, 0.95)
        },
        shares=True,
    )
    return Computed(chart, tuple(f"in the chart of lead times, {each}" for each in result.warnings))
