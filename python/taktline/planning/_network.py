"""Waits and lead times in an open network of stations."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np
from pydantic import model_validator

from .._distributions import RandomTime, TimeLike
from .._record import Record
from .._results._estimate import Estimate
from .._results._job_shop import FlowResult, NetworkResult
from .._values import Many, Text
from ..methods._shared._open_network import Routes, queues_of
from ..models._job_shop import RoutingStep
from ..models._line import check_distinct


class JobFlow(Record):
    """Jobs that arrive one by one and follow one route, for `evaluate_network`.

    Only `name` may be given by position.

    Args:
        name: What results and messages call the flow.
        interarrival: The time between two arrivals: a distribution, or a number for the mean of an
            exponential time.
        route: The one or more `RoutingStep`s of a job, in order. At each it takes the set-up and
            one `time`.
    """

    _noun = "flow"
    _positional = ("name",)

    name: Text
    interarrival: RandomTime
    route: Many[RoutingStep]

    if TYPE_CHECKING:

        def __init__(
            self, name: str, *, interarrival: TimeLike, route: Iterable[RoutingStep]
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.route:
            raise ValueError("route must have at least one step, got none")
        return self


class _Network(Record):
    flows: Many[JobFlow]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.flows:
            raise ValueError("flows must hold at least one flow, got none")
        check_distinct("flows", [flow.name for flow in self.flows])
        return self


def evaluate_network(flows: Iterable[JobFlow]) -> NetworkResult:
    """Approximates a network of single first-come-first-served servers (Whitt, 1983 and 1994).

    Only the mean and the scv of each time count, and queues are unlimited.

    Args:
        flows: One or more `JobFlow`s with different names. The stations are those that their routes
            name.

    Raises:
        UnstableError: A station is overloaded.

    Example:
        >>> import taktline as tl
        >>> route = [tl.planning.RoutingStep("lathe", time=0.8)]
        >>> shafts = tl.planning.JobFlow("shafts", interarrival=1, route=route)
        >>> round(tl.planning.evaluate_network([shafts]).wip.value, 4)  # M/M/1: 0.8 / (1 - 0.8)
        4.0
    """
    checked = _Network(flows=cast(Any, flows)).flows
    routes = Routes([[step.station for step in flow.route] for flow in checked])
    times = [[t for t in (s.setup_time, s.time) if t] for flow in checked for s in flow.route]
    means = np.array([sum(t.mean for t in step) for step in times])
    variances = np.array([sum(t.scv * t.mean**2 for t in step) for step in times])
    rates = np.array([1 / flow.interarrival.mean for flow in checked])
    routes.require_capacity(routes.by_station(rates[routes.flow] * means), "its jobs take")
    scvs = np.array([flow.interarrival.scv for flow in checked], dtype=float)
    queues = queues_of(routes, rates, scvs, means, variances)
    return NetworkResult(
        method="whitt",
        kind="open-network",
        wip=Estimate(float(rates @ queues.lead_time), None),
        flows=tuple(
            FlowResult(
                name=flow.name,
                lead_time=Estimate(float(queues.lead_time[i]), None),
                lead_time_sd=math.sqrt(queues.lead_variance[i]),
            )
            for i, flow in enumerate(checked)
        ),
        stations=queues.stations(routes),
    )
