"""The one way in to every method."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypeVar

from .._errors import ComputationError, InputError, MethodError
from .._results._result import Result
from .._wording import listed, shown, suggestion
from ..models._model import Model
from ._call import job_for
from ._job import Engine, Job, Options
from ._kinds import KINDS, kind_of
from ._method import Kind, Method
from ._progress import Listener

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
) -> ResultT:
    """The long-run performance of a model, each number with its error.

    Args:
        method: "exact", "decomposition", "simulation", a paper's own approximation by the name of
            its first author, or "auto": the exact chain where that takes about a second, and
            otherwise a simulation.
        precision: A simulation runs until the 95% half-width of the throughput is this share of
            its value. The default is 0.001.
        parts: In place of `precision`, the parts to simulate after the warm-up, summed over the
            replications.
        seed: Of the random numbers; 0 by default. One model, seed and set of options give the same
            result on any number of threads and any instruction set, unless `time_limit` ends the
            run. Another version of taktline may give another.
        threads: The most to use; by default one for each core.
        time_limit: In seconds. A simulation then returns what it has, with a warning.
        progress: A function to call with a `Progress` now and then; what it raises stops the work.
            True shows a bar on standard error. By default there is one if that is a terminal.
        quantiles: Probabilities, such as 0.95, whose lead times are wanted. They need a simulation.
        engine: "lanes" or "events" forces that simulator; by default the faster one that fits.
        width: The stations in each window of a decomposition. Wider is slower and more accurate.
        horizon: In place of the long run, simulate a line many times from an empty start up to this
            time. The result's `output` is the distribution of the parts made.

    Raises:
        InputError: An option is wrong, the system has no steady state (UnstableError), or the
            method cannot take this model (MethodError).
        ComputationError: Time or memory ran out.
    """
    with job_for(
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
    ) as job:
        result: ResultT = run(model, method, job)
    return result


def run(model: Model[Any], method: str, job: Job) -> Any:
    kind = kind_of(model)
    if not isinstance(method, str) or method not in kind.methods:
        advice = suggestion(method, kind.methods)
        raise InputError(f"the kind {shown(kind.name)} has no method {shown(method)}; {advice}")
    simple = kind.simplify(model)
    try:
        kind.require_steady_state(simple, job)
        try:
            _admit(kind.methods[method], simple, job.options)
            result = kind.restore(model, kind.methods[method].run(simple, job))
        except MethodError as error:
            advice = _alternatives(kind, simple, job.options, method)
            raise MethodError(error.problem + advice, error.place) from None
    except MemoryError:
        raise ComputationError(f"memory ran out while {job.progress.task.lower()}") from None
    return replace(
        result,
        kind=kind.name,
        name=model.name,
        time_unit=model.time_unit,
        warnings=tuple(job.warnings),
        details={**result.details, "seconds": job.seconds},
    )


def _admit(method: Method[Any], model: Model[Any], options: Options) -> None:
    particular = {
        option for kind in KINDS.values() for m in kind.methods.values() for option in m.options
    }
    for option in sorted(particular - set(method.options)):
        if getattr(options, option):
            raise MethodError(f"this method does not take the option {option}")
    method.admit(model)


def _alternatives(kind: Kind[Any], model: Model[Any], options: Options, refused: str) -> str:
    able = []
    for name, method in kind.methods.items():
        if name not in ("auto", refused) and refused != "auto":
            try:
                _admit(method, model, options)
            except MethodError:
                continue
            able.append(shown(name))
    return f"; use method {listed(able)}" if able else ""
