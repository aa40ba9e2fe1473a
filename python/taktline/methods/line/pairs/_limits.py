"""What both published methods ask of a line."""

import math

from ...._errors import MethodError
from ...._wording import shown
from ....models._line import Line


def require_fit(line: Line, method: str, least_scv: float) -> None:
    """Its buffers must be finite, and none of its times too regular."""
    if math.inf in line.buffers:
        place = f"buffer {line.buffers.index(math.inf) + 1}"
        raise MethodError(f"method {shown(method)} cannot model an unlimited buffer", (place,))
    for place, time in line._times():
        if (scv := time.scv) < least_scv * (1 - 1e-12):  # an scv from phases is rounded
            got = f"{scv:.12g}" if scv else "a constant time"
            raise MethodError(
                f"method {shown(method)} needs an scv of at least {least_scv:g}, got {got}",
                (place,),
            )
