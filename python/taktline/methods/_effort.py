"""The refusal of a simulation that nobody would wait for."""

from .._errors import InputError
from .._wording import roughly
from ._job import Job

_MOST_WORK = 1e13  # in operations of the lane kernel


def require_affordable(count: float, unit: str, work: float, cause: str, job: Job) -> None:
    """The `cause` asks for `count` of the `unit` in all, each of which takes this `work`."""
    if count * work > _MOST_WORK and job.options.time_limit is None:
        raise InputError(
            f"{cause} takes about {roughly(count)} {unit}, which is many hours of simulation or "
            "more; ask for less, or set a time_limit"
        )
