"""Lines and plants as sheets with one row a station."""
