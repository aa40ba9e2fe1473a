"""From a study to its findings."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, Unpack

from ..._errors import ComputationError, InputError, UnstableError
from ..._wording import counted, listed, shown
from ...files._disk import PathLike
from ...methods._shared._context import RunContext
from .._search._deadline import Deadline
from .._search._options import SearchOptions, answer
from ._definition import Study
from ._findings import Candidate, Findings
from ._scores import SIGNS, Score, measures_of, sift
from ._survey import Plans, Survey, Targets

_RAMP_EFFORT_FACTOR = 2  # all steps of a ramp together get at most twice the effort of a study

Question = tuple[Survey, Targets]


def study(
    study: Study | Mapping[str, Any] | PathLike, **options: Unpack[SearchOptions]
) -> Findings:
    """The non-inferior plans of a study, and the cheapest one that meets its targets.

    A plan takes at most one alternative for each issue. Plans are compared by cost, throughput,
    WIP, lead time and fill rate, as far as the model has these.

    Args:
        study: A `Study`, a table of its keys, or the name of its file.
        **options: `method`, `precision`, `seed`, `threads`, `time_limit` and `progress`, which
            `help(taktline.design)` explains. The methods are "auto", "exact", "decomposition" and
            "simulation", as far as the kind of model has them. A decomposition is used only if it
            is asked for.

    Example:
        Two equal stations with n places between them make (n + 2) / (n + 3) parts per mean
        operation time, so a throughput of 0.78 takes two places.

        >>> import taktline as tl
        >>> line = tl.Line([tl.Station(time=tl.Exponential(mean=1))] * 2, buffers=[0])
        >>> racks = [
        ...     {"name": f"rack of {n}", "cost": 100 * n, "changes": {"buffers.1": n}}
        ...     for n in (1, 2, 5)
        ... ]
        >>> issues = [{"name": "Blocking", "alternatives": racks}]
        >>> found = tl.design.study(tl.design.Study(line, issues, targets={"throughput": 0.78}))
        >>> found.best.choice, found.best.cost
        ({'Blocking': 'rack of 2'}, 200.0)
    """
    if isinstance(study, Mapping):
        study = Study(**{str(key): value for key, value in study.items()})
    elif not isinstance(study, Study):
        study = Study.load(study)
    return answer(partial(_conduct, study), options)


def _conduct(study: Study, method: str, context: RunContext) -> Findings:
    combinations, targets = study._combinations(), study.targets._of_measures()
    main = Survey(Plans(combinations, {}), method, context, 1.0)
    # Steps that leave the model as it is share the evaluations of the study itself.
    share = min(1.0, _RAMP_EFFORT_FACTOR / max(1, len(study.ramp)))
    steps: list[Question] = [
        (Survey(Plans(combinations, changes), method, context, share) if changes else main, aims)
        for changes, aims in study._conditions()
    ]
    deadline = Deadline(context)
    _work(main, [(main, targets), *steps] if targets else steps, deadline)
    _require_plans(main, targets, deadline)

    warnings = deadline.warnings("study")
    warnings += _left_out(main)
    best = main.pick(targets) if targets else None
    if best:
        warnings += _warnings(main, targets, best)
    ramp = []
    for step, (survey, aims) in zip(study.ramp, steps, strict=True):
        own = [] if survey is main else list(_left_out(survey))
        if found := survey.pick(aims):
            own += _warnings(survey, aims, found)
        warnings += (f"at a demand of {step.demand:g}, {warning}" for warning in own)
        if found or not deadline.passed:
            ramp.append((step.demand, _candidate(survey, aims, found) if found else None))
    kept, undecided = sift(main.scores.values())
    if doubtful := [score for score in kept if score.result.warnings and score is not best]:
        warnings.append(
            f"there are doubts about the results of {counted(len(doubtful), 'non-inferior plan')}, "
            f"such as {main.label(doubtful[0].point)}: {doubtful[0].result.warnings[0]}"
        )
    return Findings(
        study=study,
        plans=tuple(_candidate(main, targets, score) for score in kept),
        undecided=tuple(_candidate(main, targets, score) for score in undecided),
        best=_candidate(main, targets, best) if best else None,
        ramp=tuple(ramp),
        proven=main.proves(math.inf),
        best_proven=bool(best and best.exact and best.meets(targets) and main.proves(best.cost)),
        stopped=deadline.passed,
        warnings=tuple(warnings),
        details={
            "summary": _summary(main),
            "tried": len(main.scores) + len(main.failures),
            "complete": main.complete,
            "seed": context.options.seed,
            "seconds": context.seconds,
        },
    )


def _work(main: Survey, questions: list[Question], deadline: Deadline) -> None:
    with deadline.cutting_short():
        for survey in dict.fromkeys([main, *(survey for survey, _ in questions)]):
            survey.explore([targets for asked, targets in questions if asked is survey])
    context = deadline.rest(1.0) if deadline.interrupted else deadline.context
    with deadline.cutting_short():
        for survey, targets in questions:
            survey.settle(targets, context)
        main.confirm_the_rest(context)
        context.watch(1.0)  # the last simulation may have been cut short


def _require_plans(survey: Survey, targets: Targets, deadline: Deadline) -> None:
    if not survey.scores:
        if deadline.passed:
            raise ComputationError(f"{deadline.cause} came before any plan was evaluated")
        if not survey.failures:
            limit = shown(survey.combinations.limit)
            raise InputError(f"no plan was found that costs at most {limit}", ("targets",))
        point, error = max(survey.failures.items(), key=lambda f: survey.combinations.cost(f[0]))
        problem = f"no plan could be evaluated; with {survey.label(point)}, {error}"
        raise type(error)(problem)
    known = [name for name in SIGNS if any(name in s.values for s in survey.scores.values())]
    if lacking := [name for name in targets if name not in known]:
        problem = f"this model has no {lacking[0]}, only {listed(known, 'and')}"
        raise InputError(problem, ("targets",))


def _candidate(survey: Survey, targets: Targets, score: Score) -> Candidate:
    return Candidate(
        choice=survey.space.choice(score.point),
        cost=score.cost,
        model=survey.space.model(score.point),
        result=score.result,
        confirmed=score.confirmed,
        met=score.meets(targets) if targets or survey.plans.changes else None,
    )


def _left_out(survey: Survey) -> Iterator[str]:
    """Plans without a steady state are only counted, for they are what a study is there to cure."""
    faults: dict[bool, list[str]] = {}
    for point, error in survey.failures.items():
        if not isinstance(error, UnstableError):
            example = f"{survey.label(point)}: {error}"
            faults.setdefault(survey.is_hopeless(point, error), []).append(example)
    for invalid, examples in faults.items():
        fate = "gave no valid model" if invalid else "could not be evaluated"
        yield f"{counted(len(examples), 'plan')} {fate}, such as {examples[0]}"


def _warnings(survey: Survey, targets: Targets, best: Score) -> Iterator[str]:
    yield from best.result.warnings
    if not best.confirmed:
        yield f"the plan {survey.label(best.point)} was not confirmed"
    met = best.meets(targets)
    close = [s for s in survey.scores.values() if s.may_meet(targets) and not s.meets(targets)]
    if close := [score for score in close if score.cost < best.cost or not met]:
        first = min(close, key=lambda score: score.rank)
        yield (
            f"{survey.label(first.point)}, at a cost of {first.cost:,.12g}, is within its errors "
            "of the targets and may meet them; ask for a finer precision"
        )
    elif not met:
        yield _out_of_reach(survey, targets, best)


def _out_of_reach(survey: Survey, targets: Targets, nearest: Score) -> str:
    none = "no plan" if survey.complete else "no plan that was tried"
    reasons = []
    for name, target in targets.items():
        having = [score for score in survey.scores.values() if name in score.values]
        if having and not any(score.may_meet({name: target}) for score in having):
            top = max(having, key=lambda score: score.values[name])
            reason = f"{name} of {target:g} (the best is {measures_of(top.result)[name]}"
            station = _candidate(survey, targets, top).bottleneck
            limited = f", limited by {shown(station)}" if station and name == "throughput" else ""
            reasons.append(f"a {reason}{limited})")
    what = listed(reasons) if reasons else f"the targets for {listed(targets, 'and')} together"
    return f"{none} reaches {what}; the nearest is {survey.label(nearest.point)}"


def _summary(survey: Survey) -> str:
    ways = Counter(f"by the {score.result.method} method" for score in survey.scores.values())
    ways.update(
        "without a steady state" if isinstance(error, UnstableError) else "left out"
        for error in survey.failures.values()
    )
    tried = counted(ways.total(), "plan")
    scope = f"{tried}, which is all" if survey.complete else f"{tried}, and others not tried"
    proof = "proven" if survey.proves(math.inf) else "not proven"
    parts = listed([f"{count:,} {way}" for way, count in ways.items()], "and")
    return f"{scope}: {parts}. The non-inferior set is {proof}."
