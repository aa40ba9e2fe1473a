"""The distinct cyclic orders of a set of jobs. Rotating a cycle does not make it another."""

import math
import random
from collections.abc import Iterator, Sequence

Cycle = tuple[int, ...]  # the type of each job

# A random move is drawn evenly from these, so a swap is twice as likely as each other kind.
_MOVES = ("swap", "swap", "move one", "move a run", "reverse")


def canonical(order: Sequence[int]) -> Cycle:
    """The rotation that comes first in dictionary order, found in linear time."""
    length, twice = len(order), (*order, *order)
    best, rival, agreed = 0, 1, 0
    while rival < length and agreed < length:
        if twice[best + agreed] == twice[rival + agreed]:
            agreed += 1
            continue
        # No rotation that starts within the loser's agreeing stretch can come first.
        if twice[best + agreed] > twice[rival + agreed]:
            best = max(best + agreed + 1, rival)
            rival = best + 1
        else:
            rival += agreed + 1
        agreed = 0
    return twice[best : best + length]


def count_cycles(counts: Sequence[int]) -> int:
    """By Burnside's lemma: the mean, over the rotations, of the orders that each leaves alike."""
    length, common = sum(counts), math.gcd(*counts)
    total = 0
    for repeats in (n for n in range(1, common + 1) if common % n == 0):
        rotations = sum(1 for k in range(repeats) if math.gcd(k, repeats) == 1)
        alike = math.prod(math.factorial(count // repeats) for count in counts)
        total += rotations * math.factorial(length // repeats) // alike
    return total // length


def all_cycles(counts: Sequence[int]) -> Iterator[Cycle]:
    """Each once, in canonical form. Only prefixes of such forms are extended."""
    length = sum(counts)
    # Every cycle has a rotation that starts with a given type. The rarest leaves the fewest.
    kinds = sorted(range(len(counts)), key=counts.__getitem__)
    left = [counts[kind] for kind in kinds]
    left[0] -= 1
    stack: list[tuple[Cycle, int, list[int]]] = [((0,), 1, left)]
    while stack:
        prefix, period, left = stack.pop()
        if len(prefix) == length:
            if length % period == 0:
                yield canonical([kinds[rank] for rank in prefix])
            continue
        for rank in range(prefix[-period], len(left)):
            if left[rank]:
                rest = [count - 1 if index == rank else count for index, count in enumerate(left)]
                repeats = rank == prefix[-period]
                stack.append(((*prefix, rank), period if repeats else len(prefix) + 1, rest))


def level_cycle(counts: Sequence[int]) -> Cycle:
    """The jobs of each type spread evenly."""
    due = sorted(((k + 0.5) / n, kind) for kind, n in enumerate(counts) for k in range(n))
    return canonical([kind for _, kind in due])


def neighbour(cycle: Cycle, chance: random.Random) -> Cycle:
    """Two jobs swapped, or a run of jobs moved, or one reversed."""
    length = len(cycle)
    turn = chance.randrange(length)
    jobs = [*cycle[turn:], *cycle[:turn]]
    far = chance.randrange(1, length)
    match _MOVES[chance.randrange(len(_MOVES))]:
        case "swap":
            jobs[0], jobs[far] = jobs[far], jobs[0]
        case "move one":
            jobs.insert(far, jobs.pop(0))
        case "move a run":
            run = chance.randint(1, far)
            jobs[: far + 1] = jobs[run : far + 1] + jobs[:run]
        case "reverse":
            jobs[: far + 1] = jobs[far::-1]
    return canonical(jobs)
