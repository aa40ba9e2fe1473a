"""Cuts a line at the unlimited buffers that grow, past which nothing is ever starved.

The sections between such buffers are independent. The last one sets the throughput, and their
yields multiply. A simulation of the whole line would never settle if two were equally fast.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import pairwise

from ..._results._estimate import Estimate
from ..._results._fluid_line import FluidLineResult
from ..._results._line_parts import BufferResult
from ...models._fluid_line import FluidLine
from .._shared._context import DEFAULT_PRECISION, RunContext

Solver = Callable[[FluidLine, RunContext], FluidLineResult]

_ROUNDING = 1e-9


def segments(line: FluidLine) -> list[tuple[int, int]]:
    """The ranges of stations between the unlimited buffers."""
    cuts = [index + 1 for index, size in enumerate(line.buffers) if math.isinf(size)]
    return list(pairwise([0, *cuts, len(line.stations)]))


def in_sections(
    solve: Solver, gauge: Solver, line: FluidLine, context: RunContext
) -> FluidLineResult:
    """`gauge` finds the rates that tell which buffers grow, and `solve` evaluates the sections."""
    cuts = _growing(line, gauge, context)
    if not cuts:
        return solve(line, context)
    sections = [line._part(*span) for span in pairwise([0, *cuts, len(line.stations)])]
    factors = 1 + sum(any(each.drift for each in section.stations) for section in sections[:-1])
    if not context.options.parts:
        precision = (context.options.precision or DEFAULT_PRECISION) / factors
        context = replace(context, options=context.options.replace(precision=precision))
    return _joined([solve(section, context) for section in sections])


def _growing(line: FluidLine, gauge: Solver, context: RunContext) -> list[int]:
    """The stations that follow a growing buffer."""
    subtask = context.subtask(precision=context.options.precision, seed=context.options.seed)

    @cache
    def rate(first: int, end: int) -> Estimate:
        return gauge(line._part(first, end), subtask).total_throughput

    cuts, slowest = [0], segments(line)[0]
    for first, end in segments(line)[1:]:
        # Only through feedback can what follows an unlimited buffer slow what comes before it.
        inflow = rate(cuts[-1], first) if line._inspectors() else rate(*slowest)
        outflow = rate(first, end)
        margin = (inflow.error or 0.0) + (outflow.error or 0.0)
        if outflow.value - inflow.value <= margin + _ROUNDING * inflow.value:
            cuts.append(first)
            slowest = first, end
            if inflow.value - outflow.value < margin > 1e-7 * inflow.value:
                context.warnings.append(
                    f"buffer {first} is taken to grow without limit, since its inflow of {inflow} "
                    f"cannot be told from its greatest outflow of {outflow}"
                )
    return cuts[1:]


def _joined(results: list[FluidLineResult]) -> FluidLineResult:
    last, before = results[-1], Estimate(1.0, 0.0)
    buffers: list[BufferResult | None] = []
    for result in results[:-1]:
        before = _product(before, result.good_share)
        buffers += [*result.buffers, None]
    least_exact = next((each for each in results[::-1] if each.method != "exact"), last)
    summary = f"In {len(results)} sections, cut at the buffers that grow."
    return FluidLineResult(
        method=least_exact.method,
        throughput=_product(before, last.throughput),
        total_throughput=last.total_throughput,
        good_share=_product(before, last.good_share),
        wip=None,
        lead_time=None,
        stations=tuple(station for result in results for station in result.stations),
        buffers=(*buffers, *last.buffers),
        details={
            **least_exact.details,
            "sections": len(results),
            "summary": f"{summary} {least_exact.details['summary']}",
        },
    )


def _product(first: Estimate, second: Estimate) -> Estimate:
    """With the error that results when both errors push the same way."""
    if first.error is None or second.error is None:
        return Estimate(first.value * second.value, None)
    error = first.error * second.value + second.error * first.value
    return Estimate(first.value * second.value, error)
