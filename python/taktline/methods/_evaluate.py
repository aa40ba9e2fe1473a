"""The one way in to every method."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypeVar

from .._errors import ComputationError, InputError, MethodError
from .._results._result import Result
from .._wording import listed, shown, suggestion
from ..models._model import Model
from ._kinds import KINDS, kind_of
from ._shared._call import run_context
from ._shared._context import Engine, Options, RunContext, Start
from ._shared._method import Kind
from ._shared._progress import Listener

ResultT = TypeVar("ResultT", bound=Result)


def evaluate(
    model: Model[ResultT],
    *,
    method: str = "auto",
    precision: float | None = None,
    parts: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: Listener | bool | None = None,
    quantiles: Iterable[float] = (),
    engine: Engine | None = None,
    width: int | None = None,
    horizon: float | None = None,
    start: Start | None = None,
) -> ResultT:
    """The long-run performance of a model, each number with its error.

    Args:
        model: A `Line`, a `Plant` or a model of any other kind.
        method: "exact", "decomposition", "simulation", a paper's own approximation by the name of
            its first author, or "auto", the default: the exact chain where that takes about a
            second, and otherwise a simulation. Not every kind of model has every method.
        precision: A simulation runs until the 95% half-width of the throughput is this share of its
            value. It lies above 0 and below 1, and is 0.001 by default. Some other kinds of model
            than `Line` have their own measure and default, which the manual gives.
        parts: In place of `precision`, the parts to simulate after the warm-up, summed over the
            replications; at least 32.
        seed: The seed of the random numbers; 0 by default. One model, seed and set of options give
            the same result on any number of threads and any instruction set, unless `time_limit`
            ends the run. Another version of taktline may give another.
        threads: The most threads to use; by default one for each core.
        time_limit: The seconds that the work may take; by default there is no limit. A simulation
            then returns what it has, with a warning.
        progress: A function to call with a `Progress` now and then; what it raises stops the work.
            True shows a bar on standard error, and False none. By default there is one if that is a
            terminal.
        quantiles: Probabilities, such as 0.95, whose lead times are wanted. They need a simulation.
        engine: "lanes" or "events" forces that simulator; by default the faster one that fits.
        width: The stations in each window of a decomposition, at least 2. Wider is slower and more
            accurate. By default it is chosen by a budget of work.
        horizon: In place of the long run, simulate a line or a plant many times for this time. The
            result's `output` is the distribution of the parts made.
        start: What the runs to a `horizon` start from. With "empty", the default, that is time 0
            and no parts. With "steady" it is whatever the long run leaves behind, and under a
            calendar the start of a day's first shift.

    Returns:
        The `Result` of the model's kind, such as a `LineResult` for a `Line`.

    Raises:
        InputError: An option is wrong, the system has no steady state (UnstableError), or the
            method cannot take this model (MethodError).
        ComputationError: Time or memory ran out.

    Example:
        >>> import taktline as tl
        >>> station = tl.Station(time=tl.Exponential(mean=1))
        >>> line = tl.Line([station, station], buffers=[2])
        >>> result = tl.evaluate(line)
        >>> result.method, round(result.throughput.value, 4)  # (b + 2) / (b + 3) with b places
        ('exact', 0.8)
        >>> round(tl.evaluate(line, method="simulation", seed=1).throughput.value, 2)
        0.8
    """
    with run_context(
        precision=precision,
        parts=parts,
        seed=seed,
        threads=threads,
        time_limit=time_limit,
        progress=progress,
        quantiles=quantiles,
        engine=engine,
        width=width,
        horizon=horizon,
        start=start,
    ) as context:
        result: ResultT = run(model, method, context)
    return result


def run(model: Model[Any], method: str, context: RunContext, *, assume_stable: bool = False) -> Any:
    """With `assume_stable`, the test for a steady state is saved. It can take a simulation."""
    kind = kind_of(model)
    if not isinstance(method, str) or method not in kind.methods:
        advice = suggestion(method, kind.methods)
        raise InputError(f"the kind {shown(kind.name)} has no method {shown(method)}; {advice}")
    simple = kind.simplify(model)
    try:
        if not assume_stable:
            kind.require_steady_state(simple, context)
        try:
            _admit(kind, method, simple, context.options)
            result = kind.restore(model, kind.methods[method].run(simple, context))
        except MethodError as error:
            advice = _alternatives(kind, simple, context.options, method)
            raise MethodError(error.problem + advice, error.place) from None
    except MemoryError:
        raise ComputationError(f"memory ran out while {context.progress.task.lower()}") from None
    return replace(
        result,
        kind=kind.name,
        name=model.name,
        time_unit=model.time_unit,
        warnings=tuple(context.warnings),
        details={**result.details, "seconds": context.seconds},
    )


def _admit(kind: Kind[Any], name: str, model: Model[Any], options: Options) -> None:
    method = kind.methods[name]
    particular = {
        option for each in KINDS.values() for m in each.methods.values() for option in m.options
    }
    for option in sorted(particular - set(method.options)):
        if getattr(options, option):
            raise MethodError(f"this method does not take the option {option}")
    method.admit(model, name)


def _alternatives(kind: Kind[Any], model: Model[Any], options: Options, refused: str) -> str:
    able = []
    for name in kind.methods:
        if name not in ("auto", refused) and refused != "auto":
            try:
                _admit(kind, name, model, options)
            except MethodError:
                continue
            able.append(shown(name))
    return f"; use method {listed(able)}" if able else ""
