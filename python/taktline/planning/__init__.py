"""Lot sizes, release dates and sourcing."""

__all__: list[str] = []
from ._dates import *  # noqa: E402, F403
from ._lots import *  # noqa: E402, F403
from ._sources import *  # noqa: E402, F403
