"""The methods that evaluate a fluid line."""

from collections.abc import Callable
from functools import partial

from ..._errors import MethodError
from ..._results._fluid_line import FluidLineResult
from ...models._fluid_line import Drift, FluidLine, FluidStation
from ...models._station import Failure
from .._shared._context import RunContext
from .._shared._features import features
from .._shared._method import Kind, Method
from . import _exact, _feedback
from ._sections import in_sections, segments
from ._simulation import simulate_fluid_line

_FEATURES = (
    features(FluidLine, "buffers")
    | features(FluidStation, "failures", "drift")
    | features(Failure, "clock")
    | features(Drift, "mttd", "feedback_mttd", "inspector")
)

_STATES_IN_A_SECOND = 300


def is_cheap(line: FluidLine) -> bool:
    """Whether the exact method takes it, and quickly."""
    try:
        _exact.admit(line, _STATES_IN_A_SECOND)
    except MethodError:
        return False
    return True


def _auto(line: FluidLine, context: RunContext) -> FluidLineResult:
    return _exact.exact(line, context) if is_cheap(line) else simulate_fluid_line(line, context)


def _each_segment(admit: Callable[[FluidLine], None], line: FluidLine) -> None:
    for segment in segments(line):
        admit(line._part(*segment))


FLUID_LINE = Kind(
    "fluid-line",
    FluidLine,
    {
        "auto": Method(partial(in_sections, _auto, _auto), knows=_FEATURES),
        "exact": Method(
            partial(in_sections, _exact.exact, _exact.exact),
            partial(_each_segment, _exact.admit),
            knows=_FEATURES,
        ),
        "simulation": Method(partial(in_sections, simulate_fluid_line, _auto), knows=_FEATURES),
        "kim": Method(
            partial(in_sections, _feedback.kim, _feedback.kim),
            partial(_each_segment, _feedback.admit),
            knows=_FEATURES,
        ),
    },
)
