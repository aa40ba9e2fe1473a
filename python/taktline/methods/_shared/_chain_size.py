"""The size of an exact chain, and the refusal of one that is too large."""

from dataclasses import dataclass

from ..._errors import MethodError
from ..._host import require_memory
from ..._wording import roughly
from ._steady_state import bytes_needed

KEY_BITS = 63
_BYTES_A_STATION_STATE = 600
_MOST_TRANSITIONS = 4e9  # they are numbered in 32 bits


@dataclass(frozen=True)
class ChainSize:
    """The states are counted exactly or a little too high, the transitions roughly."""

    states: float
    transitions: float
    station_states: float

    @property
    def bytes(self) -> float:
        tables = _BYTES_A_STATION_STATE * self.station_states
        return bytes_needed(self.states, self.transitions) + tables


def require_room(size: ChainSize, most_transitions: float) -> None:
    chain = f"the exact chain is too large: its {roughly(size.states)} states"
    require_memory(size.bytes, chain)
    if size.transitions + 100 * size.station_states > min(most_transitions, _MOST_TRANSITIONS):
        raise MethodError(f"{chain} have about {roughly(size.transitions)} transitions")


def too_wide() -> MethodError:
    return MethodError(f"the exact chain is too large: a state needs more than {KEY_BITS} bits")
