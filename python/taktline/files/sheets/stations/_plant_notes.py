"""Says in plain words what the junctions of a plant's sheet were taken for."""

from collections.abc import Iterator, Mapping, Sequence

from ...._wording import counted, listed, shown, some
from ....models._routes import EXIT, SCRAP
from ....models.plant._places import Limit
from .._table import Sheet
from ._flow import Flow, Link
from ._junctions import Junction
from ._plant_rows import Step

_MOST_NOTES = 200


def note_flow(
    sheet: Sheet,
    flow: Flow,
    junctions: Mapping[str, Junction],
    sources: Mapping[str, str],
    limits: Sequence[Limit],
) -> None:
    """`sources` has the sources that were added, by the rows that they feed."""
    starts = [shown(name) for name in flow.steps if name in flow.starts]
    ends = [shown(name) for name, step in flow.steps.items() if EXIT in step.onward.targets]
    leaving = f" and leave after {some(ends)}" if ends else ""
    notes = [f"It is a plant, in which parts start at {some(starts)}{leaving}."]
    for name, step in flow.steps.items():
        notes += _arrivals(flow, name, junctions[name])
        if name in sources:
            notes.append(
                f"Since parts come back to {shown(name)}, its raw parts come from an added source "
                f"{shown(sources[name])}, which takes next to no time and holds no part."
            )
        notes += _departures(step)
    for limit in limits:
        where = some([*map(shown, limit.over)]) if limit.over else "the whole plant"
        notes.append(f"At most {counted(limit.parts, 'part')} may be in {where}.")
    sheet.notes.extend(notes[:_MOST_NOTES])
    if len(notes) > _MOST_NOTES:
        sheet.notes.append(f"Left out {counted(len(notes) - _MOST_NOTES, 'more note')} like these.")
    sheet.warnings.extend(_doubts(sheet, flow.steps))


def _origins(links: list[Link]) -> list[str]:
    return list(dict.fromkeys(shown(link.origin) for link in links))


def _arrivals(flow: Flow, name: str, junction: Junction) -> Iterator[str]:
    if junction.assembles:
        pieces = []
        for piece in junction.pieces:
            given = (flow.steps[link.origin].quantity for link in piece if not link.reject)
            merged = " (merged first)" if len(piece) > 1 else ""
            pieces.append(f"{next(filter(None, given), 1)} from {listed(_origins(piece))}{merged}")
        main = f"; the main piece is that from {listed(_origins(junction.pieces[0]))}"
        yield f"{shown(name)} assembles {some(pieces)}{main if len(pieces) > 1 else ''}."
    elif len(flow.into[name]) > 1:
        yield f"The flows from {some(_origins(flow.into[name]))} are merged at {shown(name)}."
    if junction.first:
        yield f"At {shown(name)} the parts from {some(_origins(junction.first))} go first."


def _place(name: str) -> str:
    return f"the {name}" if name in (EXIT, SCRAP) else shown(name)


def _percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def _departures(step: Step) -> Iterator[str]:
    name, onward = shown(step.name), step.onward
    targets = [_place(target) for target in onward.targets]
    if step.station and step.station.batch:
        yield f"{name} works on {step.station.batch.most:,} parts at once, in one cycle time."
    for reject in step.rejects:
        share, target = _percent(float(reject.share)), _place(reject.target)
        yield f"{name} sends {share} of the parts that it passes on straight to {target}."
    if transit := step.buffer["transit_time"]:
        buffer = f"The buffer after {name}" if step.station else name
        yield f"{buffer} is a conveyor with a transit time of {transit:.6g}."
    if onward.how == "each":
        buffers = ", each with a buffer of its own" if step.buffer["size"] else ""
        yield f"{name} splits every part into pieces for {some(targets)}{buffers}."
    elif onward.how == "shares":
        shares = [f"{_percent(s)} to {to}" for s, to in zip(onward.shares, targets, strict=True)]
        yield f"The flow is split after {name}: {some(shares)}."
    elif len(targets) > 1:
        yield f"The flow is split after {name}: to {listed(targets)}, whichever is free."


def _doubts(sheet: Sheet, steps: Mapping[str, Step]) -> Iterator[str]:
    stations = [step.station for step in steps.values() if step.station]
    if len(stations) > 1 and all(station.batch for station in stations):
        yield (
            f"Column {sheet.headings['batch_size']} was taken for the parts that a machine works "
            "on in one cycle time. If it holds lot sizes, give it another heading."
        )
    for step in steps.values() if "next" not in sheet.headings else ():
        for target in (steps.get(reject.target) for reject in step.rejects):
            if target and target.number > step.number:
                yield (
                    f"Good parts pass through {shown(target.name)} too, since each row feeds the "
                    'one below. If it is a repair bay, add a column "next".'
                )
