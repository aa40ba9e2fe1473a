"""Decides which of the flows into each row of a plant's sheet are merged, and which assembled.

Flows carry different pieces if they come from separate sources or from different sides of a "+".
Flows that parted by a choice or a reject carry the same piece.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from ...._wording import shown
from .._cells import Cell
from ._flow import Flow, Link
from ._plant_columns import ASSEMBLE, ASSEMBLE_EACH, MERGE
from ._plant_rows import Step


@dataclass(frozen=True)
class Junction:
    """`pieces` has the links that bring each kind of piece, the main one first.

    `first` are the links whose parts go first, in this order.
    """

    pieces: list[list[Link]]
    assembles: bool
    first: list[Link] = field(default_factory=list)


@dataclass(frozen=True)
class _History:
    """What the parts of a flow have been through. Each number is a set, with a bit a row.

    `sides` has, for each "+" whose pieces have not all met again, the rows that they went to.
    """

    sources: int = 0
    main_sources: int = 0
    assemblies: int = 0
    sides: Mapping[str, int] = field(default_factory=dict)


def junctions_of(steps: Mapping[str, Step]) -> tuple[Flow, dict[str, Junction]]:
    flow = Flow(steps)
    words = _stated(flow)
    if feeders := _hidden_feeders(flow, words):
        flow = Flow(steps, feeders)
    return flow, _Tracer(flow, words).junctions


def cell_of(flow: Flow, link: Link) -> Cell:
    """The one that makes the link."""
    step = flow.steps[link.origin]
    rejects = (each.cell for each in step.rejects if link.reject and each.target == link.target)
    return next(rejects, step.row["next"])


def _warn(step: Step, warning: str) -> None:
    step.row["name"].source.warnings.append(warning)


def _stated(flow: Flow) -> dict[str, str]:
    """The word under `joins` for each junction. It may also stand in a row that leads there."""
    words = {name: step.joins for name, step in flow.steps.items() if step.joins}
    for name, word in list(words.items()):
        step, links = flow.steps[name], flow.into[name]
        packs = word == ASSEMBLE and links and _several(flow.steps[links[0].origin])
        if len(links) > 1 or packs or (links and word == ASSEMBLE_EACH):
            continue
        del words[name]
        target, *others = step.onward.targets
        leads_to_one = not others and len(flow.into.get(target, ())) > 1
        if (
            not (leads_to_one and flow.steps[target].station)
            or words.setdefault(target, word) != word
        ):
            _warn(step, f"Ignored {shown(word)} in row {step.number}, where no flows meet.")
    return words


def _several(step: Step) -> bool:
    return (step.quantity or 1) > 1


def _hidden_feeders(flow: Flow, words: Mapping[str, str]) -> set[str]:
    """The first rows of feeders to which rejects from after their assembly return.

    Their links are the same as a repair bay's. Only the word "assemble" and the order of the rows
    tell the two apart.
    """
    steps, feeders = flow.steps, set()
    for name, links in flow.into.items():
        for link in links:
            if link.reject or not flow.is_return(link) or name in flow.starts:
                continue
            last, rejecter = steps[link.origin], steps[flow.rejecter[link.origin]]
            if flow.position[name] > flow.position[rejecter.name]:
                continue
            above = last.number < min(steps[name].number, rejecter.number)
            alone = sum(map(flow.is_forward, links)) == 1
            if words.get(name) == ASSEMBLE and (above or alone):
                feeders.add(min(flow.upstream(last.name), key=lambda row: steps[row].number))
            elif above and name not in words:
                if rejecter.name != name or len(flow.upstream(last.name)) > 1:
                    raise (
                        steps[name]
                        .row["joins"]
                        .broken(
                            f'"assemble" if {shown(last.name)} ends a feeder with raw parts of its '
                            f'own, or "merge" if it repairs the rejects of {shown(rejecter.name)}'
                        )
                    )
                _warn(
                    last,
                    f"{shown(last.name)} was taken for a repair bay. If it is a feeder, write "
                    f'"assemble" for {shown(name)} in a column "joins".',
                )
    return feeders


class _Tracer:
    """Follows the flow forward, and then adds the links that lead back."""

    def __init__(self, flow: Flow, words: Mapping[str, str]) -> None:
        self._flow, self._words, self._steps = flow, words, flow.steps
        self._order = list(flow.position)
        self._after: dict[str, _History] = {}
        self._brought: dict[str, list[_History]] = {}  # for each row and each of its pieces
        self.junctions = {name: self._forward(name) for name in self._order}
        for name in self._steps:
            self._add_the_rest(name)

    def _bit(self, name: str) -> int:
        return 1 << self._flow.position[name]

    def _along(self, link: Link) -> _History:
        history = self._after[link.origin]
        if self._steps[link.origin].onward.how != "each":
            return history
        return replace(history, sides={**history.sides, link.origin: self._bit(link.target)})

    def _together(self, histories: Iterable[_History]) -> _History:
        sources = main_sources = assemblies = 0
        sides: dict[str, int] = {}
        for each in histories:
            sources |= each.sources
            main_sources |= each.main_sources
            assemblies |= each.assemblies
            for split, taken in each.sides.items():
                sides[split] = sides.get(split, 0) | taken
        still_apart = {
            split: taken
            for split, taken in sides.items()
            if taken.bit_count() < len(self._steps[split].onward.targets)
        }
        return _History(sources, main_sources, assemblies, still_apart)

    def _alike(self, one: _History, other: _History, name: str) -> bool:
        """On a detour all rejects are alike, unless they were split there."""
        detour = self._flow.detour
        return bool(detour[name] or one.sources & other.sources) and all(
            taken & other.sides.get(split, taken)
            for split, taken in one.sides.items()
            if detour[split] == detour[name]
        )

    def _forward(self, name: str) -> Junction:
        flow, word = self._flow, self._words.get(name)
        links = [link for link in flow.into[name] if flow.is_forward(link)]
        if word == MERGE or not self._steps[name].station:
            pieces = [links] if links else []
        else:
            pieces = self._by_piece(name, links)
            if word == ASSEMBLE_EACH or (word == ASSEMBLE and len(pieces) == 1):
                pieces = [[link] for link in links]
        assembles = len(pieces) > 1 or (bool(pieces) and word in (ASSEMBLE, ASSEMBLE_EACH))
        self._brought[name] = [self._together(map(self._along, piece)) for piece in pieces]
        own = [_History(self._bit(name), self._bit(name))] if name in flow.starts else []
        rejects = [
            self._along(link)
            for link in flow.into[name]
            if flow.detour[link.origin] < flow.detour[name]
        ]
        history = self._together([*self._brought[name], *own, *rejects])
        if assembles:
            main = self._brought[name][0].main_sources
            passed = history.assemblies | self._bit(name)
            history = replace(history, main_sources=main, assemblies=passed)
        self._after[name] = history
        return Junction(pieces or [[]], assembles)

    def _by_piece(self, name: str, links: list[Link]) -> list[list[Link]]:
        pieces: list[tuple[_History, list[Link]]] = []
        sources = 0
        for link in links:
            history = self._along(link)
            related = self._flow.detour[name] or history.sources & sources
            sources |= history.sources
            alike = (each for each in pieces if self._alike(history, each[0], name))
            if not related or not (found := next(alike, None)):
                pieces.append((history, [link]))
                continue
            found[1].append(link)
            plain = self._flow.detour[name] or history.main_sources & found[0].main_sources
            if not plain and name not in self._words:
                _warn(
                    self._steps[name],
                    f"The parts from {shown(found[1][0].origin)} and {shown(link.origin)} have "
                    f"only some pieces in common, and were merged at {shown(name)}. If it "
                    'assembles them, write "assemble" in a column "joins".',
                )
        return [piece for _, piece in pieces]

    def _add_the_rest(self, name: str) -> None:
        flow, junction = self._flow, self.junctions[name]
        for link in flow.into[name]:
            if flow.is_forward(link):
                continue
            if junction.assembles and self._words.get(name) == ASSEMBLE_EACH:
                junction.pieces.append([link])
                continue
            junction.pieces[self._piece_of(link) if junction.assembles else 0].append(link)
            if flow.is_return(link) or name in flow.starts:
                junction.first.append(link)
                self._warn_of_second_assembly(link)
        if self._steps[name].prefer:
            self._prefer(self._steps[name], junction)

    def _piece_of(self, link: Link) -> int:
        """Which of an assembly's pieces comes back along a link."""
        name, history = link.target, self._along(link)
        if history.assemblies & self._bit(name):
            raise cell_of(self._flow, link).error(
                f"sends assembled parts back to {shown(name)}, which would build new pieces into "
                "them; send them to a station after it, or to a row of their own for the rework"
            )
        brought = self._brought[name]
        alike = [index for index, each in enumerate(brought) if self._alike(history, each, name)]
        if len(alike) != 1:
            raise cell_of(self._flow, link).error(
                f"sends parts to the assembly {shown(name)}, and it is not clear which of its "
                "pieces they are; send them to the station that makes that piece"
            )
        return alike[0]

    def _warn_of_second_assembly(self, link: Link) -> None:
        history, here = self._along(link), self._after[link.target]
        passed = history.assemblies & ~here.assemblies
        if history.sources & here.sources and passed > self._bit(link.target):
            _warn(
                self._steps[link.target],
                f"Parts that come back to {shown(link.target)} take new pieces when they pass "
                f"{shown(self._order[passed.bit_length() - 1])} again.",
            )

    def _prefer(self, step: Step, junction: Junction) -> None:
        """At an assembly the column names the main piece."""
        links = self._flow.into[step.name]
        origins = {link.origin for link in links}
        if strangers := [shown(name) for name in step.prefer if name not in origins]:
            raise step.row["prefer"].error(f"names {strangers[0]}, which does not lead here")
        rank = {origin: index for index, origin in enumerate(step.prefer)}
        named = sorted((k for k in links if k.origin in rank), key=lambda link: rank[link.origin])
        if junction.assembles:
            junction.pieces.sort(key=lambda piece: named[0] not in piece)
        else:
            junction.first[:] = named
