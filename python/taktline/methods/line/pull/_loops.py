"""A line's loops as the compiled engines take them."""

from typing import get_args

from .... import _core
from ....models._control import Return
from ....models._line import Line


def compiled_loops(line: Line, offset: int = 0) -> list[_core.CardLoop]:
    """`offset` is the number that the engine has for the first station."""
    return [
        _core.CardLoop(first + offset, last + offset, cards, get_args(Return).index(returns))
        for first, last, cards, returns in line._circuits()
    ]
