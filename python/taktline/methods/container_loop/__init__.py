"""Loops of kanban containers."""
