"""Bounds on the throughput of product loops, and of kanban and CONWIP lines."""

import math

from ..._errors import InputError, MethodError
from ..._results._bounds import Bounds
from ..._wording import shown
from ...models._line import Line
from ...models._product_loops import ProductLoops, check_erlang
from .._shared._call import run_context
from .._shared._features import unknown_feature
from ..plant._features import CONTROL, ROW, SERVERS
from ._moments import MomentProgram, require_few_places
from ._network import Network, network_of


def bounds(model: ProductLoops | Line, *, time_limit: float | None = None) -> Bounds:
    """Limits between which the throughput is certain to lie, in all and for each product.

    The work does not grow with the cards, but doubles with every queue.

    Args:
        model: Product loops, or a kanban or CONWIP line with unlimited supply, demand and buffers,
            exponential or Erlang times, and no failures, scrap or rework.
        time_limit: The seconds after which the work stops with a ComputationError. The default is
            None, for no limit.

    Raises:
        InputError: The model is of another kind, or has a feature or a size that the bounds cannot
            take (MethodError).
        ComputationError: Time ran out, or the linear program could not be solved.
    """
    if isinstance(model, ProductLoops):
        network, names = network_of(model), model._names()
    elif isinstance(model, Line):
        network, names = _network_of_line(model), []
    else:
        raise InputError(f"bounds need a ProductLoops or a Line, got a {type(model).__name__}")
    with run_context(time_limit=time_limit, progress=False) as context:
        context.report("Solving linear programs")
        program = MomentProgram(network)
        (lower, upper), *products = (
            (
                program.lower(loop.operations[-1], context),
                program.upper(loop.operations[-1], context),
            )
            for loop in network.loops[: 1 + len(names)]
        )
    return Bounds(
        lower=lower,
        upper=upper,
        products=dict(zip(names, products, strict=True)),
        name=model.name,
        time_unit=model.time_unit,
    )


def _network_of_line(line: Line) -> Network:
    control = line.control
    if control is None or control.policy not in ("kanban", "conwip"):
        given = shown(control.policy) if control else "no control"
        raise MethodError(f'bounds need the policy "kanban" or "conwip", got {given}')
    for feature, present in {
        "a supply": line.supply,
        "a demand": line.demand,
        "limited buffers": any(map(math.isfinite, line.buffers)),
        "batches": control.batch > 1,
    }.items():
        if present:
            raise MethodError(f"bounds cannot take a line with {feature}")
    for index, station in enumerate(line.stations):
        place = (line._label(index),)
        for feature in ("failures", "scrap", "rework"):
            if getattr(station, feature):
                raise MethodError(f"bounds cannot take {feature}", place)
        try:
            check_erlang(station.time)
        except ValueError as error:
            raise MethodError(f"for bounds, time {error}", place) from None
    if obstacle := unknown_feature(line, ROW | SERVERS | CONTROL):
        raise MethodError(f"bounds {obstacle.problem}", obstacle.place)
    require_few_places(sum(station.servers for station in line.stations))
    operations = [(station.time,) * station.servers for station in line.stations]
    loops = [(each.cards, operations[each.first : each.last + 1]) for each in line._circuits()]
    return Network(loops, range(len(loops) - 1))
