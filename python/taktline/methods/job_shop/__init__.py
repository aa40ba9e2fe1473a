"""Lot sizes and stock levels in a job shop."""
