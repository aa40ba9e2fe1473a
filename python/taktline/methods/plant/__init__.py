"""Stations, buffers and the links between them: what every kind of flow line has in common."""
