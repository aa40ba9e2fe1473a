"""A clock for time limits that runs alike on any machine."""

from taktline.methods._job import Job


def count_steps_as_seconds(monkeypatch):
    """A second passes whenever a job reports its progress, and at no other time."""
    report, starts, now = Job.report, {}, [0]

    def tick(job, *what):
        starts.setdefault(job.began, now[0])
        now[0] += 1
        report(job, *what)

    monkeypatch.setattr(Job, "report", tick)
    monkeypatch.setattr(
        Job, "seconds", property(lambda job: now[0] - starts.setdefault(job.began, now[0]))
    )
