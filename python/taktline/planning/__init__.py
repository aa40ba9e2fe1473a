"""Lot sizes, release dates and sourcing."""

__all__: list[str] = []
