"""Lot sizes, release dates and sourcing."""

__all__: list[str] = []
from ._dates import *  # noqa: E402, F403
