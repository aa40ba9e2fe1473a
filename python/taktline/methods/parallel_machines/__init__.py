"""Parallel machines whose jobs join the shortest queue that can make them."""
