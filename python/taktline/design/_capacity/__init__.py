"""Searches for more output: buffers, servers, work, pallets and the order of stations."""
