"""The kanban chain of G. Ciardo and M. Tilgner (1996), a standard benchmark, as a Markov model."""

from taktline import evaluate, markov


def kanban_cells(cards):
    """Four cells. The first feeds the second and third together, and those two the fourth."""
    work, rework, done = (
        [markov.Variable(f"{name}{cell}", high=cards) for cell in range(1, 5)]
        for name in ("work", "rework", "done")
    )
    free = [work[i] + rework[i] + done[i] < cards for i in range(4)]

    def move(name, rate, sources, targets, guard=True):
        for source in sources:
            guard = guard & (source > 0)
        updates = {s: s - 1 for s in sources} | {t: t + 1 for t in targets}
        return markov.Event(name, rate=rate, guard=guard, updates=updates)

    events = [
        move("enter", 1.0, [], [work[0]], free[0]),
        move("split", 0.4, [done[0]], [work[1], work[2]], free[1] & free[2]),
        move("join", 0.5, [done[1], done[2]], [work[3]], free[3]),
        move("leave", 0.9, [done[3]], []),
    ]
    for i, (good, bad) in enumerate([(0.84, 0.36), (0.98, 0.42), (0.91, 0.39), (0.77, 0.33)]):
        events += [
            move(f"pass{i + 1}", good, [work[i]], [done[i]]),
            move(f"fail{i + 1}", bad, [work[i]], [rework[i]]),
            move(f"redo{i + 1}", 0.3, [rework[i]], [work[i]]),
        ]
    variables = [each[i] for i in range(4) for each in (rework, work, done)]
    parts = {f"cell{i + 1}": work[i] + rework[i] + done[i] for i in range(4)}
    return markov.MarkovModel(variables, events, measures=parts, name="Four kanban cells")


if __name__ == "__main__":
    print(evaluate(kanban_cells(3)))
