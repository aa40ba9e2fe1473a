"""A clock for time limits that runs alike on any machine."""

from taktline.methods._shared._context import RunContext


def count_steps_as_seconds(monkeypatch):
    """A second passes whenever a job reports its progress, and at no other time."""
    report, starts, now = RunContext.report, {}, [0]

    def tick(context, *what):
        starts.setdefault(context.began, now[0])
        now[0] += 1
        report(context, *what)

    monkeypatch.setattr(RunContext, "report", tick)
    monkeypatch.setattr(
        RunContext,
        "seconds",
        property(lambda context: now[0] - starts.setdefault(context.began, now[0])),
    )
