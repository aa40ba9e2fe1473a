"""The direction of the flow through a plant's sheet: where parts start, and which come back."""

import heapq
from collections.abc import Collection, Mapping
from typing import NamedTuple

from ....models.plant._network import reached
from ._plant_rows import Step

Graph = Mapping[str, list[str]]


class Link(NamedTuple):
    """Parts go from one row to another: as rejects, or else by its `next`."""

    origin: str
    target: str
    reject: bool = False


class Flow:
    """Orders the rows so that as few links as possible lead backwards.

    Nothing but the order of the rows tells where a ring begins, so there the first row does.

    Attributes:
        into: For each row, the links that lead there, in the order of their rows.
        starts: The rows at which raw parts enter. These include the given `feeders`.
        detour: For each row, how often a part must be rejected to get there.
        rejecter: For each row on a detour, a row whose rejects reach it.
        position: For each row, its place in the order of the flow.
    """

    def __init__(self, steps: Mapping[str, Step], feeders: Collection[str] = ()) -> None:
        self.steps = steps
        self._good = {
            name: [target for target in step.onward.targets if target in steps]
            for name, step in steps.items()
        }
        self._rejected = {
            name: list(dict.fromkeys(each.target for each in step.rejects if each.target in steps))
            for name, step in steps.items()
        }
        self.into: dict[str, list[Link]] = {name: [] for name in steps}
        for name in steps:
            for reject, graph in ((False, self._good), (True, self._rejected)):
                for target in graph[name]:
                    self.into[target].append(Link(name, target, reject))
        self.starts = self._starts() | set(feeders)
        self.detour: dict[str, int] = {}
        self.rejecter: dict[str, str] = {}
        self.position: dict[str, int] = {}
        self._walk()

    def is_forward(self, link: Link) -> bool:
        """Whether it brings parts for the first time, by `next` and not from a detour."""
        origin, target = link.origin, link.target
        alike = self.detour[origin] == self.detour[target]
        return alike and not link.reject and self.position[origin] < self.position[target]

    def is_return(self, link: Link) -> bool:
        """Whether it brings rejected parts back into the flow."""
        origin, target = self.detour[link.origin], self.detour[link.target]
        return origin > target or (link.reject and origin == target)

    def upstream(self, name: str) -> set[str]:
        """The rows from which parts go forward to this one, and itself."""
        return reached(
            [name], lambda row: (link.origin for link in self.into[row] if self.is_forward(link))
        )

    def _starts(self) -> set[str]:
        group = _components({name: self._good[name] + self._rejected[name] for name in self.steps})
        fed = {
            group[link.target]
            for links in self.into.values()
            for link in links
            if group[link.origin] != group[link.target]
        }
        firsts: dict[int, str] = {}
        for name in sorted(self.steps, key=lambda name: self.steps[name].station is None):
            firsts.setdefault(group[name], name)
        return {name for number, name in firsts.items() if number not in fed}

    def _walk(self) -> None:
        """A row's turn comes after all that lead to it, unless its loop waits for itself."""
        group = _components(self._good)
        entries, detour = dict.fromkeys(self.starts, ""), 0
        while entries:
            rows = reached(entries, lambda n: (t for t in self._good[n] if t not in self.detour))
            self.detour |= dict.fromkeys(rows, detour)
            self.rejecter |= entries
            awaited = {
                name: sum(link.origin in rows and not link.reject for link in self.into[name])
                for name in rows
            }
            queue = [(group[n], awaited[n] > 0, self.steps[n].number, n) for n in entries]
            heapq.heapify(queue)
            entries = {}
            while queue:
                if (name := heapq.heappop(queue)[-1]) in self.position:
                    continue
                self.position[name] = len(self.position)
                entries |= {t: name for t in self._rejected[name] if t not in self.detour}
                for target in filter(rows.__contains__, self._good[name]):
                    awaited[target] -= 1
                    self.rejecter.setdefault(target, self.rejecter[name])
                    turn = (group[target], awaited[target] > 0, self.steps[target].number)
                    heapq.heappush(queue, (*turn, target))
            detour += 1


def _components(graph: Graph) -> dict[str, int]:
    """Numbers the sets of rows that all reach one another, upstream first (Kosaraju's method)."""
    finished, seen = [], set()
    before: dict[str, list[str]] = {name: [] for name in graph}
    for root in reversed(list(graph)):
        stack = [] if root in seen else [(root, iter(graph[root]))]
        seen.add(root)
        while stack:
            name, targets = stack[-1]
            if (target := next(targets, None)) is None:
                finished.append(stack.pop()[0])
                continue
            before[target].append(name)
            if target not in seen:
                seen.add(target)
                stack.append((target, iter(graph[target])))
    numbers: dict[str, int] = {}
    for number, root in enumerate(reversed(finished)):
        if root not in numbers:
            members = reached([root], lambda name: (n for n in before[name] if n not in numbers))
            numbers.update(dict.fromkeys(members, number))
    return numbers
